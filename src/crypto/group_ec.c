/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Groups on the standardized curves. All have cofactor 1, so any point on the curve is in the group. */

#include "crypto/group_kind.h"

static int
decode_point(const struct idl_group *group, struct idl_span element, EC_POINT **point)
{
	if ((*point = EC_POINT_new(group->curve)) == NULL)
		return IDL_ERR_MEMORY;
	/* OpenSSL checks that the coordinates are in range and on the curve. */
	if (element.len != 1 + 2 * (size_t)BN_num_bytes(group->prime) ||
		element.data[0] != POINT_CONVERSION_UNCOMPRESSED ||
		EC_POINT_oct2point(group->curve, *point, element.data, element.len, group->bn) != 1)
		return IDL_ERR_BAD_KEY;
	return IDL_OK;
}

static int
encode_point(const struct idl_group *group, const EC_POINT *point, struct idl_buf *out)
{
	if (EC_POINT_is_at_infinity(group->curve, point))
		return IDL_ERR_BAD_KEY;
	idl_buf_free(out);
	if (idl_buf_extend(out, 1 + 2 * (size_t)BN_num_bytes(group->prime)) == NULL)
		return IDL_ERR_MEMORY;
	if (EC_POINT_point2oct(group->curve, point, POINT_CONVERSION_UNCOMPRESSED, out->data, out->len,
		    group->bn) != out->len)
		return IDL_ERR_CRYPTO;
	return IDL_OK;
}

static int
init(struct idl_group *group, const struct idl_domain *domain)
{
	int r = IDL_ERR_CRYPTO;
	BIGNUM *a, *b;

	if ((group->curve = EC_GROUP_new_by_curve_name_ex(group->crypto->lib, NULL, domain->nid)) == NULL)
		return IDL_ERR_POLICY;
	a = BN_new();
	b = BN_new();
	group->prime = BN_new();
	group->order = BN_dup(EC_GROUP_get0_order(group->curve));
	if (a == NULL || b == NULL || group->prime == NULL || group->order == NULL ||
		EC_GROUP_get_curve(group->curve, group->prime, a, b, group->bn) != 1)
		goto out;
	if ((r = idl_number_encode(a, 0, &group->numbers.a)) != IDL_OK ||
		(r = idl_number_encode(b, 0, &group->numbers.b)) != IDL_OK)
		goto out;
	r = encode_point(group, EC_GROUP_get0_generator(group->curve), &group->numbers.g);
out:
	BN_free(a);
	BN_free(b);
	return r;
}

static int
check(const struct idl_group *group, struct idl_span element)
{
	EC_POINT *point;
	int r = decode_point(group, element, &point);

	EC_POINT_free(point);
	return r;
}

/*
 * Multiplies the generator if base is NULL. OpenSSL works in constant time only if it is given a single
 * scalar.
 */
static bool
multiply(const struct idl_group *group, const EC_POINT *base, const BIGNUM *scalar, EC_POINT *result)
{
	if (base == NULL)
		return EC_POINT_mul(group->curve, result, scalar, NULL, NULL, group->bn) == 1;
	return EC_POINT_mul(group->curve, result, NULL, base, scalar, group->bn) == 1;
}

static int
power(const struct idl_group *group, struct idl_span element, const BIGNUM *scalar, struct idl_buf *out)
{
	EC_POINT *base = NULL, *result = EC_POINT_new(group->curve);
	int r;

	if (element.len > 0 && (r = decode_point(group, element, &base)) != IDL_OK)
		goto out;
	if (result == NULL || !multiply(group, base, scalar, result))
		r = IDL_ERR_CRYPTO;
	else
		r = encode_point(group, result, out);
out:
	EC_POINT_clear_free(base);
	EC_POINT_clear_free(result);
	return r;
}

static int
combine(const struct idl_group *group, struct idl_span a, struct idl_span b, struct idl_buf *out)
{
	EC_POINT *p = NULL, *q = NULL;
	int r;

	if ((r = decode_point(group, a, &p)) != IDL_OK || (r = decode_point(group, b, &q)) != IDL_OK)
		goto out;
	if (EC_POINT_add(group->curve, p, p, q, group->bn) != 1)
		r = IDL_ERR_CRYPTO;
	else
		r = encode_point(group, p, out);
out:
	EC_POINT_clear_free(p);
	EC_POINT_clear_free(q);
	return r;
}

#ifndef IDL_DISABLE_ECDH_IM
/*
 * Computes the two x coordinates of the point encoding. Exactly one of them belongs to a point on the curve.
 */
