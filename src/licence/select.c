/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/select.h"

#include "licence/context.h"
#include "licence/step.h"

struct plain_read {
	enum idl_place place;
	struct idl_transfer *transfer;
};

static int
send_select(struct idl_context *ctx, enum idl_request request, const struct idl_form *form)
{
	bool master = request == IDL_SELECT_MASTER_FILE;
	struct idl_span name = master ? IDL_MASTER_FILE_ID : idl_buf_span(&ctx->aid);
	struct idl_apdu apdu = idl_select_command(form, name);

	return idl_channel_call(
		&ctx->channel, master ? "SELECT MF" : "selecting the application", &apdu, NULL);
}

static int
select_by_search(struct idl_context *ctx, void *arg)
{
	const struct idl_exchange *last = &ctx->channel.last;
	struct idl_search *search = arg;
	int r;

	do {
		if ((r = send_select(ctx, search->request, idl_search_form(search))) == IDL_OK)
			return IDL_OK;
		r = idl_search_fail(search, &ctx->channel, r);
		/*
		 * In the clear we have no session to open again, so a status that ended an old one is no
		 * fault.
		 */
		if (r == IDL_ERR_AGAIN && !last->secure && idl_is_checking_error(last))
			r = IDL_OK;
	} while (r == IDL_OK);
	return r;
}

int
idl_select_application(struct idl_context *ctx)
{
	struct idl_search *search = &ctx->select.application;
	int r;

	if (idl_session_place(ctx) == IDL_IN_APPLICATION)
		return IDL_OK;
	if (!idl_search_is_running(search))
		idl_search_start(search, &ctx->habits.forms, IDL_SELECT_APPLICATION,
			idl_all_forms(IDL_SELECT_APPLICATION), 0, IDL_EFFORT_NORMAL);
	if ((r = select_by_search(ctx, search)) == IDL_OK) {
		idl_search_succeed(search, &ctx->habits.forms);
		idl_session_set_place(ctx, IDL_IN_APPLICATION);
	}
	if (r != IDL_ERR_REFUSED)
		return r;
	idl_search_stop(search);
	/* No form got an answer. That is a fault of the link, and idl_retry() decides when to give up. */
	if (search->sw == 0)
		return idl_fail(&ctx->why, IDL_ERR_AGAIN, "%s", idl_explain(&ctx->why, r));
	return r;
}

int
idl_select_application_once(struct idl_context *ctx)
{
	return send_select(
		ctx, IDL_SELECT_APPLICATION, idl_known_form(&ctx->habits.forms, IDL_SELECT_APPLICATION));
}

int
idl_select_master_file(struct idl_context *ctx)
{
	const struct idl_forms *forms = &ctx->habits.forms;
	const struct idl_form *form = idl_known_form(forms, IDL_SELECT_MASTER_FILE);
	const struct idl_exchange *last = &ctx->channel.last;
	struct idl_history history = {.form_has_worked = idl_any_form_works(forms, IDL_SELECT_MASTER_FILE)};
	int r;

	if (idl_session_place(ctx) == IDL_IN_MASTER)
		return IDL_OK;
	idl_disconnect(ctx);
	if ((form->traits & IDL_FORM_RESET) != 0)
		r = idl_reset_card(ctx);
	else
		r = send_select(ctx, IDL_SELECT_MASTER_FILE, form);
	if (r == IDL_ERR_REFUSED && idl_classify(last, history) == IDL_ANSWER_LOST)
		r = send_select(ctx, IDL_SELECT_MASTER_FILE, form);
	if (r == IDL_ERR_REFUSED && history.form_has_worked && !idl_is_checking_error(last))
		return idl_fail(&ctx->why, IDL_ERR_AGAIN, "%s", idl_explain(&ctx->why, r));
	if (r != IDL_OK && r != IDL_ERR_REFUSED)
		return r;
	idl_session_set_place(ctx, IDL_IN_MASTER);
	return IDL_OK;
}

void
idl_start_master_search(const struct idl_context *ctx, struct idl_search *search)
{
	enum idl_request request = IDL_SELECT_MASTER_FILE;
	unsigned int usable = idl_all_forms(request) & ~idl_forms_with(request, IDL_FORM_RESET);

	idl_search_start(search, &ctx->habits.forms, request, usable, 0, IDL_EFFORT_QUICK);
}

int
idl_select_master_by_search(struct idl_context *ctx, struct idl_search *search)
{
	idl_disconnect(ctx);
	return idl_retry(ctx, select_by_search, search);
}

int
idl_select_master_in_every_form(struct idl_context *ctx)
{
	struct idl_search search;
	int r;

	idl_start_master_search(ctx, &search);
	do {
		r = idl_select_master_by_search(ctx, &search);
	} while (r == IDL_OK && idl_search_skip(&search));
	if (r != IDL_OK && r != IDL_ERR_REFUSED)
		return r;
	idl_session_set_place(ctx, IDL_IN_MASTER);
	return IDL_OK;
}

static int
select_and_read(struct idl_context *ctx, void *arg)
{
	const struct plain_read *read = arg;
	int r = IDL_OK;

	if (read->place == IDL_IN_MASTER)
		r = idl_select_master_file(ctx);
	else if (read->place == IDL_IN_APPLICATION)
		r = idl_select_application(ctx);
	if (r != IDL_OK)
		return r;
	return idl_run_transfer(ctx, read->transfer);
}

int
idl_read_in_the_clear(struct idl_context *ctx, enum idl_place place, struct idl_transfer *transfer)
{
	struct plain_read read = {place, transfer};

	return idl_retry(ctx, select_and_read, &read);
}
