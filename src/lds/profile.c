/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/profile.h"

#include <stdlib.h>
#include <strings.h>

static struct idl_profile *
find(const struct idl_profiles *profiles, const char *name)
{
	for (size_t i = 0; i < profiles->count; i++)
		if (strcasecmp(profiles->items[i].name, name) == 0)
			return &profiles->items[i];
	return NULL;
}

int
idl_profiles_add(struct idl_profiles *profiles, const struct idl_profile *profile, struct idl_why *why)
{
	struct idl_profile *place = find(profiles, profile->name), *items;

	if (place == NULL) {
		if (profiles->count == IDL_MAX_PROFILES)
			return idl_fail(
				why, IDL_ERR_LIMIT, "past the limit of %d profiles", IDL_MAX_PROFILES);
		if ((items = realloc(profiles->items, (profiles->count + 1) * sizeof(*items))) == NULL)
			return IDL_ERR_MEMORY;
		profiles->items = items;
		place = &items[profiles->count++];
	}
	*place = *profile;
	return IDL_OK;
}

int
idl_profiles_force(struct idl_profiles *profiles, const char *name, struct idl_why *why)
{
	profiles->forced = find(profiles, name);
	if (profiles->forced == NULL)
		profiles->forced = idl_profiles_select(profiles, idl_span_text(name), IDL_EMPTY);
	if (profiles->forced != NULL)
		return IDL_OK;
	idl_fail(why, IDL_ERR_ARGUMENT, "there is no profile '%s'", name);
	for (size_t i = 0; i < profiles->count; i++)
		idl_fail(why, IDL_ERR_ARGUMENT, "%s%s %s", why->text, i == 0 ? "; there are" : ",",
			profiles->items[i].name);
	return IDL_ERR_ARGUMENT;
}

const struct idl_profile *
idl_profiles_select(const struct idl_profiles *profiles, struct idl_span country, struct idl_span aid)
{
	const struct idl_profile *generic = NULL;

	if (profiles->forced != NULL)
		return profiles->forced;
	/*
	 * The search starts at the end, because the user's own profiles are added last and take precedence.
	 */
	for (size_t i = profiles->count; i-- > 0;) {
		const struct idl_profile *profile = &profiles->items[i];

		if (country.len > 0 && idl_span_equal(idl_span_text(profile->country), country))
			return profile;
		if (generic == NULL && profile->country[0] == '\0' &&
			idl_span_equal(idl_profile_aid(profile), aid))
			generic = profile;
	}
	return generic;
}

void
idl_profiles_free(struct idl_profiles *profiles)
{
	free(profiles->items);
	idl_buf_free(&profiles->codes);
	*profiles = (struct idl_profiles){0};
}
