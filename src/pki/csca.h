/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * One CSCA has several roots over the years, and its one CRL covers all that they issued (ICAO Doc
 * 9303-12, D.1.2). Trusted roots are one CSCA if a link certificate or a CRL address ties them, or if
 * their names differ at most in serialNumber.
 */

#ifndef IDL_PKI_CSCA_H
#define IDL_PKI_CSCA_H

#include "pki/trust.h"

/*
 * Adds the trusted roots that are one CSCA with those given. IDL_ERR_LIMIT if there are too many to
 * find them all.
 */
int idl_complete_csca(const struct idl_crypto *crypto, const struct idl_trust *trust, STACK_OF(X509) * roots);

/* A quick test that passes over most CRLs of others. */
bool idl_csca_may_own(const STACK_OF(X509) * roots, struct idl_span crl);
/* Whether one of the roots signed a CRL, with the errors of signature.h; IDL_ERR_NOT_FOUND if it bears the
 * name of none. */
int idl_csca_check_crl(const struct idl_crypto *crypto, const STACK_OF(X509) * roots, const X509_CRL *crl,
	struct idl_span der);

#endif
