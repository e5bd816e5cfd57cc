/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Issuer profiles, each of which describes the cards of one issuer (docs/profiles.md). */

#ifndef IDL_LDS_PROFILE_H
#define IDL_LDS_PROFILE_H

#include "lds/details.h"
#include "lds/input.h"

#define IDL_MAX_AID 16
#define IDL_MAX_PROFILES 64

struct idl_profile {
	char name[32];
	char country[IDL_COUNTRY_LEN + 1]; /* empty in a generic profile */
	uint8_t aid[IDL_MAX_AID];
	size_t aid_len;
	size_t max_read; /* 0 for no limit */
	struct idl_domestic_layout domestic;
};

struct idl_profiles {
	struct idl_profile *items;
	size_t count;
	const struct idl_profile *forced;
	struct idl_buf codes; /* lines for codes.c; the last one for a code counts */
};

static inline struct idl_span
idl_profile_aid(const struct idl_profile *profile)
{
	return idl_span(profile->aid, profile->aid_len);
}

/* Adds a copy of the profile, which replaces any of the same name. */
int idl_profiles_add(struct idl_profiles *profiles, const struct idl_profile *profile, struct idl_why *why);
/*
 * Makes the profile with that name or country apply to every licence. Call it once, after the last
 * idl_profiles_add().
 */
int idl_profiles_force(struct idl_profiles *profiles, const char *name, struct idl_why *why);
/* The forced profile, else the country's, else the generic one of the application, else NULL. */
const struct idl_profile *idl_profiles_select(
	const struct idl_profiles *profiles, struct idl_span country, struct idl_span aid);
void idl_profiles_free(struct idl_profiles *profiles);

#endif
