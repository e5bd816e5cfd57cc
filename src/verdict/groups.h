/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Describes EF.COM and the groups that hold no text. Only the JSON shows these descriptions. */

#ifndef IDL_VERDICT_GROUPS_H
#define IDL_VERDICT_GROUPS_H

#include "lds/value.h"
#include "verdict/decoded.h"

/* Adds the member "groups". The caller frees the problems that are left in values. */
void idl_put_groups(struct idl_values *values, struct idl_node *root, const struct idl_dossier *dossier,
	struct idl_view view);

#endif
