/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the codes of restrictions mean. */

#ifndef IDL_LDS_CODES_H
#define IDL_LDS_CODES_H

#include "lds/profile.h"

/* Gives each restriction its meaning. The profile may be NULL. */
void idl_explain_restrictions(struct idl_problems *problems, struct idl_categories *categories,
	const struct idl_profiles *profiles, const struct idl_profile *profile);

#endif
