/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the codes of restrictions mean. */

#ifndef IDL_LDS_CODES_H
#define IDL_LDS_CODES_H

#include "lds/profile.h"
#include "lds/value.h"

/* Gives each category in the list, and each of its periods, "meanings" beside "restrictions". The profile may
 * be NULL. */
void idl_explain_restrictions(struct idl_values *values, json_object *categories,
	const struct idl_profiles *profiles, const struct idl_profile *profile);

#endif
