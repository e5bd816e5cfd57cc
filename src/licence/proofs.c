/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/proofs.h"

/*
 * A chip that has passed one proof is no clone, so its refusal of the other, or its silence, is no failure.
 */
static void
excuse_refusal(struct idl_dossier *dossier, enum idl_check_id refused, enum idl_check_id other)
{
	struct idl_check *check = &dossier->checks[refused];

	if (check->result == IDL_FAILED && dossier->checks[other].result == IDL_PASSED)
		check->result = IDL_SKIPPED;
}

int
idl_prove_chip(
	struct idl_context *ctx, struct idl_connection *connection, struct idl_active_auth_state *active)
{
	struct idl_chip_auth_state *chip = &connection->chip;
	struct idl_dossier *dossier = &ctx->dossier;
	int r;

	if ((r = idl_connection_prove_chip(ctx, connection)) != IDL_OK ||
		(r = idl_active_auth_run(ctx, connection, active)) != IDL_OK)
		return r;
	if (idl_chip_auth_is_postponed(chip) && dossier->checks[IDL_CHECK_ACTIVE].result != IDL_PASSED) {
		idl_chip_auth_resume(ctx, chip);
		if ((r = idl_connection_prove_chip(ctx, connection)) != IDL_OK)
			return r;
	}
	if (idl_chip_auth_was_refused(chip))
		excuse_refusal(dossier, IDL_CHECK_CHIP, IDL_CHECK_ACTIVE);
	if (idl_active_auth_was_refused(active))
		excuse_refusal(dossier, IDL_CHECK_ACTIVE, IDL_CHECK_CHIP);
	return IDL_OK;
}
