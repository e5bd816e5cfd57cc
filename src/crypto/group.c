/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "crypto/group.h"

#include <stdlib.h>

#include <openssl/obj_mac.h>

#include "base/limits.h"
#include "base/tlv.h"
#include "crypto/group_kind.h"

/* A random scalar is too large less than half the time, so this many failures mean a broken generator. */
#define MAX_DRAWS 128

/* The parameters are those of a group modulo a prime, and are used only if domain is NULL. */
static int
create(const struct idl_crypto *crypto, const struct idl_domain *domain,
	const struct idl_parameters *parameters, struct idl_group **out)
{
	struct idl_group *group;
	int r;

	if ((*out = group = calloc(1, sizeof(*group))) == NULL)
		return IDL_ERR_MEMORY;
	group->kind = domain != NULL && domain->ec ? &idl_group_ec : &idl_group_dh;
	group->crypto = crypto;
	group->domain = domain;
	if ((group->bn = BN_CTX_new_ex(crypto->lib)) == NULL)
		r = IDL_ERR_MEMORY;
	else if (domain != NULL)
		r = group->kind->init(group, domain);
	else
		r = idl_group_dh_init_explicit(group, parameters);
	if (r == IDL_OK)
		r = idl_number_encode(group->prime, 0, &group->numbers.p);
	if (r == IDL_OK && group->order != NULL)
		r = idl_number_encode(group->order, 0, &group->numbers.order);
	if (r != IDL_OK)
		idl_group_free(out);
	return r;
}

int
idl_group_new(const struct idl_crypto *crypto, const struct idl_domain *domain, struct idl_group **out)
{
	return create(crypto, domain, NULL, out);
}

bool
idl_group_is_allowed(const struct idl_crypto *crypto, const struct idl_domain *domain)
{
	struct idl_group *group;
	int r = idl_group_new(crypto, domain, &group);

	idl_group_free(&group);
	return r != IDL_ERR_POLICY;
}

static bool
same_number(struct idl_span a, struct idl_span b)
{
	return idl_span_equal(idl_span_minimal(a), idl_span_minimal(b));
}

static bool
has_parameters(const struct idl_group *group, const struct idl_parameters *given)
{
	struct idl_parameters own = idl_group_parameters(group);

	if (!same_number(own.p, given->p) || !same_number(own.a, given->a) || !same_number(own.b, given->b) ||
		!same_number(own.g, given->g))
		return false;
	/* The parameters of PKCS #3 have no order. */
	if (!own.ec && given->order.len == 0)
		return true;
	return same_number(own.order, given->order);
}

static int
from_parameters(
	const struct idl_crypto *crypto, const struct idl_parameters *parameters, struct idl_group **out)
{
	size_t width = idl_span_minimal(parameters->p).len;
	bool refused_by_policy = false;
	int r;

	for (int id = 0; id <= IDL_MAX_DOMAIN_ID; id++) {
		const struct idl_domain *domain = idl_domain_by_id(id);

		if (domain == NULL || domain->ec != parameters->ec || (domain->bits + 7) / 8 != width)
			continue;
		if ((r = idl_group_new(crypto, domain, out)) == IDL_ERR_POLICY) {
			refused_by_policy = true;
			continue;
		}
		if (r != IDL_OK || has_parameters(*out, parameters))
			return r;
		idl_group_free(out);
	}
	if (!parameters->ec)
		return create(crypto, NULL, parameters, out);
	/* The curve may be one that could not be compared, because the host leaves it out. */
	return refused_by_policy ? IDL_ERR_POLICY : IDL_ERR_UNSUPPORTED;
}

int
idl_group_from_algorithm(const struct idl_crypto *crypto, struct idl_span algorithm, struct idl_group **out)
{
	struct idl_parameters parameters;
	const struct idl_domain *named;
	int r;

	*out = NULL;
	if ((r = idl_domain_parse(algorithm, &named, &parameters)) != IDL_OK)
		return r;
	if (named != NULL)
		return idl_group_new(crypto, named, out);
	return from_parameters(crypto, &parameters, out);
}

int
idl_group_from_key(const struct idl_crypto *crypto, struct idl_span spki, struct idl_group **out,
	struct idl_span *element)
{
	struct idl_span algorithm, key;
	int r;

