/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/pace_cam.h"

#include <stdio.h>

#include "licence/access.h"
#include "licence/connect.h"
#include "licence/link_test.h"

static int
switch_to_pace_cam(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;
	struct idl_dossier *dossier = &login->dossier;
	struct idl_pace_choice before = login->access.pace;
	enum idl_access access = dossier->access;
	struct idl_pace_needs needs = {idl_pace_needs_of(licence).room, .with_proof = true};
	struct idl_pace_choices choices;
	char suite[sizeof(dossier->suite)];
	int r;

	if ((r = idl_pace_choose(&licence->crypto, &dossier->infos, needs, &choices)) != IDL_OK)
		return r;
	if (choices.count == 0 || login->input.string.len == 0 || login->input.seed) {
		idl_check_set_unsupported(&dossier->checks[IDL_CHECK_CHIP],
			"the PACE-CAM that DG14 announces cannot be run: %s",
			choices.count == 0 ? choices.obstacle : "there is no input string");
		return IDL_OK;
	}
	snprintf(suite, sizeof(suite), "%s", dossier->suite);
	idl_disconnect(licence);
	login->access.pace = choices.best[0];
	if ((r = idl_open_with(licence, IDL_ACCESS_PACE, idl_pace_name(&login->access.pace).text)) ==
			IDL_OK ||
		idl_error_is_external(r))
		return r;
	idl_check_set(&dossier->checks[IDL_CHECK_CHIP], IDL_SKIPPED,
		"the chip does not run the PACE-CAM that DG14 announces: %s", idl_explain(&licence->why, r));
	idl_disconnect(licence);
	login->access.pace = before;
	return idl_open_with(licence, access, suite);
}

/* The proof is checked also without the signer's certificate, which a later verifier may have. */
static bool
has_usable_card_security(const struct idl_dossier *dossier)
{
	return dossier->card_security.cms != NULL && dossier->card_security_check.result != IDL_FAILED;
}

/*
 * A key in DG14 that does not fit may be one for Chip Authentication, so only EF.CardSecurity can disprove.
 */
static int
check_proof(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;
	struct idl_dossier *dossier = &login->dossier;
	struct idl_security_infos infos;
	int r = idl_pace_check_proof(
		&licence->crypto, &login->access.pace, &login->access.pace_result, &dossier->infos);

	dossier->chip_key_proven = r == IDL_OK;
	if (r == IDL_OK || idl_error_is_external(r))
		return r;
	idl_security_infos_parse(
		has_usable_card_security(dossier) ? dossier->card_security.content : IDL_EMPTY, &infos);
	return idl_pace_check_proof(
		&licence->crypto, &login->access.pace, &login->access.pace_result, &infos);
}

/* No MAC covers the proof, so noise can corrupt it. */
static int
weigh_proof(struct idl_licence *licence, void *link_test)
{
	struct idl_dossier *dossier = &licence->login.dossier;
	struct idl_check *check = &dossier->checks[IDL_CHECK_CHIP];
	enum idl_link_test_result weight;
	int r = idl_connect(licence);

	if (r != IDL_OK || (r = idl_link_test_run(licence, link_test)) != IDL_OK ||
		idl_error_is_external(r = check_proof(licence)))
		return r;
	if (r == IDL_OK)
		idl_check_set(check, IDL_PASSED, "Chip Authentication Mapping, with a key that EF.SOD %s",
			dossier->chip_key_proven ? "covers" : "does not cover");
	else if (r == IDL_ERR_NOT_FOUND)
		idl_check_set(check, IDL_SKIPPED,
			"the key for Chip Authentication Mapping is not to be had: %s",
			has_usable_card_security(dossier) ? "EF.CardSecurity has none that can be used"
							  : dossier->card_security_check.reason);
	else if ((weight = idl_link_test_count_miss(licence, link_test)) == IDL_UNDECIDED)
		return idl_fail(&licence->why, IDL_ERR_AGAIN,
			"the proof of Chip Authentication Mapping does not verify");
	else if (weight == IDL_SIGNIFICANT)
		idl_check_set(check, IDL_FAILED,
			"the proof of Chip Authentication Mapping fits no key in EF.CardSecurity");
	else
		idl_check_set(check, IDL_SKIPPED,
			"the link is too bad to judge the proof of Chip Authentication Mapping");
	return IDL_OK;
}

int
idl_pace_cam_run(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;
	struct idl_link_test link_test = {0};
	int r = IDL_OK;

	if (!idl_uses_pace_cam(licence) && idl_offers_pace_cam(&login->dossier.infos) &&
		!login->chip.choice.announced)
		r = switch_to_pace_cam(licence);
	if (r != IDL_OK || !idl_uses_pace_cam(licence) || (r = idl_seek_signers(licence)) != IDL_OK)
		return r;
	return idl_retry(licence, weigh_proof, &link_test);
}
