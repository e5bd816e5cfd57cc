/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The members of a report that hold a dossier's groups, decoded. */

#ifndef IDL_VERDICT_DECODED_H
#define IDL_VERDICT_DECODED_H

#include "lds/profile.h"
#include "lds/value.h"
#include "verdict/dossier.h"

/* The groups that the member "licence" is made of. */
#define IDL_TEXT_GROUPS (IDL_BIT(IDL_DG1) | IDL_BIT(IDL_DG2) | IDL_BIT(IDL_DG3) | IDL_BIT(IDL_DG11))

/* How a dossier is shown. */
struct idl_view {
	const struct idl_profiles *profiles;
	idl_date day;
	bool show_sensitive;
	unsigned int hidden; /* groups that were read only to be checked */
};

/* They add the member "licence" or "groups", with "problems" in it for what is not as it should be. */
void idl_put_licence(struct idl_values *values, json_object *root, const struct idl_dossier *dossier,
	struct idl_view view);
void idl_put_groups(struct idl_values *values, json_object *root, const struct idl_dossier *dossier,
	struct idl_view view);
/* The issuer's profile, by the country in DG1; NULL if there is none that fits. */
const struct idl_profile *idl_dossier_profile(
	const struct idl_dossier *dossier, const struct idl_profiles *profiles);

#endif
