/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/proofs.h"

#include "licence/connect.h"
#include "licence/session.h"

/* A chip that has passed one proof does not fail by refusing another, or by silence. */
static void
excuse_refusal(struct idl_dossier *dossier, enum idl_check_id refused, enum idl_check_id other)
{
	struct idl_check *check = &dossier->checks[refused];

	if (check->result == IDL_FAILED && dossier->checks[other].result == IDL_PASSED)
		check->result = IDL_SKIPPED;
}

int
idl_prove_chip(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;
	struct idl_dossier *dossier = &login->dossier;
	int r;

	if ((r = idl_retry(licence, idl_chip_auth_confirm, NULL)) != IDL_OK ||
		(r = idl_active_auth_run(licence)) != IDL_OK)
		return r;
	if (login->chip.postponed && dossier->checks[IDL_CHECK_ACTIVE].result != IDL_PASSED) {
		idl_chip_auth_take_up(licence);
		if ((r = idl_retry(licence, idl_chip_auth_confirm, NULL)) != IDL_OK)
			return r;
	}
	if (login->chip.refused)
		excuse_refusal(dossier, IDL_CHECK_CHIP, IDL_CHECK_ACTIVE);
	if (login->active.refused)
		excuse_refusal(dossier, IDL_CHECK_ACTIVE, IDL_CHECK_CHIP);
	return IDL_OK;
}
