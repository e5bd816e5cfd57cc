/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* After the login: reads the groups, has the chip prove itself, and sets the verdict. */

#ifndef IDL_LICENCE_INSPECT_H
#define IDL_LICENCE_INSPECT_H

#include "licence/active_authentication.h"
#include "licence/roots.h"

struct idl_inspection {
	struct idl_active_auth_state active;
	size_t judged_at; /* the channel's count of commands at the verdict; 0 if there is no verdict */
};

/* Reads the files in the mask and those that the checks need, makes all checks, and sets the verdict. */
int idl_inspect(struct idl_context *ctx, struct idl_connection *connection, struct idl_roots *roots,
	struct idl_inspection *inspection, unsigned int files);
/*
 * Whether the verdict covers all groups, and no command has been sent since, which might have reached another
 * chip.
 */
bool idl_inspection_is_current(const struct idl_context *ctx, const struct idl_inspection *inspection);

#endif
