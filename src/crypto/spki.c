/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * i2d_PUBKEY() would set up all of OpenSSL's encoders, which adds to the memory of every program that logs
 * in.
 */

#include "crypto/spki.h"

#include <openssl/core_names.h>
#include <openssl/evp.h>

#include "base/tlv.h"

#define TAG_NULL 0x05
#define UNCOMPRESSED_POINT 0x04

/* A width of 0 stands for the least that a positive INTEGER needs. */
static bool
add_number(struct idl_buf *out, const EVP_PKEY *key, const char *name, size_t width)
{
	BIGNUM *number = NULL;
	uint8_t *to;
	bool added;

	if (EVP_PKEY_get_bn_param(key, name, &number) != 1)
		return false;
	if (width == 0)
		width = (size_t)BN_num_bits(number) / 8 + 1;
	to = idl_buf_extend(out, width);
	added = to != NULL && BN_bn2binpad(number, to, (int)width) >= 0;
	BN_free(number);
	return added;
}

static bool
put_integer(struct idl_buf *out, const EVP_PKEY *key, const char *name)
{
	size_t start = out->len;
	bool added = add_number(out, key, name, 0);

	idl_tlv_wrap(out, start, IDL_TAG_INTEGER);
	return added;
}

/* RFC 3279, 2.3.1 */
static bool
add_rsa_key(struct idl_buf *out, const struct idl_public_key *key)
{
	size_t start = out->len;
	bool added = put_integer(out, key->pkey, OSSL_PKEY_PARAM_RSA_N) &&
		put_integer(out, key->pkey, OSSL_PKEY_PARAM_RSA_E);

	idl_tlv_wrap(out, start, IDL_TAG_SEQUENCE);
	return added;
}

/* RFC 5480, 2.2 */
static bool
add_point(struct idl_buf *out, const struct idl_public_key *key)
{
	size_t width = idl_signature_len(key) / 2;

	idl_buf_add_uint(out, UNCOMPRESSED_POINT, 1);
	return add_number(out, key->pkey, OSSL_PKEY_PARAM_EC_PUB_X, width) &&
		add_number(out, key->pkey, OSSL_PKEY_PARAM_EC_PUB_Y, width);
}

int
idl_spki_encode(const struct idl_public_key *key, struct idl_buf *spki)
{
	size_t bits_start;
	bool added;

	idl_buf_free(spki);
	if (key->curve != NULL) {
		idl_tlv_put(spki, IDL_TAG_OID, idl_oid_of(NID_X9_62_id_ecPublicKey));
		idl_tlv_put(spki, IDL_TAG_OID, idl_oid_of(key->curve->nid));
	} else {
		idl_tlv_put(spki, IDL_TAG_OID, idl_oid_of(NID_rsaEncryption));
		idl_tlv_put(spki, TAG_NULL, IDL_EMPTY);
	}
	idl_tlv_wrap(spki, 0, IDL_TAG_SEQUENCE);

	bits_start = spki->len;
	idl_buf_add_uint(spki, 0, 1); /* the count of unused bits */
	added = key->curve != NULL ? add_point(spki, key) : add_rsa_key(spki, key);
	idl_tlv_wrap(spki, bits_start, IDL_TAG_BIT_STRING);
	idl_tlv_wrap(spki, 0, IDL_TAG_SEQUENCE);
	if (spki->failed)
		return IDL_ERR_MEMORY;
	return added ? IDL_OK : IDL_ERR_CRYPTO;
}
