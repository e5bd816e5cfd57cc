/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/chip_authentication.h"

#include "lds/eap.h"
#include "licence/step.h"
#include "protocols/eap.h"

/* A DH key of more bits than this does not fit in a short APDU under secure messaging. */
#define MAX_SHORT_DH_BITS 1536

static void
choose_eap_cipher(const struct idl_context *ctx, struct idl_chip_auth_state *chip)
{
	struct idl_eap_info info;

	idl_com_eap(idl_buf_span(&ctx->dossier.files[IDL_EF_COM].bytes), &info);
	if (info.cipher != 0)
		chip->choice.cipher = info.cipher;
	else if (ctx->dossier.access == IDL_ACCESS_BAP)
		chip->choice.cipher = ctx->input.bap;
}

int
idl_chip_auth_choose_key(struct idl_context *ctx, struct idl_chip_auth_state *chip)
{
	struct idl_dossier *dossier = &ctx->dossier;
	struct idl_check *check = &dossier->checks[IDL_CHECK_CHIP];
	const struct idl_dossier_file *dg14 = &dossier->files[IDL_DG14];
	int r = idl_chip_auth_choose(&ctx->crypto, &dossier->infos, &chip->choice);

	if (r == IDL_OK && chip->choice.eap)
		choose_eap_cipher(ctx, chip);
	if (r == IDL_OK || r == IDL_ERR_MEMORY)
		return r;
	if (dg14->withheld)
		idl_check_set(check, IDL_FAILED, "the chip withholds a key file that EF.SOD lists: %s",
			dg14->failure.text);
	else if (dg14->failure.error != IDL_OK)
		idl_check_set(check, IDL_SKIPPED, "%s", dg14->failure.text);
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

/*
 * MSE:Set KAT names no cipher and is only for 3DES, which is also what ICAO implies if DG14 names no cipher.
 */
static void
plan_forms(struct idl_context *ctx, struct idl_chip_auth_state *chip)
{
	const struct idl_request_forms *table;

	chip->request = chip->choice.eap ? IDL_AGREE_ON_EAP_KEY : IDL_AGREE_ON_KEY;
	table = &idl_requests[chip->request];
	chip->usable = idl_all_forms(chip->request);
	if (!chip->choice.eap && chip->choice.cipher != IDL_3DES)
		chip->usable &= ~idl_forms_with(chip->request, IDL_FORM_SET_KAT);
	for (unsigned int i = 0; i < table->count; i++)
		if (table->forms[i].cipher != 0 && chip->choice.announced)
			chip->usable &= ~IDL_FORM_BIT(i);
	chip->present = ctx->habits.forms.of[chip->request].index;
	if ((chip->usable & IDL_FORM_BIT(chip->present)) == 0)
		chip->present = idl_first_form(chip->usable);
}

void
idl_chip_auth_plan(struct idl_context *ctx, struct idl_chip_auth_state *chip)
{
	const struct idl_chip_auth *choice = &chip->choice;
	bool precedes_terminal_auth =
		(choice->announced || choice->eap) && ctx->settings->terminal_key.len > 0;

	chip->due = choice->key != NULL && ctx->dossier.checks[IDL_CHECK_CHIP].result != IDL_FAILED;
	/* Once PACE-CAM has proven the key, only Terminal Authentication still needs Chip Authentication. */
	if (ctx->dossier.chip_key_proven && !precedes_terminal_auth)
		chip->due = false;
	chip->may_be_postponed = idl_dossier_lists(&ctx->dossier, IDL_DG13);
	plan_forms(ctx, chip);
}

static bool
has_long_key(const struct idl_chip_auth *choice)
{
	return !choice->key->suite.ec && choice->bits > MAX_SHORT_DH_BITS;
}

/*
 * If the command names no key, a chip with several could use another one, and would then look like a clone.
 */
static bool
has_only_one_key(const struct idl_security_infos *infos)
{
	size_t keys = 0;

	for (size_t i = 0; i < infos->count; i++)
		if (infos->entries[i].kind == IDL_INFO_CHIP_KEY || infos->entries[i].kind == IDL_INFO_EAP_KEY)
			keys++;
	return keys == 1 && !idl_offers_pace_cam(infos);
}

/* ICAO allows extended length for a key agreement even where the chip declares no buffer sizes. */
static void
start_search(struct idl_context *ctx, const struct idl_chip_auth_state *chip, struct idl_search *search)
{
	const struct idl_chip_auth *choice = &chip->choice;
	const struct idl_dossier *dossier = &ctx->dossier;
	unsigned int usable = idl_all_forms(IDL_SEND_KEY);

	if (!has_long_key(choice) || !ctx->habits.lengths.reader_extended)
		usable &= ~idl_forms_with(IDL_SEND_KEY, IDL_FORM_EXTENDED);
	if (choice->key_id == IDL_NO_ID || (!has_only_one_key(&dossier->infos) && !dossier->chip_key_proven))
		usable &= ~idl_forms_with(IDL_SEND_KEY, IDL_FORM_NO_ID);
	idl_search_start(search, &ctx->habits.forms, IDL_SEND_KEY, usable, 0, IDL_EFFORT_EVIDENCE);
}

/* A chip may refuse a key that is only for PACE-CAM, or a long one that has to come in a chain. */
static bool
may_refuse(const struct idl_context *ctx, const struct idl_chip_auth_state *chip)
{
	const struct idl_chip_auth *choice = &chip->choice;

	return (!choice->announced && idl_offers_pace_cam(&ctx->dossier.infos)) ||
		(has_long_key(choice) && !ctx->habits.lengths.reader_extended);
}

static bool
is_disproven(const struct idl_context *ctx, const struct idl_chip_auth_state *chip)
{
	unsigned int counts[IDL_AGREEMENT_STATES] = {0};

	for (unsigned int i = 0; i < IDL_COUNT(chip->agreements); i++)
		if ((chip->usable & IDL_FORM_BIT(i)) != 0)
			counts[chip->agreements[i].state]++;
	/*
	 * In EAP, silence under one way to derive the keys says nothing about the other way, and any cipher
	 * but 3DES is only our guess.
	 */
	if (chip->choice.eap && (chip->choice.cipher != IDL_3DES || counts[IDL_AGREEMENT_UNDELIVERED] > 0))
		return false;
	/* EF.COM names EAP's cipher, so without that file 3DES is a guess too. */
	if (chip->choice.eap && ctx->dossier.files[IDL_EF_COM].bytes.len == 0)
		return false;
	if (counts[IDL_AGREEMENT_SILENT] > 0)
		return counts[IDL_AGREEMENT_UNCLEAR] == 0;
	return counts[IDL_AGREEMENT_DENIED] == (unsigned int)__builtin_popcount(chip->usable) &&
		!may_refuse(ctx, chip);
}

static void
stop(struct idl_context *ctx, struct idl_chip_auth_state *chip, bool disproven, const char *cause)
{
	struct idl_check *check = &ctx->dossier.checks[IDL_CHECK_CHIP];

	chip->due = false;
	if (ctx->dossier.chip_key_proven)
		return;
	chip->refused = disproven;
	if (disproven)
		idl_check_set(check, IDL_FAILED, "the chip does not prove that it holds the key in DG14: %s",
			cause);
	else if (has_long_key(&chip->choice) && !ctx->habits.lengths.reader_extended)
		idl_check_set_unsupported(
			check, "the key needs extended length, which the reader does not offer (%s)", cause);
	else
		idl_check_set(
			check, IDL_SKIPPED, "Chip Authentication could not be carried through: %s", cause);
}

/*
 * Whether the chip answered the first command under the new keys as a chip does that has derived other keys.
 */
static bool
is_miss(const struct idl_context *ctx)
{
	const struct idl_exchange *last = &ctx->channel.last;

	if (!idl_session_awaits_confirmation(ctx))
		return false;
	return last->error == IDL_ERR_MAC ||
		(last->error == IDL_ERR_UNPROTECTED && idl_is_checking_error(last));
}

/* Returns IDL_OK if the next try of this form can follow in the same session. */
static int
count_failure(struct idl_context *ctx, struct idl_key_agreement *agreement, int error)
{
	enum idl_link_test_result result;
	int r;

	ctx->progress++;
	if (is_miss(ctx)) {
		idl_search_succeed(&agreement->search, &ctx->habits.forms);
		result = idl_link_test_count_miss(ctx, &agreement->silence);
		if (result == IDL_SIGNIFICANT)
			agreement->state = IDL_AGREEMENT_SILENT;
		else if (result == IDL_LINK_TOO_BAD)
			agreement->state = IDL_AGREEMENT_UNCLEAR;
		return IDL_ERR_AGAIN;
	}
	r = idl_search_fail(&agreement->search, &ctx->channel, error);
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
 * The forms take turns, so that the one that works is found before another has been tried to its end. Returns
 * false if no form is open, apart from the waiting ones.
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
should_postpone(const struct idl_chip_auth_state *chip)
{
	if (!chip->due || !chip->may_be_postponed || chip->confirmed)
		return false;
	return chip->lost_sessions >= IDL_MAX_OPTIONAL_FAILURES || chip->failures >= IDL_MIN_UNCLEAR_FAILURES;
}

/*
 * Chooses the form for the next try, or stops if none is left. Returns whether the session can still be used.
 */
static bool
choose_next_form(
	struct idl_context *ctx, struct idl_chip_auth_state *chip, bool in_session, const char *cause)
{
	if (in_session && take_turns(chip, chip->waiting))
		return true;
	if (!take_turns(chip, 0))
		stop(ctx, chip, is_disproven(ctx, chip), cause);
	return false;
}

/* Prepares the next try after a failure. Returns IDL_OK if that try can follow in the same session. */
static int
recover(struct idl_context *ctx, struct idl_chip_auth_state *chip, unsigned int flags, int error)
{
	struct idl_key_agreement *agreement = &chip->agreements[chip->present];
	const struct idl_search *search = &agreement->search;
	const struct idl_exchange *last = &ctx->channel.last;
	bool in_session = last->error == IDL_OK && idl_classify(last, search->history) != IDL_ANSWER_LOST;
	unsigned int index = search->index, round = search->round;
	struct idl_why cause;

	idl_fail(&cause, error, "%s", idl_explain(&ctx->why, error));
	if (count_failure(ctx, agreement, error) != IDL_OK)
		chip->waiting |= IDL_FORM_BIT(chip->present);
	/* An earlier session has proven the key, so a chip that lacks it now is another chip. */
	if (chip->confirmed && agreement->state == IDL_AGREEMENT_SILENT)
		return idl_fail(
			&ctx->why, IDL_ERR_REMOVED, "the chip no longer holds its key: the card was changed");
	chip->failures++;
	if (!in_session)
		chip->lost_sessions++;
	if (!idl_search_is_running(search) || search->index != index || search->round != round)
		in_session = choose_next_form(ctx, chip, in_session, cause.text);
	if ((flags & IDL_CHIP_AUTH_REQUIRED) == 0 && should_postpone(chip)) {
		stop(ctx, chip, false, cause.text);
		chip->postponed = true;
	}
	if (!in_session)
		return idl_fail(&ctx->why, IDL_ERR_AGAIN, "Chip Authentication: %s", cause.text);
	return IDL_OK;
}

/* The session calls this when an answer has verified under the new keys. */
static void
record_success(struct idl_context *ctx, void *arg)
{
	struct idl_chip_auth_state *chip = arg;
	struct idl_check *check = &ctx->dossier.checks[IDL_CHECK_CHIP];
	enum idl_cipher guessed = idl_requests[chip->request].forms[chip->present].cipher;
	enum idl_cipher cipher = guessed != 0 ? guessed : chip->choice.cipher;

	chip->confirmed = true;
	idl_remember_form(&ctx->habits.forms, chip->request, chip->present);
	idl_search_succeed(&chip->agreements[chip->present].search, &ctx->habits.forms);
	chip->agreements[chip->present] = (struct idl_key_agreement){0};
	ctx->dossier.chip_key_proven = true;
	if (guessed != 0)
		idl_findings_add(&ctx->dossier.noted, "cipher_unannounced",
			"the chip runs Chip Authentication with %s, which DG14 does not name for its key",
			idl_cipher_name(cipher));
	if (check->result != IDL_FAILED)
		idl_check_set(check, IDL_PASSED, "the chip holds the %u-bit %s key in DG14 (%s%s)",
			chip->choice.bits, chip->choice.key->suite.ec ? "ECDH" : "DH",
			chip->choice.eap ? "EAP, " : "", idl_cipher_name(cipher));
}

static int
agree_on_key(struct idl_context *ctx, struct idl_chip_auth_state *chip, bool confirm)
{
	struct idl_search *search = &chip->agreements[chip->present].search;
	struct idl_channel *channel = &ctx->channel;
	const struct idl_form *form = &idl_requests[chip->request].forms[chip->present];
	struct idl_chip_auth choice = chip->choice;
	unsigned int traits;
	int r;

	if (!idl_search_is_running(search))
		start_search(ctx, chip, search);
	traits = form->traits | idl_search_form(search)->traits;
	if ((traits & IDL_FORM_NO_ID) != 0)
		choice.key_id = IDL_NO_ID;
	if (form->cipher != 0)
		choice.cipher = form->cipher;
	channel->chain = (traits & IDL_FORM_EXTENDED) == 0;
	if (choice.eap)
		r = idl_eap_authenticate_chip(
			channel, &choice, (traits & IDL_FORM_HASHED_SECRET) != 0, ctx->settings->bap_cmac);
	else
		r = idl_chip_authenticate(
			channel, &choice, (traits & IDL_FORM_SET_KAT) != 0, &chip->terminal_id);
	if (r != IDL_OK)
		return r;
	idl_session_set_keys_on_chip(ctx, true);
	idl_session_await_confirmation(ctx, record_success, chip);
	if (!confirm)
		return IDL_OK;
	if ((r = idl_send_probe(ctx)) != IDL_OK)
		idl_fail(&ctx->why, r, "under the new keys, %s", idl_explain(&ctx->why, r));
	idl_session_check_confirmation(ctx);
	return r;
}

int
idl_chip_auth_run(struct idl_context *ctx, struct idl_chip_auth_state *chip, unsigned int flags)
{
	const struct idl_exchange *too_slow = idl_too_slow(ctx->resume, IDL_SLOW_CHIP_AUTHENTICATION);
	int r = IDL_OK, fatal;

	chip->waiting = 0;
	if (chip->due && too_slow != NULL)
		stop(ctx, chip, false, idl_explain_slowness(too_slow).text);
	while (chip->due && r == IDL_OK) {
		if ((r = idl_link_test_run(ctx, &chip->agreements[chip->present].silence)) != IDL_OK)
			return r;
		r = agree_on_key(ctx, chip, (flags & IDL_CHIP_AUTH_CONFIRM) != 0);
		if (r == IDL_OK)
			return r;
		if ((fatal = idl_fatal_error(ctx, r)) != IDL_OK)
			return fatal;
		r = recover(ctx, chip, flags, r);
	}
	return r;
}

void
idl_chip_auth_resume(struct idl_context *ctx, struct idl_chip_auth_state *chip)
{
	chip->postponed = chip->may_be_postponed = false;
	chip->due = true;
	idl_disconnect(ctx);
}

void
idl_chip_auth_free(struct idl_chip_auth_state *chip)
{
	idl_buf_free(&chip->terminal_id);
	idl_wipe(chip, sizeof(*chip));
}

bool
idl_chip_auth_is_due(const struct idl_chip_auth_state *chip)
{
	return chip->due;
}

bool
idl_chip_auth_is_postponed(const struct idl_chip_auth_state *chip)
{
	return chip->postponed;
}

bool
idl_chip_auth_was_refused(const struct idl_chip_auth_state *chip)
{
	return chip->refused;
}

bool
idl_chip_auth_is_announced(const struct idl_chip_auth_state *chip)
{
	return chip->choice.announced;
}

bool
idl_chip_auth_is_eap(const struct idl_chip_auth_state *chip)
{
	return chip->choice.eap;
}

struct idl_span
idl_chip_auth_terminal_id(const struct idl_chip_auth_state *chip)
{
	return idl_buf_span(&chip->terminal_id);
}
