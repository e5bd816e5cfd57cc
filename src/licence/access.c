/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/access.h"

#include <stdio.h>
#include <string.h>

#include "licence/master_file.h"
#include "licence/step.h"
#include "protocols/bap.h"

static struct idl_pace_choice
choice_in_form(struct idl_pace_choice choice, const struct idl_form *form)
{
	if ((form->traits & IDL_FORM_NO_ID) != 0)
		choice.parameter_id = IDL_NO_ID;
	return choice;
}

static int
go_where_pace_runs(struct idl_context *ctx, const struct idl_form *form)
{
	int r;

	if ((form->traits & IDL_FORM_EVERY_SELECT) != 0)
		return idl_select_master_in_every_form(ctx);
	if ((form->traits & IDL_FORM_IN_APPLICATION) == 0)
		return idl_select_master_file(ctx);
	r = idl_select_application_once(ctx);
	idl_session_set_place(ctx, IDL_SOMEWHERE);
	return r;
}

static int
run_pace(struct idl_context *ctx, struct idl_access_state *access, const struct idl_form *form)
{
	enum idl_password reference = ctx->input.can ? IDL_PASSWORD_CAN : IDL_PASSWORD_INPUT_STRING;
	struct idl_pace_choice choice = choice_in_form(access->method.pace, form);
	struct idl_key key;
	int r;

	if ((r = go_where_pace_runs(ctx, form)) != IDL_OK)
		return r;
	r = idl_derive_key(
		&ctx->crypto, choice.suite.cipher, idl_buf_span(&ctx->input.string), IDL_KEY_PASSWORD, &key);
	if (r == IDL_OK)
		r = idl_pace(&ctx->channel, &choice, reference, &key, &access->pace_result);
	idl_wipe(&key, sizeof(key));
	return r;
}

static int
run_bap(struct idl_context *ctx, const struct idl_form *form)
{
	const struct idl_input *input = &ctx->input;
	struct idl_span string = idl_buf_span(&input->string);
	size_t le = (form->traits & IDL_FORM_EXACT_LE) != 0 ? IDL_BAP_MESSAGE_LEN : IDL_SHORT_LE;
	enum idl_cmac cmac = ctx->settings->bap_cmac;
	struct idl_bap_keys keys;
	int r;

	if ((r = idl_select_application(ctx)) != IDL_OK)
		return r;
	if (input->seed)
		r = idl_bap_keys_from_seed(&ctx->crypto, input->bap, cmac, string, &keys);
	else
		r = idl_bap_keys(&ctx->crypto, input->bap, cmac, string, &keys);
	if (r == IDL_OK)
		r = idl_bap(&ctx->channel, &keys, le);
	idl_wipe(&keys, sizeof(keys));
	return r;
}

static void
start_search(struct idl_context *ctx, struct idl_access_state *access)
{
	enum idl_request request =
		access->method.protocol == IDL_ACCESS_PACE ? IDL_START_PACE : IDL_START_BAP;
	unsigned int usable = idl_all_forms(request);

	if (access->method.pace.parameter_id == IDL_NO_ID)
		usable &= ~idl_forms_with(request, IDL_FORM_NO_ID);
	idl_search_start(&access->search, &ctx->habits.forms, request, usable, 0, IDL_EFFORT_QUICK);
}

/* The chip stopped before it checked the password, so another try cannot count as a wrong password. */
static int
try_next_form(struct idl_context *ctx, struct idl_access_state *access, int error)
{
	struct idl_search *search = &access->search;
	bool first_pass = !idl_password_was_accepted(&access->password) && !access->forms_exhausted;
	bool answered = ctx->channel.last.sw != 0;
	unsigned int index = search->index;
	int r = idl_search_fail(search, &ctx->channel, error);

	if (first_pass && answered && search->index != index)
		ctx->progress++;
	if (r == IDL_OK)
		return idl_fail(&ctx->why, IDL_ERR_AGAIN, "%s", idl_explain(&ctx->why, error));
	if (r != IDL_ERR_REFUSED)
		return r;
	if (search->request == IDL_START_PACE)
		access->pace_unanswered = (search->usable & ~search->refused) != 0;
	idl_search_stop(search);
	access->forms_exhausted = true;
	return idl_fail(&ctx->why, error, "%s", idl_explain(&ctx->why, r));
}

