/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "crypto/signature.h"

#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>
#include <openssl/rsa.h>

#include "base/limits.h"
#include "base/tlv.h"
#include "crypto/group.h"

#define MAX_EXPONENT_LEN 8

static int
import(const struct idl_crypto *crypto, int type, OSSL_PARAM_BLD *values, struct idl_public_key *key)
{
	EVP_PKEY_CTX *ctx = idl_key_context(crypto, type);
	OSSL_PARAM *params = OSSL_PARAM_BLD_to_param(values);
	int r = IDL_OK;

	if (ctx == NULL || params == NULL || EVP_PKEY_fromdata_init(ctx) != 1)
		r = IDL_ERR_CRYPTO;
	else if (EVP_PKEY_fromdata(ctx, &key->pkey, EVP_PKEY_PUBLIC_KEY, params) != 1)
		r = IDL_ERR_BAD_KEY;
	OSSL_PARAM_free(params);
	EVP_PKEY_CTX_free(ctx);
	return r;
}

int
idl_public_key_rsa(const struct idl_crypto *crypto, struct idl_span modulus, struct idl_span exponent,
	struct idl_public_key *key)
{
	OSSL_PARAM_BLD *values;
	BIGNUM *n, *e;
	int r = IDL_ERR_MEMORY;

	*key = (struct idl_public_key){0};
	modulus = idl_span_minimal(modulus);
	exponent = idl_span_minimal(exponent);
	if (modulus.len > IDL_MAX_RSA_BITS / 8 || exponent.len > MAX_EXPONENT_LEN)
		return IDL_ERR_LIMIT;
	n = BN_bin2bn(modulus.data, (int)modulus.len, NULL);
	e = BN_bin2bn(exponent.data, (int)exponent.len, NULL);
	values = OSSL_PARAM_BLD_new();
	if (values == NULL || n == NULL || e == NULL)
		goto out;
	key->bits = (unsigned int)BN_num_bits(n);
	if (modulus.len < IDL_MIN_MODULUS_BITS / 8 || !BN_is_odd(n) || !BN_is_odd(e) || BN_is_one(e))
		r = IDL_ERR_BAD_KEY;
	else if (OSSL_PARAM_BLD_push_BN(values, OSSL_PKEY_PARAM_RSA_N, n) == 1 &&
		OSSL_PARAM_BLD_push_BN(values, OSSL_PKEY_PARAM_RSA_E, e) == 1)
		r = import(crypto, NID_rsaEncryption, values, key);
out:
	OSSL_PARAM_BLD_free(values);
	BN_free(n);
	BN_free(e);
	return r;
}

int
idl_public_key_ec(const struct idl_crypto *crypto, const struct idl_domain *curve, struct idl_span point,
	struct idl_public_key *key)
{
	OSSL_PARAM_BLD *values;
	int r = IDL_ERR_MEMORY;

	*key = (struct idl_public_key){.curve = curve, .bits = curve->bits};
	if (point.len != 1 + idl_signature_len(key))
		return IDL_ERR_BAD_KEY;
	values = OSSL_PARAM_BLD_new();
	if (values != NULL &&
		OSSL_PARAM_BLD_push_utf8_string(
			values, OSSL_PKEY_PARAM_GROUP_NAME, OBJ_nid2sn(curve->nid), 0) == 1 &&
		OSSL_PARAM_BLD_push_octet_string(values, OSSL_PKEY_PARAM_PUB_KEY, point.data, point.len) == 1)
		r = import(crypto, NID_X9_62_id_ecPublicKey, values, key);
	OSSL_PARAM_BLD_free(values);
	return r;
}

