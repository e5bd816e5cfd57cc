/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/open.h"

#include <stdio.h>

#include "licence/master_file.h"
#include "licence/select.h"
#include "licence/session.h"

static int
choose_pace_suites(struct idl_licence *licence, struct idl_pace_choices *choices)
{
	struct idl_security_infos infos;

	idl_security_infos_parse(idl_buf_span(&licence->card_access.bytes), &infos);
	return idl_pace_choose(&licence->crypto, &infos, idl_pace_needs_of(licence), choices);
}

/* IDL_ERR_UNSUPPORTED, with the cause, wherever PACE cannot be run and BAP may be tried. */
static int
open_with_pace(struct idl_licence *licence)
{
	struct idl_access_state *access = &licence->login.access;
	struct idl_pace_choices choices;
	int r;

	if ((r = choose_pace_suites(licence, &choices)) != IDL_OK)
		return r;
	if (choices.count > 0 && licence->login.input.string.len == 0)
		return IDL_ERR_LOCKED;
	r = idl_fail(&licence->why, IDL_ERR_UNSUPPORTED, "PACE cannot be run: %s",
		choices.obstacle != NULL ? choices.obstacle : "EF.CardAccess has no entry for it");
	for (size_t i = 0; i < choices.count; i++) {
		access->pace = choices.best[i];
		r = idl_open_with(licence, IDL_ACCESS_PACE, idl_pace_name(&access->pace).text);
		/* The chip has had the password, so BAP must not follow. */
		if (r == IDL_ERR_UNSUPPORTED)
			return idl_fail(&licence->why, IDL_ERR_REFUSED, "%s", licence->why.text);
		if (r != IDL_ERR_REFUSED || access->accepted)
			return r;
		r = idl_fail(&licence->why, IDL_ERR_UNSUPPORTED, "%s", licence->why.text);
		idl_disconnect(licence);
	}
	return r;
}

static int
read_in_application(struct idl_licence *licence, void *transfer)
{
	int r = idl_select_application(licence);

	return r != IDL_OK ? r : idl_run_transfer(licence, transfer);
}

/* What the chip says to a read of EF.SOD in the clear, which shows whether it has any access control. */
struct probe {
	bool done;
	int result;
	uint16_t first_sw; /* of the first form; 0 if that is not known */
};

static int
read_without_access(struct idl_licence *licence, enum idl_need need, struct probe *probe)
{
	struct idl_known_form *known = &licence->habits.forms.of[IDL_SELECT_EF];
	unsigned int first = known->index;
	struct idl_transfer transfer;
	int r;

	idl_transfer_init(&transfer, &idl_files[IDL_EF_SOD], false, need);
	idl_transfer_fix_size(&transfer, 1);
	r = idl_retry(licence, read_in_application, &transfer);
	*probe = (struct probe){true, r, transfer.select.first_sw};
	if (r == IDL_OK && known->index == first)
		probe->first_sw = IDL_SW_OK;
	if (r == IDL_ERR_LOCKED && transfer.select.index == first)
		probe->first_sw = IDL_SW_DENIED;
	/* A chip that says "locked" has understood the form, and here that costs no session to learn. */
	if (r == IDL_ERR_LOCKED && need == IDL_NEED_PROBE && known->state == IDL_FORM_UNKNOWN)
		*known = (struct idl_known_form){IDL_FORM_LIKELY, transfer.select.index};
	idl_transfer_free(&transfer);
	return r;
}

/*
 * Goes through every form of SELECT MF, unless the chip shows that the first has led out of the application.
 */
static int
seek_card_access(struct idl_licence *licence, struct probe *probe)
{
	const struct idl_card_access *card_access = &licence->card_access;
	uint16_t outside;
	int r = idl_card_access_seek(licence, IDL_DEPTH_FIRST_FORM);

	if (r != IDL_OK || card_access->bytes.len > 0 || card_access->depth >= IDL_DEPTH_EVERY_FORM)
		return r;
	if ((r = idl_card_access_ask_for_sod(licence, &outside)) != IDL_OK)
		return r;
	if (outside == IDL_SW_NOT_FOUND) {
		if ((r = idl_read_atr_info(licence, IDL_NEED_FIRST_LOOK)) != IDL_OK ||
			idl_error_is_external(r = read_without_access(licence, IDL_NEED_PROBE, probe)))
			return r;
		if (probe->first_sw != 0 && probe->first_sw != outside) {
			licence->card_access.depth = IDL_DEPTH_EVERY_FORM;
			return IDL_OK;
		}
	}
	licence->atr_info_sought = false;
	return idl_card_access_seek(licence, IDL_DEPTH_EVERY_FORM);
}

/* IDL_ERR_LOCKED unless the chip is open to all. */
static int
open_without_access_control(struct idl_licence *licence, enum idl_need need, struct probe probe)
{
	int r = probe.done ? probe.result : read_without_access(licence, need, &probe);

	/* A chip may stand open only because a session was never ended. */
	if (r == IDL_OK && licence->login.input.string.len > 0 && (r = idl_reset_card(licence)) == IDL_OK)
		r = read_without_access(licence, need, &probe);
	/*
	 * A locked chip may say "not found" too; so does an open one that a reset took out of the
	 * application.
	 */
	if (r == IDL_ERR_NOT_FOUND && licence->login.input.string.len == 0) {
		idl_disconnect(licence);
		r = read_without_access(licence, need, &probe);
	}
	if (r == IDL_OK)
		return idl_open_with(licence, IDL_ACCESS_NONE, "");
	return idl_error_is_external(r) ? r : IDL_ERR_LOCKED;
}