static int
run_protocol(struct idl_context *ctx, struct idl_access_state *access)
{
	const struct idl_form *form;
	int r;

	if (!idl_search_is_running(&access->search))
		start_search(ctx, access);
	form = idl_search_form(&access->search);
	if ((form->traits & IDL_FORM_RESET) != 0 && (r = idl_reset_card(ctx)) != IDL_OK)
		return r;
	if (access->method.protocol == IDL_ACCESS_PACE)
		r = run_pace(ctx, access, form);
	else
		r = run_bap(ctx, form);
	if (r == IDL_OK) {
		idl_search_succeed(&access->search, &ctx->habits.forms);
		idl_password_succeed(&access->password);
		return IDL_OK;
	}
	if (!idl_error_allows_another_try(&ctx->channel, r))
		return r;
	if (idl_carried_password(&ctx->channel.last)) {
		r = idl_password_fail(ctx, &access->password, form, r);
		if (r != IDL_ERR_REFUSED)
			return r;
	}
	/* SELECT has forms of its own, so a lost answer to it says nothing about the form of PACE or BAP. */
	if (ctx->channel.last.ins == IDL_INS_SELECT && idl_error_is_retryable(r))
		return r;
	return try_next_form(ctx, access, r);
}

int
idl_access_reopen(struct idl_context *ctx, struct idl_access_state *access)
{
	int r = IDL_OK;

	/*
	 * A chip without access control gets keys from Chip Authentication, and some keep them until a reset.
	 */
	if (access->method.protocol != IDL_ACCESS_NONE)
		r = run_protocol(ctx, access);
	else if (idl_session_has_keys_on_chip(ctx))
		r = idl_reset_card(ctx);
	if (idl_sm_active(&ctx->channel.sm))
		idl_session_set_keys_on_chip(ctx, true);
	if (r == IDL_OK && idl_access_uses_pace_cam(access))
		r = idl_fetch_card_security(ctx, &access->card_security);
	if (r == IDL_OK)
		r = idl_select_application(ctx);
	idl_session_set_open(ctx, r == IDL_OK);
	return r;
}

static int
open_step(struct idl_context *ctx, void *access)
{
	return idl_access_reopen(ctx, access);
}

static void
record_method(struct idl_context *ctx, struct idl_access_method method)
{
	struct idl_dossier *dossier = &ctx->dossier;
	enum idl_cipher bap = ctx->input.bap;

	dossier->access = method.protocol;
	if (method.protocol == IDL_ACCESS_PACE)
		snprintf(dossier->suite, sizeof(dossier->suite), "%s", idl_pace_name(&method.pace).text);
	else if (method.protocol == IDL_ACCESS_BAP)
		snprintf(dossier->suite, sizeof(dossier->suite), "BAP-%d %s", (int)bap, idl_cipher_name(bap));
	else
		dossier->suite[0] = '\0';
	memcpy(ctx->last_suite, dossier->suite, sizeof(ctx->last_suite));
}

int
idl_access_open(struct idl_context *ctx, struct idl_access_state *access, struct idl_access_method method)
{
	record_method(ctx, method);
	access->method = method;
	access->forms_exhausted = false;
	idl_search_stop(&access->search);
	return idl_retry(ctx, open_step, access);
}

void
idl_access_free(struct idl_access_state *access)
{
	idl_pace_result_free(&access->pace_result);
	idl_transfer_free(&access->card_security);
	idl_wipe(access, sizeof(*access));
}

bool
idl_access_starts_pace(struct idl_context *ctx, struct idl_pace_choice choice, enum idl_password reference)
{
	const struct idl_request_forms *table = &idl_requests[IDL_START_PACE];
	unsigned int moves_the_chip = IDL_FORM_EVERY_SELECT | IDL_FORM_RESET | IDL_FORM_IN_APPLICATION;

	idl_disconnect(ctx);
	if (idl_select_master_in_every_form(ctx) != IDL_OK)
		return false;
	for (unsigned int i = 0; i < table->count; i++) {
		struct idl_pace_choice offer = choice_in_form(choice, &table->forms[i]);
		int r;

		if ((table->forms[i].traits & moves_the_chip) != 0)
			continue;
		if ((r = idl_pace_offer(&ctx->channel, &offer, reference)) == IDL_OK)
			return true;
		if (r == IDL_ERR_REMOVED) {
			idl_session_lose_card(ctx);
			break;
		}
	}
	return false;
}

struct idl_pace_needs
idl_pace_needs_of(const struct idl_context *ctx)
{
	const struct idl_channel *channel = &ctx->channel;
	size_t room = IDL_MIN(idl_channel_short_command(channel), idl_channel_short_answer(channel));

	return (struct idl_pace_needs){
		.room = ctx->habits.lengths.reader_extended ? IDL_EXTENDED_DATA : room};
}

struct idl_access_method
idl_access_method_of(const struct idl_access_state *access)
{
	return access->method;
}

bool
idl_access_uses_pace_cam(const struct idl_access_state *access)
{
	return access->method.protocol == IDL_ACCESS_PACE &&
		access->method.pace.suite.mapping == IDL_MAPPING_CHIP_AUTHENTICATION;
}

const struct idl_password_state *
idl_access_password(const struct idl_access_state *access)
{
	return &access->password;
}

const struct idl_pace_result *
idl_access_pace_result(const struct idl_access_state *access)
{
	return &access->pace_result;
}

bool
idl_access_pace_was_unanswered(const struct idl_access_state *access)
{
	return access->pace_unanswered;
}
