/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Public keys for signatures, and the three signature schemes that cards use. */

#ifndef IDL_CRYPTO_SIGNATURE_H
#define IDL_CRYPTO_SIGNATURE_H

#include "crypto/domain.h"

enum idl_signing {
	IDL_ECDSA, /* in the plain form: r and s, each as long as the order */
	IDL_RSA_PKCS1,
	IDL_RSA_PSS, /* MGF1 with the same hash, and a salt as long as the hash */
};

struct idl_scheme {
	enum idl_signing signing;
	enum idl_hash hash;
};

struct idl_public_key {
	EVP_PKEY *pkey;
	const struct idl_domain *curve; /* NULL for RSA */
	unsigned int bits;
};

int idl_public_key_rsa(const struct idl_crypto *crypto, struct idl_span modulus, struct idl_span exponent,
	struct idl_public_key *key);
int idl_public_key_ec(const struct idl_crypto *crypto, const struct idl_domain *curve, struct idl_span point,
	struct idl_public_key *key);
/* Reads a SubjectPublicKeyInfo. Explicit curve parameters become the named curve that they equal. */
int idl_public_key_parse(const struct idl_crypto *crypto, struct idl_span spki, struct idl_public_key *key);
size_t idl_signature_len(const struct idl_public_key *key);
void idl_public_key_free(struct idl_public_key *key);

/* Returns IDL_ERR_SIGNATURE for a wrong signature, and IDL_ERR_POLICY if the host refuses the scheme. */
int idl_verify(const struct idl_crypto *crypto, const struct idl_public_key *key, struct idl_scheme scheme,
	struct idl_span message, struct idl_span signature);
int idl_sign(const struct idl_crypto *crypto, EVP_PKEY *key, struct idl_scheme scheme,
	struct idl_span message, struct idl_buf *signature);

/* Applies the public RSA key to a signature, and leaves any padding in the result. */
int idl_rsa_recover(const struct idl_crypto *crypto, const struct idl_public_key *key,
	struct idl_span signature, struct idl_buf *out);

/* Replaces a number with the modulus minus that number. */
int idl_rsa_negate(const EVP_PKEY *key, struct idl_buf *number);
/* Sets up PSS padding if the scheme has it. The other schemes use OpenSSL's default. */
bool idl_set_padding(EVP_PKEY_CTX *ctx, struct idl_scheme scheme);

/* These convert a signature between the plain form, which has len bytes, and the DER of X9.62. */
int idl_ecdsa_to_der(struct idl_span plain, struct idl_buf *der);
int idl_ecdsa_to_plain(struct idl_span der, size_t len, struct idl_buf *plain);

#endif
