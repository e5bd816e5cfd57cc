/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/access.h"

#include <stdio.h>

#include "licence/master_file.h"
#include "licence/password.h"
#include "licence/select.h"
#include "licence/session.h"
#include "protocols/bap.h"

static int
go_where_pace_runs(struct idl_licence *licence, unsigned int traits)
{
	int r;

	if ((traits & IDL_FORM_EVERY_SELECT) != 0)
		return idl_select_master_in_every_form(licence);
	if ((traits & IDL_FORM_IN_APPLICATION) == 0)
		return idl_select_master_file(licence);
	r = idl_select_application_once(licence);
	licence->place = IDL_SOMEWHERE;
	return r;
}

static int
run_pace(struct idl_licence *licence, unsigned int traits)
{
	const struct idl_input *input = &licence->login.input;
	struct idl_access_state *access = &licence->login.access;
	enum idl_password reference = input->can ? IDL_PASSWORD_CAN : IDL_PASSWORD_INPUT_STRING;
	struct idl_pace_choice choice = access->pace;
	struct idl_key key;
	int r;

	if ((traits & IDL_FORM_NO_ID) != 0)
		choice.parameter_id = IDL_NO_ID;
	if ((r = go_where_pace_runs(licence, traits)) != IDL_OK)
		return r;
	r = idl_derive_key(
		&licence->crypto, choice.suite.cipher, idl_buf_span(&input->string), IDL_KEY_PASSWORD, &key);
	if (r == IDL_OK)
		r = idl_pace(&licence->channel, &choice, reference, &key, &access->pace_result);
	idl_wipe(&key, sizeof(key));
	return r;
}

static int
run_bap(struct idl_licence *licence, unsigned int traits)
{
	const struct idl_input *input = &licence->login.input;
	struct idl_span string = idl_buf_span(&input->string);
	size_t le = (traits & IDL_FORM_EXACT_LE) != 0 ? IDL_BAP_MESSAGE_LEN : IDL_SHORT_LE;
	enum idl_cmac cmac = licence->settings->bap_cmac;
	struct idl_bap_keys keys;
	int r;

	if ((r = idl_select_application(licence)) != IDL_OK)
		return r;
	if (input->seed)
		r = idl_bap_keys_from_seed(&licence->crypto, input->bap, cmac, string, &keys);
	else
		r = idl_bap_keys(&licence->crypto, input->bap, cmac, string, &keys);
	if (r == IDL_OK)
		r = idl_bap(&licence->channel, &keys, le);
	idl_wipe(&keys, sizeof(keys));
	return r;
}

static void
start_search(struct idl_licence *licence)
{
	struct idl_access_state *access = &licence->login.access;
	enum idl_request request =
		licence->login.dossier.access == IDL_ACCESS_PACE ? IDL_START_PACE : IDL_START_BAP;
	unsigned int usable = idl_all_forms(request);

	if (access->pace.parameter_id == IDL_NO_ID)
		usable &= ~idl_forms_with(request, IDL_FORM_NO_ID);
	idl_search_start(&access->search, &licence->habits.forms, request, usable, 0, IDL_EFFORT_QUICK);
}

/* The chip stopped before it judged the password, so another try gives nothing away. */
static int
try_next_form(struct idl_licence *licence, int error)
{
	struct idl_access_state *access = &licence->login.access;
	bool answered = licence->channel.last.sw != 0;
	unsigned int index = access->search.index;
	int r = idl_search_fail(&access->search, &licence->channel, error);

	if (answered && !access->accepted && !access->forms_exhausted && access->search.index != index)
		licence->progress++;
	if (r == IDL_OK)
		return idl_fail(&licence->why, IDL_ERR_AGAIN, "%s", idl_explain(&licence->why, error));
	if (r != IDL_ERR_REFUSED)
		return r;
	if (access->search.request == IDL_START_PACE)
		access->pace_unanswered = (access->search.usable & ~access->search.refused) != 0;
	access->search.usable = 0;
	access->forms_exhausted = true;
	return idl_fail(&licence->why, error, "%s", idl_explain(&licence->why, r));
}

static int
run_protocol(struct idl_licence *licence)
{
	struct idl_access_state *access = &licence->login.access;
	unsigned int traits;
	int r;

	if (access->search.usable == 0)
		start_search(licence);
	traits = idl_search_form(&access->search)->traits;
	if ((traits & IDL_FORM_RESET) != 0 && (r = idl_reset_card(licence)) != IDL_OK)
		return r;
	r = access->search.request == IDL_START_PACE ? run_pace(licence, traits) : run_bap(licence, traits);
	if (r == IDL_OK) {
		idl_search_succeed(&access->search, &licence->habits.forms);
		access->accepted = true;
		access->password_tries = 0;
		return IDL_OK;
	}
	if (!idl_error_may_be_mended(&licence->channel, r))
		return r;
	if (idl_carried_password(&licence->channel.last) &&
		(r = idl_judge_password(licence, r)) != IDL_ERR_REFUSED)
		return r;
	/* SELECT has forms of its own, so a lost answer to it says nothing of this one. */
	if (licence->channel.last.ins == IDL_INS_SELECT && idl_error_is_retryable(r))
		return r;
	return try_next_form(licence, r);
}

bool
idl_uses_pace_cam(const struct idl_licence *licence)
{
	const struct idl_login *login = &licence->login;

	return login->dossier.access == IDL_ACCESS_PACE &&
		login->access.pace.suite.mapping == IDL_MAPPING_CHIP_AUTHENTICATION;
}

int
idl_authenticate(struct idl_licence *licence, void *unused)
{
	struct idl_login *login = &licence->login;
	int r = IDL_OK;

	(void)unused;
	/* Chip Authentication has started a session, and on some chips only a reset ends it. */
	if (login->dossier.access == IDL_ACCESS_NONE && login->session_on_chip)
		r = idl_reset_card(licence);
	if (login->dossier.access != IDL_ACCESS_NONE)
		r = run_protocol(licence);
	login->session_on_chip |= idl_sm_active(&licence->channel.sm);
	if (r == IDL_OK && idl_uses_pace_cam(licence))
		r = idl_fetch_card_security(licence);
	if (r == IDL_OK)
		r = idl_select_application(licence);
	login->connected = r == IDL_OK;
	return r;
}

int
idl_open_with(struct idl_licence *licence, enum idl_access access, const char *suite)
{
	struct idl_dossier *dossier = &licence->login.dossier;

	dossier->access = access;
	snprintf(dossier->suite, sizeof(dossier->suite), "%s", suite);
	snprintf(licence->last_suite, sizeof(licence->last_suite), "%s", suite);
	licence->login.access.search.usable = 0;
	licence->login.access.forms_exhausted = false;
	return idl_retry(licence, idl_authenticate, NULL);
}

struct idl_pace_needs
idl_pace_needs_of(const struct idl_licence *licence)
{
	const struct idl_channel *channel = &licence->channel;
	size_t room = IDL_MIN(idl_channel_short_command(channel), idl_channel_short_answer(channel));

	return (struct idl_pace_needs){
		.room = licence->habits.lengths.reader_extended ? IDL_EXTENDED_DATA : room};
}
