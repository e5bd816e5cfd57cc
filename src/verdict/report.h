/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A dossier as the JSON of docs/json.md, from which every other form of output is made. */

#ifndef IDL_VERDICT_REPORT_H
#define IDL_VERDICT_REPORT_H

#include "lds/profile.h"
#include "lds/value.h"
#include "verdict/dossier.h"

enum idl_report_part {
	IDL_REPORT_VERIFICATION = 1,
	IDL_REPORT_LICENCE = 2,
	IDL_REPORT_GROUPS = 4,
	IDL_REPORT_ALL = 7,
};

/* The groups that the member "licence" is made of. */
#define IDL_TEXT_GROUPS (IDL_BIT(IDL_DG1) | IDL_BIT(IDL_DG2) | IDL_BIT(IDL_DG3) | IDL_BIT(IDL_DG11))

/* How a dossier is shown. */
struct idl_view {
	const struct idl_profiles *profiles;
	idl_date day;
	bool show_sensitive;
	unsigned int hidden; /* groups that were read only to be checked */
};

int idl_report(
	const struct idl_dossier *dossier, struct idl_view view, unsigned int parts, json_object **report);

/* The issuer's profile, by the country in DG1; NULL if there is none that fits. */
const struct idl_profile *idl_dossier_profile(
	const struct idl_dossier *dossier, const struct idl_profiles *profiles);

#endif