static int
open_without_pace(struct idl_licence *licence, struct probe probe)
{
	const struct idl_input *input = &licence->login.input;
	char suite[32];
	int r = open_without_access_control(licence, IDL_NEED_PROBE, probe);

	if (r != IDL_ERR_LOCKED || input->string.len == 0)
		return r;
	if (input->can)
		return idl_fail(&licence->why, IDL_ERR_REJECTED,
			"a CAN works only with PACE; give the MRZ or the input string");
	snprintf(suite, sizeof(suite), "BAP-%d %s", (int)input->bap, idl_cipher_name(input->bap));
	return idl_open_with(licence, IDL_ACCESS_BAP, suite);
}

static bool
starts_pace_with(struct idl_licence *licence, struct idl_pace_choice choice, enum idl_password reference)
{
	idl_disconnect(licence);
	if (idl_select_master_in_every_form(licence) != IDL_OK)
		return false;
	if (idl_pace_offer(&licence->channel, &choice, reference) == IDL_OK)
		return true;
	choice.parameter_id = IDL_NO_ID;
	return idl_pace_offer(&licence->channel, &choice, reference) == IDL_OK;
}

/* This sends no password. */
static bool
takes_only_the_can(struct idl_licence *licence)
{
	struct idl_pace_choices choices;

	if (licence->login.input.can || choose_pace_suites(licence, &choices) != IDL_OK || choices.count == 0)
		return false;
	return starts_pace_with(licence, choices.best[0], IDL_PASSWORD_CAN) &&
		!starts_pace_with(licence, choices.best[0], IDL_PASSWORD_INPUT_STRING);
}

/* EF.CardAccess comes in the clear, so noise may have hidden the entry that would work. */
static int
open_with_pace_or_reread(struct idl_licence *licence)
{
	struct idl_why cause;
	bool changed;
	int r = open_with_pace(licence);

	if (r != IDL_ERR_UNSUPPORTED)
		return r;
	cause = licence->why;
	if ((r = idl_card_access_reread(licence, &changed)) != IDL_OK)
		return r;
	licence->why = cause;
	return changed ? open_with_pace(licence) : IDL_ERR_UNSUPPORTED;
}

/*
 * Whether BAP's failure leaves it open if the chip has BAP at all. One that has only PACE says 6982 or the
 * like.
 */
static bool
may_lack_bap(const struct idl_licence *licence, int error)
{
	struct idl_exchange rejection = {.sw = licence->login.access.rejection};

	if (error != IDL_ERR_REJECTED)
		return error == IDL_ERR_UNSUPPORTED || error == IDL_ERR_REFUSED;
	if (licence->card_access.bytes.len > 0)
		return false;
	return licence->login.input.can || idl_subject_of(&rejection) == IDL_ABOUT_ACCESS;
}

/* The usual forms have found no way in. IDL_ERR_UNSUPPORTED if the others find none either. */
static int
open_in_any_form(struct idl_licence *licence, int bap_error)
{
	int r;

	idl_disconnect(licence);
	r = open_without_access_control(licence, IDL_NEED_ANY_FORM, (struct probe){0});
	if (r != IDL_ERR_LOCKED)
		return r;
	if (licence->login.input.seed || !may_lack_bap(licence, bap_error) ||
		licence->login.access.password_tries >= IDL_MAX_PASSWORD_TRIES)
		return IDL_ERR_UNSUPPORTED;
	if ((r = idl_card_access_seek(licence, IDL_DEPTH_EVIDENCE)) != IDL_OK)
		return r;
	return open_with_pace(licence);
}

int
idl_open_chip(struct idl_licence *licence)
{
	struct idl_why pace = {0}, cause;
	struct probe probe = {0};
	int r, error;

	if ((r = seek_card_access(licence, &probe)) != IDL_OK ||
		(r = idl_read_atr_info(licence, IDL_NEED_OPTIONAL)) != IDL_OK)
		return r;
	if (licence->atr_info_useless)
		idl_findings_add(&licence->login.dossier.noted, "buffer_sizes",
			"EF.ATR/INFO states no buffer sizes that allow extended length");
	if (licence->card_access.bytes.len > 0 && !licence->login.input.seed) {
		if ((r = open_with_pace_or_reread(licence)) != IDL_ERR_UNSUPPORTED)
			return r;
		pace = licence->why;
	}
	error = open_without_pace(licence, probe);
	if (error == IDL_OK && pace.error != IDL_OK)
		idl_findings_add(&licence->login.dossier.noted, "pace_not_run", "%s", pace.text);
	if (error == IDL_OK || error == IDL_ERR_LOCKED || idl_error_is_external(error))
		return error;
	idl_fail(&cause, error, "%s", idl_explain(&licence->why, error));
	if ((r = open_in_any_form(licence, error)) != IDL_ERR_UNSUPPORTED)
		return r;
	if (takes_only_the_can(licence))
		return idl_fail(&licence->why, IDL_ERR_REJECTED,
			"the chip takes only its CAN; give that as can:DIGITS (on a Dutch licence, the licence number)");
	if (licence->gone)
		return IDL_ERR_REMOVED;
	if (pace.error == IDL_OK)
		return idl_fail(&licence->why, error, "%s", cause.text);
	/* A reader makes up statuses for a chip that runs out of power while it computes. */
	if (licence->login.access.pace_unanswered && error != IDL_ERR_REJECTED)
		error = IDL_ERR_TRANSMIT;
	return idl_fail(&licence->why, error, "%s; %s", cause.text, pace.text);
}
