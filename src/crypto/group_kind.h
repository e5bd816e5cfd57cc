/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What group.c needs from each kind of group. Not for use outside this folder. */

#ifndef IDL_CRYPTO_GROUP_KIND_H
#define IDL_CRYPTO_GROUP_KIND_H

#include <openssl/bn.h>
#include <openssl/ec.h>

#include "crypto/group.h"

struct idl_group_kind {
	int (*init)(struct idl_group *group, const struct idl_domain *domain);
	int (*check)(const struct idl_group *group, struct idl_span element);
	int (*power)(const struct idl_group *group, struct idl_span element, const BIGNUM *scalar,
		struct idl_buf *out);
	/* The group operation: adds two points, or multiplies two numbers. */
	int (*combine)(
		const struct idl_group *group, struct idl_span a, struct idl_span b, struct idl_buf *out);
	/*
	 * Maps a field element to a group element, for Integrated Mapping. NULL where the build leaves that
	 * out.
	 */
	int (*encode)(const struct idl_group *group, const BIGNUM *number, struct idl_buf *out);
};

struct idl_group {
	const struct idl_group_kind *kind;
	const struct idl_crypto *crypto;
	const struct idl_domain *domain;
	BN_CTX *bn;
	BIGNUM *prime;
	BIGNUM *order; /* NULL where PKCS #3 parameters leave it unknown */
	EC_GROUP *curve;
	struct {
		struct idl_buf p, a, b, g, order;
	} numbers;
	struct idl_buf mapped_generator;
};

extern const struct idl_group_kind idl_group_ec, idl_group_dh;

int idl_group_dh_init_explicit(struct idl_group *group, const struct idl_parameters *parameters);

/* These are in group_numbers.c. */
/* Returns a number from the group's BN_CTX, or NULL. Call it between BN_CTX_start() and BN_CTX_end(). */
BIGNUM *idl_group_number(const struct idl_group *group, struct idl_span bytes);
/* Replaces the content of out with a number of so many bytes. A width of 0 gives the minimal encoding. */
int idl_number_encode(const BIGNUM *number, size_t width, struct idl_buf *out);

#endif