	*out = NULL;
	if (!idl_tlv_take(&spki, IDL_TAG_SEQUENCE, &spki) ||
		!idl_tlv_take(&spki, IDL_TAG_SEQUENCE, &algorithm) ||
		!idl_tlv_take(&spki, IDL_TAG_BIT_STRING, &key) || !idl_take_prefix(&key, IDL_BYTES(0)))
		return IDL_ERR_MALFORMED;
	if ((r = idl_group_from_algorithm(crypto, algorithm, out)) != IDL_OK)
		return r;
	if ((*out)->curve == NULL && idl_tlv_take(&key, IDL_TAG_INTEGER, &key))
		key = idl_span_minimal(key);
	if ((r = idl_group_check(*out, key)) != IDL_OK)
		idl_group_free(out);
	*element = key;
	return r;
}

void
idl_group_free(struct idl_group **group)
{
	struct idl_group *g = *group;

	if (g == NULL)
		return;
	BN_CTX_free(g->bn);
	BN_free(g->prime);
	BN_free(g->order);
	EC_GROUP_free(g->curve);
	idl_buf_free(&g->numbers.p);
	idl_buf_free(&g->numbers.a);
	idl_buf_free(&g->numbers.b);
	idl_buf_free(&g->numbers.g);
	idl_buf_free(&g->numbers.order);
	idl_buf_free(&g->mapped_generator);
	free(g);
	*group = NULL;
}

const struct idl_domain *
idl_group_domain(const struct idl_group *group)
{
	return group->domain;
}

struct idl_parameters
idl_group_parameters(const struct idl_group *group)
{
	return (struct idl_parameters){
		.ec = group->curve != NULL,
		.p = idl_buf_span(&group->numbers.p),
		.a = idl_buf_span(&group->numbers.a),
		.b = idl_buf_span(&group->numbers.b),
		.g = idl_buf_span(&group->numbers.g),
		.order = idl_buf_span(&group->numbers.order),
	};
}

unsigned int
idl_group_bits(const struct idl_group *group)
{
	return (unsigned int)BN_num_bits(group->prime);
}

int
idl_group_check(const struct idl_group *group, struct idl_span element)
{
	return group->kind->check(group, element);
}

static int
draw_secret(const struct idl_group *group, struct idl_buf *secret)
{
	const BIGNUM *bound = group->order != NULL ? group->order : group->prime;
	const BIGNUM *number;
	bool fits = false;
	int r;

	idl_buf_free(secret);
	if (idl_buf_extend(secret, (size_t)BN_num_bytes(bound)) == NULL)
		return IDL_ERR_MEMORY;
	for (int draws = 0; draws < MAX_DRAWS && !fits; draws++) {
		if ((r = idl_random(group->crypto, secret->data, secret->len)) != IDL_OK)
			return r;
		/* The bits above the length of the bound are cleared. */
		secret->data[0] &= (uint8_t)(0xff >> (8 * secret->len - (size_t)BN_num_bits(bound)));
		BN_CTX_start(group->bn);
		number = idl_group_number(group, idl_buf_span(secret));
		fits = number != NULL && !BN_is_zero(number) && BN_cmp(number, bound) < 0;
		BN_CTX_end(group->bn);
	}
	return fits ? IDL_OK : IDL_ERR_CRYPTO;
}

int
idl_group_generate(const struct idl_group *group, struct idl_buf *secret, struct idl_buf *public_key)
{
	int r;

	if ((r = draw_secret(group, secret)) != IDL_OK)
		return r;
	return idl_group_power(group, IDL_EMPTY, idl_buf_span(secret), public_key);
}

static BIGNUM *
reduced_scalar(const struct idl_group *group, struct idl_span scalar)
{
	BIGNUM *number = idl_group_number(group, scalar);

	if (number == NULL || group->order == NULL)
		return number;
	return BN_nnmod(number, number, group->order, group->bn) == 1 ? number : NULL;
}

