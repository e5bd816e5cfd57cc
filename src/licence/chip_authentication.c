/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/chip_authentication.h"

#include "lds/eap.h"
#include "licence/session.h"
#include "protocols/eap.h"

static void
choose_eap_cipher(struct idl_login *login)
{
	struct idl_eap_info info;

	idl_com_eap(idl_buf_span(&login->dossier.files[IDL_EF_COM].bytes), &info);
	if (info.cipher != 0)
		login->chip.choice.cipher = info.cipher;
	else if (login->dossier.access == IDL_ACCESS_BAP)
		login->chip.choice.cipher = login->input.bap;
}

int
idl_chip_auth_choose_key(struct idl_licence *licence)
{
	struct idl_dossier *dossier = &licence->login.dossier;
	struct idl_check *check = &dossier->checks[IDL_CHECK_CHIP];
	const struct idl_dossier_file *dg14 = &dossier->files[IDL_DG14];
	int r = idl_chip_auth_choose(&licence->crypto, &dossier->infos, &licence->login.chip.choice);

	if (r == IDL_OK && licence->login.chip.choice.eap)
		choose_eap_cipher(&licence->login);
	if (r == IDL_OK || r == IDL_ERR_MEMORY)
		return r;
	if (dg14->withheld)
		idl_check_set(check, IDL_FAILED, "the chip withholds a key file that EF.SOD lists: %s",
			dg14->trouble.text);
	else if (dg14->trouble.error != IDL_OK)
		idl_check_set(check, IDL_SKIPPED, "%s", dg14->trouble.text);
	else if (dossier->infos_damaged)
		idl_check_set_unsupported(check, "DG14 cannot be decoded");
	else if (r == IDL_ERR_NOT_FOUND && dossier->infos.eap)
		idl_check_set_unsupported(check, "DG14 names EAP, but has no key for it");
	else if (r == IDL_ERR_NOT_FOUND && dossier->infos.has_chip_key)
		idl_check_set_unsupported(check, "the licence has no key for Chip Authentication version 1");
	else if (r == IDL_ERR_NOT_FOUND)
		idl_check_set(check, IDL_SKIPPED, "the licence has no key for Chip Authentication version 1");
	else
		idl_check_set_unsupported(check, "the key in DG14 cannot be used: %s", idl_strerror(r));
	return IDL_OK;
}

/* MSE:Set KAT names no cipher, and is only for 3DES. That is also what ICAO implies where DG14 names none. */
static void
plan_forms(struct idl_licence *licence)
{
	struct idl_chip_auth_state *chip = &licence->login.chip;
	const struct idl_request_forms *table;

	chip->request = chip->choice.eap ? IDL_AGREE_ON_EAP_KEY : IDL_AGREE_ON_KEY;
	table = &idl_requests[chip->request];
	chip->usable = idl_all_forms(chip->request);
	if (!chip->choice.eap && chip->choice.cipher != IDL_3DES)
		chip->usable &= ~idl_forms_with(chip->request, IDL_FORM_SET_KAT);
	for (unsigned int i = 0; i < table->count; i++)
		if (table->forms[i].cipher != 0 && chip->choice.announced)
			chip->usable &= ~IDL_FORM_BIT(i);
	chip->present = licence->habits.forms.of[chip->request].index;
	if ((chip->usable & IDL_FORM_BIT(chip->present)) == 0)
		chip->present = (unsigned int)__builtin_ctz(chip->usable);
}

void
idl_chip_auth_plan(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;

	login->chip.due =
		login->chip.choice.key != NULL && login->dossier.checks[IDL_CHECK_CHIP].result != IDL_FAILED;
	/* With the proof made, Chip Authentication is needed only as the start of Terminal Authentication. */
	if (login->dossier.chip_key_proven)
		login->chip.due &= (login->chip.choice.announced || login->chip.choice.eap) &&
			licence->settings->terminal_key.len > 0;
	login->chip.may_be_postponed = idl_dossier_lists(&login->dossier, IDL_DG13);
	plan_forms(licence);
}

static bool
has_long_key(const struct idl_chip_auth *choice)
{
	return !choice->key->suite.ec && choice->bits > IDL_MIN_MODULUS_BITS * 3 / 2;
}

/* Without an identifier, a chip with several keys could take another, and would then look like a clone. */
static bool
has_only_one_key(const struct idl_security_infos *infos)
{
	size_t keys = 0;

	for (size_t i = 0; i < infos->count; i++)
		keys += infos->entries[i].kind == IDL_INFO_CHIP_KEY ||
			infos->entries[i].kind == IDL_INFO_EAP_KEY;
	return keys == 1 && !idl_offers_pace_cam(infos);
}

