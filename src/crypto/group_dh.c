/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Groups modulo a prime. */

#include <openssl/core_names.h>
#include <openssl/evp.h>

#include "base/limits.h"
#include "crypto/group_kind.h"

#define MIN_ORDER_BITS 160

static int
init(struct idl_group *group, const struct idl_domain *domain)
{
	EVP_PKEY_CTX *ctx = idl_key_context(group->crypto, NID_dhKeyAgreement);
	EVP_PKEY *key = NULL;
	BIGNUM *g = NULL;
	int r = IDL_ERR_POLICY;

	if (ctx != NULL && EVP_PKEY_paramgen_init(ctx) == 1 &&
		EVP_PKEY_CTX_set_group_name(ctx, domain->name) == 1 && EVP_PKEY_paramgen(ctx, &key) == 1 &&
		EVP_PKEY_get_bn_param(key, OSSL_PKEY_PARAM_FFC_P, &group->prime) == 1 &&
		EVP_PKEY_get_bn_param(key, OSSL_PKEY_PARAM_FFC_Q, &group->order) == 1 &&
		EVP_PKEY_get_bn_param(key, OSSL_PKEY_PARAM_FFC_G, &g) == 1)
		r = idl_number_encode(g, 0, &group->numbers.g);
	BN_free(g);
	EVP_PKEY_free(key);
	EVP_PKEY_CTX_free(ctx);
	return r;
}

/* Checks that 1 < y < p - 1 and, where the order q is known, that y^q = 1 (RFC 2631, 2.1.5). */
static int
check(const struct idl_group *group, struct idl_span element)
{
	BIGNUM *y, *test;
	int r = IDL_ERR_CRYPTO;

	if (element.len > (size_t)BN_num_bytes(group->prime) + 1)
		return IDL_ERR_BAD_KEY;
	BN_CTX_start(group->bn);
	y = idl_group_number(group, element);
	test = BN_CTX_get(group->bn);
	if (y == NULL || test == NULL || BN_sub(test, group->prime, BN_value_one()) != 1)
		goto out;
	if (BN_cmp(y, BN_value_one()) <= 0 || BN_cmp(y, test) >= 0)
		r = IDL_ERR_BAD_KEY;
	else if (group->order == NULL)
		r = IDL_OK;
	else if (BN_mod_exp(test, y, group->order, group->prime, group->bn) == 1)
		r = BN_is_one(test) ? IDL_OK : IDL_ERR_BAD_KEY;
out:
	BN_CTX_end(group->bn);
	return r;
}

int
idl_group_dh_init_explicit(struct idl_group *group, const struct idl_parameters *parameters)
{
	struct idl_span p = idl_span_minimal(parameters->p), order = idl_span_minimal(parameters->order);
	int r;

	if (p.len > IDL_MAX_DH_BITS / 8 || order.len > p.len)
		return IDL_ERR_LIMIT;
	if ((group->prime = BN_bin2bn(p.data, (int)p.len, NULL)) == NULL)
		return IDL_ERR_MEMORY;
	if (BN_num_bits(group->prime) < IDL_MIN_MODULUS_BITS || !BN_is_odd(group->prime))
		return IDL_ERR_UNSUPPORTED;
	if (order.len > 0) {
		if ((group->order = BN_bin2bn(order.data, (int)order.len, NULL)) == NULL)
			return IDL_ERR_MEMORY;
		if (BN_num_bits(group->order) < MIN_ORDER_BITS)
			return IDL_ERR_UNSUPPORTED;
	}
	if ((r = check(group, parameters->g)) != IDL_OK)
		return r;
	return idl_buf_set(&group->numbers.g, idl_span_minimal(parameters->g));
}

static int
encode_element(const BIGNUM *element, struct idl_buf *out)
{
	if (BN_is_zero(element) || BN_is_one(element))
		return IDL_ERR_BAD_KEY;
	return idl_number_encode(element, 0, out);
}

static int
power(const struct idl_group *group, struct idl_span element, const BIGNUM *scalar, struct idl_buf *out)
{
	BIGNUM *base, *result;
	int r = IDL_ERR_CRYPTO;

	if (element.len == 0)
		element = idl_buf_span(&group->numbers.g);
	BN_CTX_start(group->bn);
	base = idl_group_number(group, element);
	result = BN_CTX_get(group->bn);
	if (base != NULL && result != NULL &&
		BN_mod_exp_mont_consttime(result, base, scalar, group->prime, group->bn, NULL) == 1)
		r = encode_element(result, out);
	BN_CTX_end(group->bn);
	return r;
}

static int
combine(const struct idl_group *group, struct idl_span a, struct idl_span b, struct idl_buf *out)
{
	BIGNUM *x, *y;
	int r = IDL_ERR_CRYPTO;

	BN_CTX_start(group->bn);
	x = idl_group_number(group, a);
	y = idl_group_number(group, b);
	if (x != NULL && y != NULL && BN_mod_mul(x, x, y, group->prime, group->bn) == 1)
		r = encode_element(x, out);
	BN_CTX_end(group->bn);
	return r;
}

/* A number raised to the cofactor (p - 1) / q is in the subgroup. */
static int
encode(const struct idl_group *group, const BIGNUM *number, struct idl_buf *out)
{
	BIGNUM *cofactor, *result;
	int r = IDL_ERR_CRYPTO;

	BN_CTX_start(group->bn);
	cofactor = BN_CTX_get(group->bn);
	result = BN_CTX_get(group->bn);
	if (cofactor != NULL && result != NULL &&
		BN_div(cofactor, NULL, group->prime, group->order, group->bn) == 1 &&
		BN_mod_exp_mont_consttime(result, number, cofactor, group->prime, group->bn, NULL) == 1)
		r = encode_element(result, out);
	BN_CTX_end(group->bn);
	return r;
}

const struct idl_group_kind idl_group_dh = {
	.init = init,
	.check = check,
	.power = power,
	.combine = combine,
	.encode = encode,
};