int
idl_group_power(
	const struct idl_group *group, struct idl_span element, struct idl_span scalar, struct idl_buf *out)
{
	BIGNUM *number;
	int r;

	if (element.len == 0)
		element = idl_buf_span(&group->mapped_generator);
	else if ((r = idl_group_check(group, element)) != IDL_OK)
		return r;
	BN_CTX_start(group->bn);
	if ((number = reduced_scalar(group, scalar)) == NULL)
		r = IDL_ERR_CRYPTO;
	else if (BN_is_zero(number))
		r = IDL_ERR_BAD_KEY;
	else
		r = group->kind->power(group, element, number, out);
	BN_CTX_end(group->bn);
	return r;
}

/* As idl_group_power(), for an element from the other party. An empty one must not pass for the generator. */
static int
power_of_peer(
	const struct idl_group *group, struct idl_span peer, struct idl_span secret, struct idl_buf *out)
{
	return peer.len == 0 ? IDL_ERR_BAD_KEY : idl_group_power(group, peer, secret, out);
}

int
idl_group_agree(
	const struct idl_group *group, struct idl_span secret, struct idl_span peer, struct idl_buf *out)
{
	struct idl_buf shared = {0};
	int r = power_of_peer(group, peer, secret, &shared);

	idl_buf_free(out);
	if (r == IDL_OK && group->curve != NULL) {
		r = idl_group_compress(group, idl_buf_span(&shared), out);
	} else if (r == IDL_OK) {
		idl_buf_extend(out, group->numbers.p.len - shared.len);
		idl_buf_add_buf(out, &shared);
		r = idl_buf_status(out);
	}
	idl_buf_free(&shared);
	return r;
}

int
idl_group_compress(const struct idl_group *group, struct idl_span element, struct idl_buf *out)
{
	if (group->curve != NULL) {
		/* The x coordinate follows the byte that gives the form of the point. */
		if (!idl_skip(&element, 1))
			return IDL_ERR_BAD_KEY;
		return idl_buf_set(out, idl_span_first(element, group->numbers.p.len));
	}
	idl_buf_free(out);
	if (idl_buf_extend(out, idl_hash_len(IDL_SHA1)) == NULL)
		return IDL_ERR_MEMORY;
	return idl_digest(group->crypto, IDL_SHA1, idl_span_minimal(element), IDL_EMPTY, out->data);
}

int
idl_group_divide(const struct idl_group *group, struct idl_span a, struct idl_span b, struct idl_buf *out)
{
	BIGNUM *x, *y;
	int r = IDL_ERR_CRYPTO;

	BN_CTX_start(group->bn);
	x = idl_group_number(group, a);
	y = idl_group_number(group, b);
	if (group->order != NULL && x != NULL && y != NULL &&
		BN_mod_inverse(y, y, group->order, group->bn) != NULL &&
		BN_mod_mul(x, x, y, group->order, group->bn) == 1)
		r = idl_number_encode(x, group->numbers.order.len, out);
	BN_CTX_end(group->bn);
	return r;
}

int
idl_group_map_generic(
	struct idl_group *group, struct idl_span nonce, struct idl_span secret, struct idl_span peer)
{
	struct idl_buf shared = {0}, base = {0};
	int r;

	if ((r = power_of_peer(group, peer, secret, &shared)) == IDL_OK &&
		(r = idl_group_power(group, IDL_EMPTY, nonce, &base)) == IDL_OK)
		r = group->kind->combine(
			group, idl_buf_span(&base), idl_buf_span(&shared), &group->mapped_generator);
	idl_buf_free(&shared);
	idl_buf_free(&base);
	return r;
}

int
idl_group_map_integrated(struct idl_group *group, struct idl_span random)
{
	BIGNUM *number;
	int r = IDL_ERR_CRYPTO;

	if (group->domain == NULL || !idl_domain_maps_integrated(group->domain))
		return IDL_ERR_UNSUPPORTED;
	BN_CTX_start(group->bn);
	number = idl_group_number(group, random);
	if (number != NULL && BN_nnmod(number, number, group->prime, group->bn) == 1)
		r = group->kind->encode(group, number, &group->mapped_generator);
	BN_CTX_end(group->bn);
	return r;
}

bool
idl_domain_maps_integrated(const struct idl_domain *domain)
{
	/* The point encoding needs p = 3 mod 4, which P-224 alone lacks. */
	return !domain->ec || (idl_group_ec.encode != NULL && domain->nid != NID_secp224r1);
}
