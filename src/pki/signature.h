/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Signatures as issuers make them, alike in EF.SOD, certificates, CRLs and master lists. OpenSSL's
 * own checks for those refuse several forms that are in use.
 *
 * Each function gives IDL_ERR_SIGNATURE only for a signature that is wrong. One that cannot be checked
 * gives IDL_ERR_UNSUPPORTED or IDL_ERR_POLICY, or IDL_ERR_LIMIT for a key that is too large and for a
 * context whose budget is spent.
 */

#ifndef IDL_PKI_SIGNATURE_H
#define IDL_PKI_SIGNATURE_H

#include "lds/signed_data.h"

struct idl_signed {
	const X509_ALGOR *algorithm;
	struct idl_span message, signature;
	enum idl_hash other_hash; /* is tried after the algorithm's own hash, or if that names none */
};

/* Verifies with the key of this certificate. On success, *hash is the hash that was signed. */
int idl_check_signature(const struct idl_crypto *crypto, const X509 *holder, const struct idl_signed *what,
	enum idl_hash *hash);
int idl_check_certificate(
	const struct idl_crypto *crypto, const X509 *issuer, const X509 *certificate, enum idl_hash *hash);
/* der holds the bytes from which the CRL was parsed. */
int idl_check_crl(
	const struct idl_crypto *crypto, const X509 *issuer, const X509_CRL *crl, struct idl_span der);

/* Returns the hash that a signature algorithm names, or IDL_HASH_NONE. */
enum idl_hash idl_signature_hash(const X509_ALGOR *algorithm);

#endif
