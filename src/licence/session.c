/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The life of a licence object, and the recovery from faults. */

#include "licence/session.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void
start_channel(struct idl_licence *licence)
{
	licence->channel = (struct idl_channel){
		.transport = &licence->transport, .crypto = &licence->crypto, .why = &licence->why};
}

int
idl_licence_new(const struct idl_settings *settings, const struct idl_profiles *profiles,
	const struct idl_observer *observer, struct idl_licence **out)
{
	struct idl_licence *licence = calloc(1, sizeof(*licence));

	if ((*out = licence) == NULL)
		return IDL_ERR_MEMORY;
	licence->settings = settings;
	licence->profiles = profiles;
	licence->observer = *observer;
	start_channel(licence);
	return IDL_OK;
}

void
idl_forget_login(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;

	idl_channel_drop(&licence->channel);
	idl_credentials_free(&licence->credentials);
	idl_input_free(&login->input);
	idl_pace_result_free(&login->access.pace_result);
	idl_buf_free(&login->chip.terminal_id);
	idl_transfer_free(&login->card_security);
	idl_buf_free(&login->selection.directory);
	idl_buf_free(&login->selection.file);
	idl_transfer_free(&login->terminal.cvca);
	idl_dossier_free(&login->dossier);
	idl_wipe(login, sizeof(*login));
}

/* The roots go too, so that the next card meets the latest CRLs. */
void
idl_licence_forget_card(struct idl_licence *licence)
{
	idl_forget_login(licence);
	idl_trust_free(&licence->trust);
	idl_buf_free(&licence->aid);
	idl_buf_free(&licence->card_access.bytes);
	*licence = (struct idl_licence){.settings = licence->settings,
		.profiles = licence->profiles,
		.observer = licence->observer,
		.crypto = licence->crypto,
		.credentials_trouble = licence->credentials_trouble};
	start_channel(licence);
}

void
idl_licence_free(struct idl_licence **licence)
{
	struct idl_licence *l = *licence;

	if (l == NULL)
		return;
	idl_licence_forget_card(l);
	idl_crypto_close(&l->crypto);
	free(l);
	*licence = NULL;
}

const char *
idl_licence_explain(const struct idl_licence *licence, int error)
{
	return idl_explain(&licence->why, error);
}

struct idl_crypto *
idl_licence_crypto(struct idl_licence *licence)
{
	return &licence->crypto;
}

const struct idl_dossier *
idl_licence_dossier(const struct idl_licence *licence)
{
	return licence->login.complete ? &licence->login.dossier : NULL;
}

int
idl_require_login(struct idl_licence *licence)
{
	if (licence->gone)
		return IDL_ERR_REMOVED;
	return licence->login.complete
		? IDL_OK
		: idl_fail(&licence->why, IDL_ERR_LOCKED, "the licence is locked: it needs the input string");
}

int
idl_load_trust(struct idl_licence *licence)
{
	int r = IDL_OK;

	if (!licence->trust_loaded)
		r = idl_trust_load(
			&licence->crypto, &licence->settings->trust, &licence->trust, &licence->why);
	licence->trust_loaded = r == IDL_OK;
	return r;
}

int
idl_seek_signers(struct idl_licence *licence)
{
	int r;

	if (!idl_dossier_lacks_signer(&licence->login.dossier))
		return IDL_OK;
	/* A mistake in the setting stops the inspection, and not the login. */
	if ((r = idl_load_trust(licence)) != IDL_OK)
		return r == IDL_ERR_MEMORY ? r : IDL_OK;
	return idl_dossier_seek_signers(&licence->login.dossier, &licence->trust);
}

void
idl_start_listing(struct idl_licence *licence)
{
	licence->channel.budget = &licence->listing_budget;
}

void
idl_start_reading(struct idl_licence *licence)
{
	licence->reading_budget = IDL_MAX_READING_COMMANDS;
	licence->channel.budget = &licence->reading_budget;
}

void
idl_log(const struct idl_licence *licence, const char *format, ...)
{
	char text[2 * IDL_WHY_LEN];
	va_list args;

	if (licence->observer.log == NULL)
		return;
	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	licence->observer.log(licence->observer.arg, text);
}

bool
idl_error_is_external(int error)
{
	return error == IDL_ERR_TRANSMIT || error == IDL_ERR_RESET || error == IDL_ERR_INTERRUPTED ||
		error == IDL_ERR_REMOVED || error == IDL_ERR_MEMORY || error == IDL_ERR_CRYPTO;
}

