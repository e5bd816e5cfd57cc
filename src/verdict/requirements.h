/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a user demands of a licence beyond the verdict. */

#ifndef IDL_VERDICT_REQUIREMENTS_H
#define IDL_VERDICT_REQUIREMENTS_H

#include "verdict/entitlement.h"

/* Appends the conditions of a list that is separated by commas. */
int idl_requirements_parse(const char *list, struct idl_list *conditions, struct idl_why *why);
/* Returns the groups other than DG1 that have to be read to judge the conditions. */
unsigned int idl_requirements_groups(const struct idl_list *conditions);
/* Why a condition is not met, or NULL if it is. */
const char *idl_judge_requirement(const char *condition, const struct idl_dossier *dossier,
	const struct idl_entitlements *entitlements);

#endif
