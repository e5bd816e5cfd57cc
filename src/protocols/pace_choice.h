/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which of the PACE suites that a chip offers can be run, and in what order to try them. */

#ifndef IDL_PROTOCOLS_PACE_CHOICE_H
#define IDL_PROTOCOLS_PACE_CHOICE_H

#include "crypto/domain.h"
#include "lds/security_infos.h"

#define IDL_MAX_PACE_CHOICES 4

struct idl_pace_choice {
	struct idl_pace_suite suite;
	const struct idl_domain *domain;
	int parameter_id; /* as the chip names the domain, or IDL_NO_ID */
};

struct idl_pace_choices {
	struct idl_pace_choice best[IDL_MAX_PACE_CHOICES]; /* strongest first */
	size_t count;
	const char *obstacle; /* why an entry was passed over; NULL if none was */
};

struct idl_suite_name {
	char text[48];
};

struct idl_pace_needs {
	size_t room;     /* the data bytes that the reader carries either way */
	bool with_proof; /* only Chip Authentication Mapping will do */
};

int idl_pace_choose(const struct idl_crypto *crypto, const struct idl_security_infos *infos,
	struct idl_pace_needs needs, struct idl_pace_choices *choices);
/* Rates the strongest PACE entry, whether it can be run or not. The number is only good for comparisons. */
int idl_pace_strength(
	const struct idl_crypto *crypto, const struct idl_security_infos *infos, uint64_t *strength);
struct idl_suite_name idl_pace_name(const struct idl_pace_choice *choice);

#endif