/* ICAO allows extended length for a key agreement even where the chip declares no buffer sizes. */
static void
start_search(struct idl_licence *licence, struct idl_search *search)
{
	const struct idl_chip_auth *choice = &licence->login.chip.choice;
	const struct idl_dossier *dossier = &licence->login.dossier;
	unsigned int usable = idl_all_forms(IDL_SEND_KEY);

	if (!has_long_key(choice) || !licence->habits.lengths.reader_extended)
		usable &= ~idl_forms_with(IDL_SEND_KEY, IDL_FORM_EXTENDED);
	if (choice->key_id == IDL_NO_ID || (!has_only_one_key(&dossier->infos) && !dossier->chip_key_proven))
		usable &= ~idl_forms_with(IDL_SEND_KEY, IDL_FORM_NO_ID);
	idl_search_start(search, &licence->habits.forms, IDL_SEND_KEY, usable, 0, IDL_EFFORT_EVIDENCE);
}

/* A chip may refuse a key that is only for PACE-CAM, or a long one that has to come in a chain. */
static bool
may_refuse(const struct idl_licence *licence)
{
	const struct idl_chip_auth *choice = &licence->login.chip.choice;

	return (!choice->announced && idl_offers_pace_cam(&licence->login.dossier.infos)) ||
		(has_long_key(choice) && !licence->habits.lengths.reader_extended);
}

static bool
is_disproven(const struct idl_licence *licence)
{
	const struct idl_chip_auth_state *chip = &licence->login.chip;
	unsigned int counts[IDL_AGREEMENT_STATES] = {0};

	for (unsigned int i = 0; i < IDL_COUNT(chip->agreements); i++)
		if ((chip->usable & IDL_FORM_BIT(i)) != 0)
			counts[chip->agreements[i].state]++;
	/* In EAP, silence under one seed says nothing of the other, and all but 3DES is our guess. */
	if (chip->choice.eap && (chip->choice.cipher != IDL_3DES || counts[IDL_AGREEMENT_UNDELIVERED] > 0))
		return false;
	if (counts[IDL_AGREEMENT_SILENT] > 0)
		return counts[IDL_AGREEMENT_UNCLEAR] == 0;
	return counts[IDL_AGREEMENT_DENIED] == (unsigned int)__builtin_popcount(chip->usable) &&
		!may_refuse(licence);
}

static void
stop(struct idl_licence *licence, bool disproven, const char *cause)
{
	struct idl_login *login = &licence->login;
	struct idl_check *check = &login->dossier.checks[IDL_CHECK_CHIP];

	if (login->terminal.due)
		idl_check_set(&login->dossier.checks[IDL_CHECK_TERMINAL], IDL_SKIPPED,
			"it needs Chip Authentication first");
	login->chip.due = login->terminal.due = false;
	if (login->dossier.chip_key_proven)
		return;
	login->chip.refused = disproven;
	if (disproven)
		idl_check_set(check, IDL_FAILED, "the chip does not prove that it holds the key in DG14: %s",
			cause);
	else if (has_long_key(&login->chip.choice) && !licence->habits.lengths.reader_extended)
		idl_check_set_unsupported(
			check, "the key needs extended length, which the reader does not offer (%s)", cause);
	else
		idl_check_set(
			check, IDL_SKIPPED, "Chip Authentication could not be carried through: %s", cause);
}

/* Whether the chip answered the first command under the new keys as one does that has other keys. */
static bool
is_miss(const struct idl_licence *licence)
{
	const struct idl_exchange *last = &licence->channel.last;

	if (!licence->login.chip.unconfirmed)
		return false;
	return last->error == IDL_ERR_MAC ||
		(last->error == IDL_ERR_UNPROTECTED && idl_is_checking_error(last));
}

/* IDL_OK if the next try can follow in this session. */
static int
count_failure(struct idl_licence *licence, struct idl_key_agreement *agreement, int error)
{
	enum idl_link_test_result result;
	int r;

	licence->progress++;
	if (is_miss(licence)) {
		idl_search_succeed(&agreement->search, &licence->habits.forms);
		if ((result = idl_link_test_count_miss(licence, &agreement->silence)) != IDL_UNDECIDED)
			agreement->state =
				result == IDL_SIGNIFICANT ? IDL_AGREEMENT_SILENT : IDL_AGREEMENT_UNCLEAR;
		return IDL_ERR_AGAIN;
	}
	r = idl_search_fail(&agreement->search, &licence->channel, error);
	if (r == IDL_OK || r == IDL_ERR_AGAIN)
		return r;
	if (agreement->silence.misses > 0)
		agreement->state = IDL_AGREEMENT_UNCLEAR;
	else if (idl_search_is_evidence(&agreement->search))
		agreement->state = IDL_AGREEMENT_DENIED;
	else
		agreement->state = IDL_AGREEMENT_UNDELIVERED;
	return IDL_ERR_AGAIN;
}

/*
 * The forms take turns, so that the one that works is found before another has been tried to its end. False
 * if none is open, leaving out those that wait.
 */
static bool
take_turns(struct idl_chip_auth_state *chip, unsigned int waiting)
{
	unsigned int candidates = (chip->confirmed ? IDL_FORM_BIT(chip->present) : chip->usable) & ~waiting;

	for (unsigned int step = 1; step <= IDL_COUNT(chip->agreements); step++) {
		unsigned int form = (chip->present + step) % IDL_COUNT(chip->agreements);

		if ((candidates & IDL_FORM_BIT(form)) != 0 &&
			chip->agreements[form].state == IDL_AGREEMENT_OPEN) {
			chip->present = form;
			return true;
		}
	}
	return false;
}

