/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * A CSCA has several roots over the years, and its one CRL covers all that they issued (ICAO Doc 9303-12,
 * D.1.2). Two trusted roots are related, that is, of one CSCA, if one issued the other, if they are of one
 * state and share a CRL address, or if their names differ at most in serialNumber.
 */

#ifndef IDL_PKI_CSCA_H
#define IDL_PKI_CSCA_H

#include "pki/trust.h"

/*
 * Adds to roots all trusted roots of the same CSCA. Returns IDL_ERR_LIMIT if there are too many to find them
 * all.
 */
int idl_complete_csca(const struct idl_crypto *crypto, const struct idl_trust *trust, STACK_OF(X509) * roots);

/*
 * A quick test by name, without parsing the CRL. It is true for all of this CSCA's CRLs, and false for most
 * others.
 */
bool idl_csca_may_own(const STACK_OF(X509) * roots, struct idl_span crl);
/*
 * Returns IDL_OK if one of the roots signed the CRL, and IDL_ERR_NOT_FOUND if none has the name of the CRL's
 * issuer. The other errors are those of signature.h.
 */
int idl_csca_check_crl(const struct idl_crypto *crypto, const STACK_OF(X509) * roots, const X509_CRL *crl,
	struct idl_span der);

#endif
