/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The standardized domain parameters, and the forms in which a card names them. */

#ifndef IDL_CRYPTO_DOMAIN_H
#define IDL_CRYPTO_DOMAIN_H

#include "crypto/context.h"

struct idl_domain {
	int id; /* as ICAO Doc 9303-11, 9.5.1 numbers them */
	const char *name;
	int nid;
	bool ec;
	unsigned int bits;
	unsigned int strength;
};

/* The numbers of a curve or, with p, g and perhaps the order, of a group modulo a prime. */
struct idl_parameters {
	bool ec;
	struct idl_span p, a, b, g, order;
};

#define IDL_MAX_DOMAIN_ID 18
/* Identifiers from here on name parameters that the card states itself. */
#define IDL_FIRST_EXPLICIT_ID 32

/* Returns NULL for an identifier that is not assigned. */
const struct idl_domain *idl_domain_by_id(int id);

/*
 * Reads the content of an AlgorithmIdentifier. Sets *named if that names a domain. If it has explicit
 * parameters, fills in *parameters and leaves *named NULL.
 */
int idl_domain_parse(
	struct idl_span algorithm, const struct idl_domain **named, struct idl_parameters *parameters);

#endif