static bool
should_postpone(const struct idl_login *login)
{
	const struct idl_chip_auth_state *chip = &login->chip;

	return chip->may_be_postponed && !chip->confirmed && !login->terminal.due &&
		(chip->lost_sessions >= IDL_MAX_OPTIONAL_FAILURES ||
			chip->failures >= IDL_MIN_UNCLEAR_FAILURES);
}

/* Chooses the form for the next try, or stops. IDL_OK if that try can follow in this session. */
static int
plan_next_try(struct idl_licence *licence, bool same_form, bool in_session, const char *cause)
{
	struct idl_chip_auth_state *chip = &licence->login.chip;

	chip->failures++;
	if (!in_session)
		chip->lost_sessions++;
	if (!same_form && !(in_session && take_turns(chip, chip->waiting))) {
		in_session = false;
		if (!take_turns(chip, 0))
			stop(licence, is_disproven(licence), cause);
	}
	if (chip->due && should_postpone(&licence->login)) {
		stop(licence, false, cause);
		chip->postponed = true;
	}
	return in_session ? IDL_OK : idl_fail(&licence->why, IDL_ERR_AGAIN, "Chip Authentication: %s", cause);
}

static int
go_on_after(struct idl_licence *licence, int error)
{
	struct idl_chip_auth_state *chip = &licence->login.chip;
	struct idl_key_agreement *agreement = &chip->agreements[chip->present];
	const struct idl_search *search = &agreement->search;
	const struct idl_exchange *last = &licence->channel.last;
	bool in_session = last->error == IDL_OK && idl_classify(last, search->history) != IDL_ANSWER_LOST;
	struct idl_search before = *search;
	struct idl_why cause;
	bool same_form;

	idl_fail(&cause, error, "%s", idl_explain(&licence->why, error));
	if (count_failure(licence, agreement, error) != IDL_OK)
		chip->waiting |= IDL_FORM_BIT(chip->present);
	/* The proof stands, but it was not this chip's. */
	if (chip->confirmed && agreement->state == IDL_AGREEMENT_SILENT)
		return idl_fail(&licence->why, IDL_ERR_REMOVED,
			"the chip no longer holds its key: the card was changed");
	same_form = search->usable != 0 && search->index == before.index && search->round == before.round;
	return plan_next_try(licence, same_form, in_session, cause.text);
}

static int
agree_on_key(struct idl_licence *licence, bool confirm)
{
	struct idl_chip_auth_state *chip = &licence->login.chip;
	struct idl_search *search = &chip->agreements[chip->present].search;
	struct idl_channel *channel = &licence->channel;
	const struct idl_form *form = &idl_requests[chip->request].forms[chip->present];
	struct idl_chip_auth choice = chip->choice;
	unsigned int traits;
	int r;

	if (search->usable == 0)
		start_search(licence, search);
	traits = form->traits | idl_search_form(search)->traits;
	if ((traits & IDL_FORM_NO_ID) != 0)
		choice.key_id = IDL_NO_ID;
	if (form->cipher != 0)
		choice.cipher = form->cipher;
	channel->chain = (traits & IDL_FORM_EXTENDED) == 0;
	if (choice.eap)
		r = idl_eap_authenticate_chip(channel, &choice, (traits & IDL_FORM_HASHED_SECRET) != 0,
			licence->settings->bap_cmac);
	else
		r = idl_chip_authenticate(
			channel, &choice, (traits & IDL_FORM_SET_KAT) != 0, &chip->terminal_id);
	chip->unconfirmed = r == IDL_OK;
	licence->login.session_on_chip |= r == IDL_OK;
	if (r == IDL_OK && confirm && (r = idl_send_probe(licence)) != IDL_OK)
		idl_fail(&licence->why, r, "under the new keys, %s", idl_explain(&licence->why, r));
	idl_chip_auth_record_success(licence);
	return r;
}

int
idl_chip_auth_run(struct idl_licence *licence, bool confirm)
{
	struct idl_chip_auth_state *chip = &licence->login.chip;
	const struct idl_exchange *too_slow = idl_too_slow(licence->resume, IDL_SLOW_CHIP_AUTHENTICATION);
	int r = IDL_OK;

	chip->waiting = 0;
	if (chip->due && too_slow != NULL)
		stop(licence, false, idl_explain_slowness(too_slow).text);
	while (chip->due && r == IDL_OK) {
		if ((r = idl_link_test_run(licence, &chip->agreements[chip->present].silence)) != IDL_OK)
			return r;
		r = agree_on_key(licence, confirm);
		if (r == IDL_OK || idl_channel_is_spent(&licence->channel))
			return r;
		if (idl_error_is_external(r) && !idl_error_is_retryable(r))
			return r;
		r = go_on_after(licence, r);
	}
	return r;
}

void
idl_chip_auth_take_up(struct idl_licence *licence)
{
	struct idl_chip_auth_state *chip = &licence->login.chip;

	chip->postponed = chip->may_be_postponed = false;
	chip->due = true;
	idl_disconnect(licence);
}
