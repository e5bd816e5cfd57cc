/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * This does not use i2d_PUBKEY(), which would set up all of OpenSSL's encoders and so add to the memory of
 * every program that logs in.
 */

#include "crypto/spki.h"

#include <openssl/core_names.h>
#include <openssl/evp.h>

#include "base/tlv.h"
#include "crypto/group_kind.h"

/* A width of 0 gives the minimal encoding. */
static int
get_number(const EVP_PKEY *key, const char *name, size_t width, struct idl_buf *out)
{
	BIGNUM *number = NULL;
	int r;

	if (EVP_PKEY_get_bn_param(key, name, &number) != 1)
		return IDL_ERR_CRYPTO;
	r = idl_number_encode(number, width, out);
	BN_free(number);
	return r;
}

/* Appends the RSAPublicKey of RFC 3279, 2.3.1. */
static int
add_rsa_key(struct idl_buf *out, const struct idl_public_key *key)
{
	struct idl_buf n = {0}, e = {0};
	size_t start = out->len;
	int r;

	if ((r = get_number(key->pkey, OSSL_PKEY_PARAM_RSA_N, 0, &n)) == IDL_OK &&
		(r = get_number(key->pkey, OSSL_PKEY_PARAM_RSA_E, 0, &e)) == IDL_OK) {
		idl_tlv_put_unsigned(out, idl_buf_span(&n));
		idl_tlv_put_unsigned(out, idl_buf_span(&e));
		idl_tlv_wrap(out, start, IDL_TAG_SEQUENCE);
	}
	idl_buf_free(&n);
	idl_buf_free(&e);
	return r;
}

/* Appends the ECPoint of RFC 5480, 2.2. */
static int
add_point(struct idl_buf *out, const struct idl_public_key *key)
{
	size_t width = idl_signature_len(key) / 2;
	struct idl_buf x = {0}, y = {0};
	int r;

	if ((r = get_number(key->pkey, OSSL_PKEY_PARAM_EC_PUB_X, width, &x)) == IDL_OK &&
		(r = get_number(key->pkey, OSSL_PKEY_PARAM_EC_PUB_Y, width, &y)) == IDL_OK) {
		idl_buf_add_uint(out, POINT_CONVERSION_UNCOMPRESSED, 1);
		idl_buf_add_buf(out, &x);
		idl_buf_add_buf(out, &y);
	}
	idl_buf_free(&x);
	idl_buf_free(&y);
	return r;
}

int
idl_spki_encode(const struct idl_public_key *key, struct idl_buf *spki)
{
	size_t bits_start;
	int r;

	idl_buf_free(spki);
	if (key->curve != NULL) {
		idl_tlv_put(spki, IDL_TAG_OID, idl_oid_of(NID_X9_62_id_ecPublicKey));
		idl_tlv_put(spki, IDL_TAG_OID, idl_oid_of(key->curve->nid));
	} else {
		idl_tlv_put(spki, IDL_TAG_OID, idl_oid_of(NID_rsaEncryption));
		idl_tlv_put(spki, IDL_TAG_NULL, IDL_EMPTY);
	}
	idl_tlv_wrap(spki, 0, IDL_TAG_SEQUENCE);

	bits_start = spki->len;
	idl_buf_add_uint(spki, 0, 1); /* the count of unused bits */
	r = key->curve != NULL ? add_point(spki, key) : add_rsa_key(spki, key);
	if (r != IDL_OK)
		return r;
	idl_tlv_wrap(spki, bits_start, IDL_TAG_BIT_STRING);
	idl_tlv_wrap(spki, 0, IDL_TAG_SEQUENCE);
	return idl_buf_status(spki);
}
