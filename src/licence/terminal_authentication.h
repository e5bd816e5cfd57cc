/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Proves the terminal's rights to the chip. If that fails, the unprotected groups can still be read. */

#ifndef IDL_LICENCE_TERMINAL_AUTHENTICATION_H
#define IDL_LICENCE_TERMINAL_AUTHENTICATION_H

#include "licence/access.h"
#include "licence/chip_authentication.h"
#include "licence/credential_cache.h"
#include "protocols/cv_chain.h"

struct idl_terminal_auth_state {
	/* What Terminal Authentication builds on. These are NULL until it is planned. */
	const struct idl_access_state *access;
	const struct idl_chip_auth_state *chip;
	struct idl_credential_cache *credentials;

	bool due; /* every session runs Terminal Authentication */
	struct idl_search id_picc, long_command;
	unsigned int denied_links; /* the links of the chain that the chip has denied as the first one */
	struct idl_transfer cvca;
	struct idl_cv_chain chain; /* empty until the trust points have been looked for */
};

/* Decides whether every session runs Terminal Authentication. Call it after idl_chip_auth_plan(). */
void idl_terminal_auth_plan(struct idl_context *ctx, struct idl_terminal_auth_state *terminal,
	const struct idl_access_state *access, const struct idl_chip_auth_state *chip,
	struct idl_credential_cache *credentials);
/* Does nothing unless it is due. */
int idl_terminal_auth_run(struct idl_context *ctx, struct idl_terminal_auth_state *terminal);
/* Gives it up for this login, because Chip Authentication has been given up. */
void idl_terminal_auth_cancel(struct idl_context *ctx, struct idl_terminal_auth_state *terminal);
void idl_terminal_auth_free(struct idl_terminal_auth_state *terminal);

bool idl_terminal_auth_is_due(const struct idl_terminal_auth_state *terminal);
/* Whether DG14 or EF.CVCA has shown that the chip has Terminal Authentication. */
bool idl_terminal_auth_is_offered(const struct idl_dossier *dossier);
/* Reads EF.CVCA. It is no error if the chip has no such file. */
int idl_read_trust_points(struct idl_context *ctx, struct idl_terminal_auth_state *terminal);
/* DG7 and DG8 as a mask, without those that Terminal Authentication has opened. */
unsigned int idl_groups_without_right(
	const struct idl_context *ctx, const struct idl_terminal_auth_state *terminal);
/* Records why a group is locked, as the cause of IDL_ERR_LOCKED. */
void idl_explain_lock(
	struct idl_context *ctx, const struct idl_terminal_auth_state *terminal, enum idl_file group);

#endif