static bool
compute_x_candidates(const struct idl_group *group, const BIGNUM *t, const BIGNUM *a, const BIGNUM *b,
	BIGNUM *x2, BIGNUM *x3)
{
	const BIGNUM *p = group->prime;
	BN_CTX *bn = group->bn;
	BIGNUM *alpha = idl_group_number(group, IDL_EMPTY), *sum = idl_group_number(group, IDL_EMPTY);

	return sum != NULL &&
		/* alpha = -t^2 */
		BN_mod_sqr(alpha, t, p, bn) && BN_mod_sub(alpha, p, alpha, p, bn) &&
		/* x2 = -b (1 + sum) / (a sum), where sum = alpha + alpha^2 */
		BN_mod_sqr(sum, alpha, p, bn) && BN_mod_add(sum, sum, alpha, p, bn) &&
		BN_mod_mul(x2, a, sum, p, bn) && BN_mod_inverse(x2, x2, p, bn) != NULL &&
		BN_add_word(sum, 1) && BN_mod_mul(x2, x2, sum, p, bn) && BN_mod_mul(x2, x2, b, p, bn) &&
		BN_mod_sub(x2, p, x2, p, bn) &&
		/* x3 = alpha x2 */
		BN_mod_mul(x3, alpha, x2, p, bn);
}

/*
 * Copies other over out if the condition holds. It does not branch, because the condition depends on the
 * secret nonce.
 */
static void
copy_if(struct idl_buf *out, const struct idl_buf *other, bool condition)
{
	uint8_t mask = (uint8_t)(0U - condition);

	for (size_t i = 0; i < out->len; i++)
		out->data[i] ^= mask & (out->data[i] ^ other->data[i]);
}

static int
encode_coordinates(const struct idl_group *group, const BIGNUM *x, const BIGNUM *y, struct idl_buf *out)
{
	int width = BN_num_bytes(group->prime);
	uint8_t *to;

	idl_buf_set(out, IDL_BYTES(POINT_CONVERSION_UNCOMPRESSED));
	if ((to = idl_buf_extend(out, 2 * (size_t)width)) == NULL)
		return IDL_ERR_MEMORY;
	if (BN_bn2binpad(x, to, width) != width || BN_bn2binpad(y, to + width, width) != width)
		return IDL_ERR_CRYPTO;
	return IDL_OK;
}

/* The point encoding of ICAO Doc 9303-11, appendix B. The variables have the names that it gives them. */
static int
encode(const struct idl_group *group, const BIGNUM *t, struct idl_buf *out)
{
	BIGNUM *a, *b, *x2, *x3, *y2, *y3, *h2, *exponent, *big_a;
	BIGNUM **scratch[] = {&x2, &x3, &y2, &y3, &h2, &exponent, &big_a};
	const BIGNUM *p = group->prime;
	struct idl_buf second = {0};
	BN_CTX *bn = group->bn;
	int r = IDL_ERR_CRYPTO;
	bool computed;

	BN_CTX_start(bn);
	a = idl_group_number(group, idl_buf_span(&group->numbers.a));
	b = idl_group_number(group, idl_buf_span(&group->numbers.b));
	for (size_t i = 0; i < IDL_COUNT(scratch); i++)
		*scratch[i] = idl_group_number(group, IDL_EMPTY);
	/* Once BN_CTX_get() has failed it fails every time, so only its last result needs a check. */
	computed = a != NULL && b != NULL && big_a != NULL && compute_x_candidates(group, t, a, b, x2, x3) &&
		/* h2 = x2^3 + a x2 + b */
		BN_mod_sqr(h2, x2, p, bn) && BN_mod_add(h2, h2, a, p, bn) && BN_mod_mul(h2, h2, x2, p, bn) &&
		BN_mod_add(h2, h2, b, p, bn) &&
		/* A = h2^(p - 1 - (p + 1) / 4) */
		BN_rshift(exponent, p, 2) && BN_sub(exponent, p, exponent) && BN_sub_word(exponent, 2) &&
		BN_mod_exp_mont_consttime(big_a, h2, exponent, p, bn, NULL) &&
		/* y2 = A h2, y3 = A t^3 h2 */
		BN_mod_mul(y2, big_a, h2, p, bn) && BN_mod_sqr(y3, t, p, bn) &&
		BN_mod_mul(y3, y3, t, p, bn) && BN_mod_mul(y3, y3, y2, p, bn) &&
		/* x2 is on the curve if A^2 h2 = 1 */
		BN_mod_mul(big_a, big_a, y2, p, bn);
	if (!computed)
		goto out;
	if ((r = encode_coordinates(group, x2, y2, out)) != IDL_OK ||
		(r = encode_coordinates(group, x3, y3, &second)) != IDL_OK)
		goto out;
	copy_if(out, &second, !BN_is_one(big_a));
	r = check(group, idl_buf_span(out));
out:
	BN_CTX_end(bn);
	idl_buf_free(&second);
	return r;
}
#endif

const struct idl_group_kind idl_group_ec = {
	.init = init,
	.check = check,
	.power = power,
	.combine = combine,
#ifndef IDL_DISABLE_ECDH_IM
	.encode = encode,
#endif
};