int
idl_public_key_parse(const struct idl_crypto *crypto, struct idl_span spki, struct idl_public_key *key)
{
	struct idl_span in = spki, algorithm, oid, bits, modulus, exponent, point;
	struct idl_group *group;
	int r;

	*key = (struct idl_public_key){0};
	if (!idl_tlv_take(&in, IDL_TAG_SEQUENCE, &in) || !idl_tlv_take(&in, IDL_TAG_SEQUENCE, &algorithm) ||
		!idl_tlv_take(&algorithm, IDL_TAG_OID, &oid))
		return IDL_ERR_MALFORMED;
	if (idl_span_equal(oid, idl_oid_of(NID_rsaEncryption)) ||
		idl_span_equal(oid, idl_oid_of(NID_rsassaPss))) {
		if (!idl_tlv_take(&in, IDL_TAG_BIT_STRING, &bits) || !idl_take_prefix(&bits, IDL_BYTES(0)) ||
			!idl_tlv_take(&bits, IDL_TAG_SEQUENCE, &bits) ||
			!idl_tlv_take(&bits, IDL_TAG_INTEGER, &modulus) ||
			!idl_tlv_take(&bits, IDL_TAG_INTEGER, &exponent))
			return IDL_ERR_MALFORMED;
		return idl_public_key_rsa(crypto, modulus, exponent, key);
	}
	if ((r = idl_group_from_key(crypto, spki, &group, &point)) != IDL_OK)
		return r;
	if (idl_group_parameters(group).ec)
		r = idl_public_key_ec(crypto, idl_group_domain(group), point, key);
	else
		r = IDL_ERR_UNSUPPORTED;
	idl_group_free(&group);
	return r;
}

size_t
idl_signature_len(const struct idl_public_key *key)
{
	size_t width = (key->bits + 7) / 8;

	return key->curve != NULL ? 2 * width : width;
}

void
idl_public_key_free(struct idl_public_key *key)
{
	EVP_PKEY_free(key->pkey);
	*key = (struct idl_public_key){0};
}

static bool
key_fits(const EVP_PKEY *key, struct idl_scheme scheme)
{
	return EVP_PKEY_is_a(key, "EC") == (scheme.signing == IDL_ECDSA);
}

bool
idl_set_padding(EVP_PKEY_CTX *ctx, struct idl_scheme scheme)
{
	if (scheme.signing != IDL_RSA_PSS)
		return true;
	return EVP_PKEY_CTX_set_rsa_padding(ctx, RSA_PKCS1_PSS_PADDING) == 1 &&
		EVP_PKEY_CTX_set_rsa_pss_saltlen(ctx, RSA_PSS_SALTLEN_DIGEST) == 1;
}

int
idl_verify(const struct idl_crypto *crypto, const struct idl_public_key *key, struct idl_scheme scheme,
	struct idl_span message, struct idl_span signature)
{
	struct idl_buf encoded = {0};
	EVP_PKEY_CTX *options;
	EVP_MD_CTX *ctx = NULL;
	int r;

	if (!key_fits(key->pkey, scheme) || signature.len != idl_signature_len(key))
		return IDL_ERR_SIGNATURE;
	if (scheme.signing == IDL_ECDSA)
		r = idl_ecdsa_to_der(signature, &encoded);
	else
		r = idl_buf_set(&encoded, signature);
	if (r != IDL_OK)
		goto out;
	if ((ctx = EVP_MD_CTX_new()) == NULL)
		r = IDL_ERR_MEMORY;
	else if (EVP_DigestVerifyInit_ex(ctx, &options, idl_hash_name(scheme.hash), crypto->lib, NULL,
			 key->pkey, NULL) != 1 ||
		!idl_set_padding(options, scheme))
		r = IDL_ERR_POLICY;
	else if (EVP_DigestVerify(ctx, encoded.data, encoded.len, message.data, message.len) != 1)
		r = IDL_ERR_SIGNATURE;
out:
	EVP_MD_CTX_free(ctx);
	idl_buf_free(&encoded);
	return r;
}

int
idl_sign(const struct idl_crypto *crypto, EVP_PKEY *key, struct idl_scheme scheme, struct idl_span message,
	struct idl_buf *signature)
{
	size_t len = (size_t)EVP_PKEY_get_size(key), width = ((size_t)EVP_PKEY_get_bits(key) + 7) / 8;
	struct idl_buf raw = {0};
	EVP_PKEY_CTX *options;
	EVP_MD_CTX *ctx;
	int r;

