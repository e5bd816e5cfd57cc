/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Diffie-Hellman on a curve or modulo a prime, behind one interface. Scalars are big-endian
 * integers; elements are uncompressed points or minimal integers. Every element that comes in is
 * validated, and an invalid one gives IDL_ERR_BAD_KEY. Results replace the content of out.
 */

#ifndef IDL_CRYPTO_GROUP_H
#define IDL_CRYPTO_GROUP_H

#include "crypto/domain.h"

struct idl_group;

/* Returns IDL_ERR_POLICY for a domain that the host's OpenSSL leaves out. */
int idl_group_new(const struct idl_crypto *crypto, const struct idl_domain *domain, struct idl_group **out);
bool idl_group_is_allowed(const struct idl_crypto *crypto, const struct idl_domain *domain);
/*
 * Makes a group from the content of an AlgorithmIdentifier. Explicit parameters of a curve must equal a
 * standardized one. Those of a group modulo a prime need only be within the limits on size.
 */
int idl_group_from_algorithm(
	const struct idl_crypto *crypto, struct idl_span algorithm, struct idl_group **out);
/* Makes a group from a SubjectPublicKeyInfo, validates its public key, and points *element at that key. */
int idl_group_from_key(const struct idl_crypto *crypto, struct idl_span spki, struct idl_group **out,
	struct idl_span *element);
void idl_group_free(struct idl_group **group);

/* Returns NULL for a group that is not standardized. */
const struct idl_domain *idl_group_domain(const struct idl_group *group);
/*
 * Returns the numbers as minimal integers, and the generator as an element. They live as long as the group.
 */
struct idl_parameters idl_group_parameters(const struct idl_group *group);
unsigned int idl_group_bits(const struct idl_group *group);

int idl_group_check(const struct idl_group *group, struct idl_span element);
int idl_group_generate(const struct idl_group *group, struct idl_buf *secret, struct idl_buf *public_key);
/*
 * Raises an element to a scalar, or on a curve multiplies it. An empty element stands for the current
 * generator.
 */
int idl_group_power(
	const struct idl_group *group, struct idl_span element, struct idl_span scalar, struct idl_buf *out);
/* Computes the shared secret, at the width of the field. */
int idl_group_agree(
	const struct idl_group *group, struct idl_span secret, struct idl_span peer, struct idl_buf *out);
/* Comp() of BSI TR-03110: the x coordinate of a point, or SHA-1 of an integer. */
int idl_group_compress(const struct idl_group *group, struct idl_span element, struct idl_buf *out);
/* Computes a / b modulo the order, at the width of the order. */
int idl_group_divide(
	const struct idl_group *group, struct idl_span a, struct idl_span b, struct idl_buf *out);

/* PACE's Generic and Integrated Mapping. Each replaces the group's current generator. */
int idl_group_map_generic(
	struct idl_group *group, struct idl_span nonce, struct idl_span secret, struct idl_span peer);
int idl_group_map_integrated(struct idl_group *group, struct idl_span random);
bool idl_domain_maps_integrated(const struct idl_domain *domain);

#endif
