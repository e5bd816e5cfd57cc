/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Looks up a signer, and the authorities above it, in the CRLs of their CSCA. */

#ifndef IDL_PKI_REVOCATION_H
#define IDL_PKI_REVOCATION_H

#include "pki/check.h"
#include "pki/validation.h"

/*
 * The authorities are those on every path from the signer to a trusted root, including the roots. The check
 * is marked as unsupported if the limit on signature checks kept a CRL from being used.
 */
int idl_check_revocation(const struct idl_validation *validation, X509 *signer,
	const STACK_OF(X509) * authorities, struct idl_check *check);

/* Whether the CRL revokes an authority's key. The authorities are the known certificates of its CSCA. */
bool idl_crl_revokes_key(X509_CRL *crl, const STACK_OF(X509) * authorities, const X509 *authority);
/* Whether a CRL with this extension may leave out revoked certificates of its issuer. */
bool idl_crl_extension_limits_scope(X509_EXTENSION *extension);
/* Returns one of OpenSSL's CRL_REASON_*, but never CRL_REASON_NONE. */
long idl_crl_entry_reason(const X509_REVOKED *entry);

#endif