void
idl_chip_auth_record_success(struct idl_licence *licence)
{
	struct idl_chip_auth_state *proof = &licence->login.chip;
	struct idl_check *check = &licence->login.dossier.checks[IDL_CHECK_CHIP];
	enum idl_cipher cipher = idl_requests[proof->request].forms[proof->present].cipher;

	if (!proof->unconfirmed || !licence->channel.keys_proven)
		return;
	proof->unconfirmed = false;
	proof->confirmed = true;
	idl_remember_form(&licence->habits.forms, proof->request, proof->present);
	idl_search_succeed(&proof->agreements[proof->present].search, &licence->habits.forms);
	proof->agreements[proof->present] = (struct idl_key_agreement){0};
	licence->login.dossier.chip_key_proven = true;
	if (cipher != 0)
		idl_findings_add(&licence->login.dossier.noted, "cipher_unannounced",
			"the chip runs Chip Authentication with %s, which DG14 does not name for its key",
			idl_cipher_name(cipher));
	if (check->result != IDL_FAILED)
		idl_check_set(check, IDL_PASSED, "the chip holds the %u-bit %s key in DG14 (%s%s)",
			proof->choice.bits, proof->choice.key->suite.ec ? "ECDH" : "DH",
			proof->choice.eap ? "EAP, " : "",
			idl_cipher_name(cipher != 0 ? cipher : proof->choice.cipher));
}

void
idl_disconnect(struct idl_licence *licence)
{
	idl_chip_auth_record_success(licence);
	idl_channel_drop(&licence->channel);
	licence->login.connected = false;
	licence->login.chip.unconfirmed = false;
	licence->place = IDL_SOMEWHERE;
}

int
idl_reset_card(struct idl_licence *licence)
{
	idl_disconnect(licence);
	if (licence->aid.len == 0 && !licence->expects_licence)
		return IDL_OK;
	licence->login.session_on_chip = false;
	idl_log(licence, "resetting the card");
	return licence->transport.reset(licence->transport.reader) == IDL_ERR_REMOVED ? IDL_ERR_REMOVED
										      : IDL_OK;
}

/* Another program's doings show under secure messaging as a fault. In the clear they would not show. */
void
idl_licence_reacquired(struct idl_licence *licence, bool was_reset)
{
	licence->login.session_on_chip &= !was_reset;
	if (was_reset || !idl_sm_active(&licence->channel.sm))
		idl_disconnect(licence);
}

void
idl_licence_removed(struct idl_licence *licence)
{
	idl_forget_login(licence);
	idl_buf_free(&licence->card_access.bytes);
	licence->gone = true;
}

/* The counts by which it shows whether a step got anywhere. */
struct mark {
	size_t progress, protected_answers, answers;
};

static struct mark
mark_of(const struct idl_licence *licence)
{
	return (struct mark){licence->progress, licence->channel.tally.intact, licence->channel.completed};
}

static enum idl_advance
advance_since(const struct idl_licence *licence, struct mark before)
{
	struct mark now = mark_of(licence);

	if (now.progress > before.progress)
		return IDL_ADVANCE_PROGRESS;
	if (now.protected_answers > before.protected_answers)
		return IDL_ADVANCE_PROTECTED_ANSWER;
	return now.answers > before.answers ? IDL_ADVANCE_ANSWER : IDL_ADVANCE_NONE;
}

static int
recover(struct idl_licence *licence, struct idl_fault_count *faults, struct mark before, int error)
{
	enum idl_recovery recovery = idl_count_fault(faults, advance_since(licence, before));
	bool listing = licence->channel.budget == &licence->listing_budget;

	idl_disconnect(licence);
	if (idl_channel_is_spent(&licence->channel))
		return idl_fail(&licence->why, IDL_ERR_TRANSMIT,
			"the chip takes more than the limit of %d commands",
			listing ? IDL_MAX_LISTING_COMMANDS : IDL_MAX_READING_COMMANDS);
	if (recovery == IDL_GIVE_UP)
		return idl_fail(&licence->why, IDL_ERR_TRANSMIT,
			"the link to the chip failed %u times, last with: %s", faults->all,
			idl_explain(&licence->why, error));
	idl_log(licence, "trying again after: %s", idl_explain(&licence->why, error));
	return recovery == IDL_RECOVER_BY_RESET ? idl_reset_card(licence) : IDL_OK;
}

int
idl_retry(struct idl_licence *licence, idl_step *step, void *arg)
{
	struct idl_fault_count faults = {0};
	struct mark before;
	int r;

	do {
		before = mark_of(licence);
		r = licence->gone ? IDL_ERR_REMOVED : step(licence, arg);
		idl_chip_auth_record_success(licence);
	} while (idl_error_is_retryable(r) && (r = recover(licence, &faults, before, r)) == IDL_OK);
	if (r == IDL_ERR_REMOVED)
		idl_licence_removed(licence);
	return r;
}

int
idl_run_transfer(struct idl_licence *licence, struct idl_transfer *transfer)
{
	size_t before = transfer->progress;
	bool secure = idl_sm_active(&licence->channel.sm);
	int r = idl_transfer_run(transfer, &licence->channel, &licence->habits, &licence->observer);

	licence->progress += transfer->progress - before;
	if (secure && !idl_sm_active(&licence->channel.sm))
		idl_disconnect(licence);
	return r;
}