	if (!key_fits(key, scheme))
		return IDL_ERR_BAD_KEY;
	if ((ctx = EVP_MD_CTX_new()) == NULL || idl_buf_extend(&raw, len) == NULL)
		r = IDL_ERR_MEMORY;
	else if (EVP_DigestSignInit_ex(
			 ctx, &options, idl_hash_name(scheme.hash), crypto->lib, NULL, key, NULL) != 1 ||
		!idl_set_padding(options, scheme))
		r = IDL_ERR_POLICY;
	else if (EVP_DigestSign(ctx, raw.data, &len, message.data, message.len) != 1)
		r = IDL_ERR_CRYPTO;
	else if (scheme.signing == IDL_ECDSA)
		r = idl_ecdsa_to_plain(idl_span(raw.data, len), 2 * width, signature);
	else
		r = idl_buf_set(signature, idl_span(raw.data, len));
	EVP_MD_CTX_free(ctx);
	idl_buf_free(&raw);
	return r;
}

int
idl_rsa_recover(const struct idl_crypto *crypto, const struct idl_public_key *key, struct idl_span signature,
	struct idl_buf *out)
{
	EVP_PKEY_CTX *ctx = EVP_PKEY_CTX_new_from_pkey(crypto->lib, key->pkey, NULL);
	size_t len = idl_signature_len(key);
	int r = IDL_OK;

	idl_buf_free(out);
	if (idl_buf_extend(out, len) == NULL)
		r = IDL_ERR_MEMORY;
	else if (ctx == NULL || EVP_PKEY_verify_recover_init(ctx) != 1 ||
		EVP_PKEY_CTX_set_rsa_padding(ctx, RSA_NO_PADDING) != 1)
		r = IDL_ERR_CRYPTO;
	else if (EVP_PKEY_verify_recover(ctx, out->data, &len, signature.data, signature.len) != 1)
		r = IDL_ERR_SIGNATURE;
	EVP_PKEY_CTX_free(ctx);
	return r;
}

int
idl_rsa_negate(const EVP_PKEY *key, struct idl_buf *number)
{
	BIGNUM *n = NULL, *m = BN_bin2bn(number->data, (int)number->len, NULL);
	bool ok = m != NULL && EVP_PKEY_get_bn_param(key, OSSL_PKEY_PARAM_RSA_N, &n) == 1 &&
		BN_sub(m, n, m) == 1 && BN_bn2binpad(m, number->data, (int)number->len) >= 0;

	BN_free(n);
	BN_free(m);
	return ok ? IDL_OK : IDL_ERR_CRYPTO;
}

int
idl_ecdsa_to_der(struct idl_span plain, struct idl_buf *der)
{
	size_t width = plain.len / 2;
	struct idl_span r, s;

	idl_buf_free(der);
	if (width > 0 && idl_take(&plain, width, &r) && idl_take(&plain, width, &s)) {
		idl_tlv_put_unsigned(der, r);
		idl_tlv_put_unsigned(der, s);
	}
	idl_tlv_wrap(der, 0, IDL_TAG_SEQUENCE);
	return idl_buf_status(der);
}

int
idl_ecdsa_to_plain(struct idl_span der, size_t len, struct idl_buf *plain)
{
	struct idl_span pair, number;

	idl_buf_free(plain);
	if (!idl_tlv_take(&der, IDL_TAG_SEQUENCE, &pair) || der.len > 0)
		return IDL_ERR_SIGNATURE;
	for (int i = 0; i < 2; i++) {
		if (!idl_tlv_take(&pair, IDL_TAG_INTEGER, &number))
			return IDL_ERR_SIGNATURE;
		number = idl_span_minimal(number);
		if (number.len > len / 2)
			return IDL_ERR_SIGNATURE;
		idl_buf_extend(plain, len / 2 - number.len);
		idl_buf_add(plain, number);
	}
	return pair.len > 0 ? IDL_ERR_SIGNATURE : idl_buf_status(plain);
}
