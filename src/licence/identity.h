/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Notices that a later login has reached another licence than the first. The caller's objects describe the
 * first one, so the other has to be detected anew, even if no reader saw the change.
 */

#ifndef IDL_LICENCE_IDENTITY_H
#define IDL_LICENCE_IDENTITY_H

#include "licence/context.h"

struct idl_identity {
	uint8_t digest[IDL_MAX_DIGEST]; /* of the first EF.SOD that verified */
	bool known;
};

/* Compares the dossier's EF.SOD with the first one. If they differ, the card counts as gone. */
int idl_identity_check(struct idl_context *ctx, struct idl_identity *identity);
void idl_identity_forget(struct idl_identity *identity);

#endif
