/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/card_access.h"

#include "lds/cvc.h"
#include "licence/file_forms.h"
#include "licence/step.h"

/* A chip that accepts this many forms of SELECT MF is taken to have obeyed one of them. */
#define CONVINCING_FORMS 2

static enum idl_need
need_at(enum idl_depth depth)
{
	if (depth == IDL_DEPTH_EVIDENCE)
		return IDL_NEED_ANY_FORM;
	if (depth == IDL_DEPTH_EVERY_FORM)
		return IDL_NEED_OPTIONAL;
	return IDL_NEED_FIRST_LOOK;
}

/* Looks in the chip's current directory. In the application, the file's identifiers are those of EF.CVCA. */
static int
look_here(struct idl_context *ctx, struct idl_card_access *card_access, enum idl_depth depth)
{
	struct idl_transfer transfer;
	int r;

	idl_transfer_init(&transfer, &idl_files[IDL_EF_CARD_ACCESS], true, need_at(depth));
	r = idl_read_in_the_clear(ctx, IDL_SOMEWHERE, &transfer);
	if (r == IDL_OK && idl_span_starts(idl_buf_span(&transfer.bytes), IDL_BYTES(IDL_TAG_CVC_ISSUER)))
		r = idl_fail(
			&ctx->why, IDL_ERR_LOCKED, "EF.CardAccess: the chip is still in the application");
	if (r == IDL_OK)
		idl_buf_move(&card_access->bytes, &transfer.bytes);
	else if (!idl_error_is_external(r) && r != IDL_ERR_NOT_FOUND)
		idl_log(ctx, "%s", idl_explain(&ctx->why, r));
	idl_transfer_free(&transfer);
	return r;
}

static bool
ends_the_search(int result)
{
	return result == IDL_OK || idl_error_is_external(result);
}

static int
look_after_reset(struct idl_context *ctx, struct idl_card_access *card_access, enum idl_depth depth)
{
	unsigned int reset = idl_first_form(idl_forms_with(IDL_SELECT_MASTER_FILE, IDL_FORM_RESET));
	int r;

	if ((r = idl_reset_card(ctx)) != IDL_OK || (r = look_here(ctx, card_access, depth)) != IDL_OK)
		return r;
	idl_remember_form(&ctx->habits.forms, IDL_SELECT_MASTER_FILE, reset);
	return IDL_OK;
}

/* Some chips refuse SELECT MF and obey it, and some show the file in the application too. */
static int
look_without_select(struct idl_context *ctx, struct idl_card_access *card_access, enum idl_depth depth)
{
	int r = look_here(ctx, card_access, depth);

	return ends_the_search(r) ? r : look_after_reset(ctx, card_access, depth);
}

static int
look_after_first_form(struct idl_context *ctx, struct idl_card_access *card_access, enum idl_depth depth)
{
	struct idl_forms *forms = &ctx->habits.forms;
	struct idl_search search;
	int r;

	idl_start_master_search(ctx, &search);
	if (depth == IDL_DEPTH_DETECTION)
		idl_search_start(&search, forms, search.request, IDL_FORM_BIT(0), 0, search.effort);
	else if (card_access->depth == IDL_DEPTH_DETECTION)
		idl_search_skip(&search); /* the chip has refused the first form during detection */
	r = idl_select_master_by_search(ctx, &search);
	if (r == IDL_ERR_REFUSED && depth > IDL_DEPTH_DETECTION) {
		r = look_without_select(ctx, card_access, IDL_DEPTH_EVERY_FORM);
		if (!idl_error_is_external(r))
			card_access->depth = IDL_DEPTH_EVERY_FORM;
		return r;
	}
	if (r != IDL_OK)
		return r;
	idl_guess_form(forms, search.request, search.index);
	if ((r = look_here(ctx, card_access, depth)) == IDL_OK)
		idl_search_succeed(&search, forms);
	card_access->not_found = r == IDL_ERR_NOT_FOUND;
	if (!idl_error_is_external(r))
		card_access->depth = IDL_DEPTH_FIRST_FORM;
	return r;
}

/*
 * A chip may accept a form of SELECT MF and stay where it is. No form leads out of the master file again, so
 * one look after all forms is as good as a look after each, but it does not show which form led there. If
 * the first accepted form seems to have changed nothing, the second is the best guess. A wrong guess shows
 * when PACE starts, which then tries the other forms.
 */
static int
look_after_every_form(struct idl_context *ctx, struct idl_card_access *card_access, enum idl_depth depth)
{
	struct idl_forms *forms = &ctx->habits.forms;
	unsigned int accepted[CONVINCING_FORMS] = {0}, count = 0;
	struct idl_search search;
	int r;

	idl_start_master_search(ctx, &search);
	do {
		r = idl_select_master_by_search(ctx, &search);
		if (r == IDL_OK && count < CONVINCING_FORMS)
			accepted[count++] = search.index;
	} while (r == IDL_OK && idl_search_skip(&search));
	if (idl_error_is_external(r))
		return r;
	if (count == 0)
		return look_without_select(ctx, card_access, depth);
	if ((r = look_here(ctx, card_access, depth)) == IDL_OK) {
		bool by_sfi = forms->of[IDL_SELECT_EF_IN_MASTER_FILE].index == IDL_BY_SFI;
		bool first_changed_nothing = by_sfi || !card_access->not_found;

		idl_remember_form(forms, search.request, accepted[first_changed_nothing ? count - 1 : 0]);
	}
	if (ends_the_search(r))
		return r;
	if (count == CONVINCING_FORMS && r == IDL_ERR_NOT_FOUND && depth < IDL_DEPTH_EVIDENCE)
		return r;
	return look_after_reset(ctx, card_access, depth);
}

int
idl_card_access_find(struct idl_context *ctx, struct idl_card_access *card_access, enum idl_depth depth)
{
	bool for_listing = depth <= IDL_DEPTH_FIRST_FORM;
	int r;

	if (idl_card_access_is_found(card_access) || card_access->depth >= depth)
		return IDL_OK;
	if (for_listing)
		r = look_after_first_form(ctx, card_access, depth);
	else
		r = look_after_every_form(ctx, card_access, depth);
	if (idl_error_is_external(r)) {
		/*
		 * A spent budget must not fail a listing: OpenSC would connect anew, and so get a new budget.
		 */
		if (for_listing && idl_channel_is_spent(&ctx->channel))
			return IDL_OK;
		return r;
	}
	if (card_access->depth < depth)
		card_access->depth = depth;
	if (r == IDL_OK || r == IDL_ERR_NOT_FOUND)
		idl_session_set_place(ctx, IDL_IN_MASTER);
	return IDL_OK;
}

int
idl_card_access_reread(struct idl_context *ctx, struct idl_card_access *card_access, bool *changed)
{
	struct idl_card_access first = *card_access;
	int r;

	*card_access = (struct idl_card_access){0};
	r = idl_card_access_find(ctx, card_access, IDL_DEPTH_EVIDENCE);
	*changed = !idl_span_equal(idl_buf_span(&first.bytes), idl_buf_span(&card_access->bytes));
	idl_card_access_free(&first);
	return r;
}

void
idl_card_access_free(struct idl_card_access *card_access)
{
	idl_buf_free(&card_access->bytes);
	*card_access = (struct idl_card_access){0};
}

bool
idl_card_access_is_found(const struct idl_card_access *card_access)
{
	return card_access->bytes.len > 0;
}

struct idl_span
idl_card_access_bytes(const struct idl_card_access *card_access)
{
	return idl_buf_span(&card_access->bytes);
}

bool
idl_card_access_is_settled(const struct idl_card_access *card_access)
{
	return idl_card_access_is_found(card_access) || card_access->depth >= IDL_DEPTH_EVERY_FORM;
}

/* Gives the status with which the chip answers for a file, or 0 if the answer was lost. */
static int
ask_for_file(struct idl_context *ctx, enum idl_file file, uint16_t *sw)
{
	const struct idl_exchange *last = &ctx->channel.last;
	const struct idl_form *form = idl_known_form(&ctx->habits.forms, IDL_SELECT_EF);
	int r = idl_select_file(&ctx->channel, form, &idl_files[file]);

	*sw = idl_classify(last, IDL_NO_HISTORY) == IDL_ANSWER_LOST ? 0 : last->sw;
	return idl_error_allows_another_try(&ctx->channel, r) ? IDL_OK : r;
}

int
idl_card_access_ask_for_sod(struct idl_context *ctx, const struct idl_card_access *card_access, uint16_t *sw)
{
	*sw = 0;
	if (idl_session_place(ctx) != IDL_IN_MASTER || !card_access->not_found)
		return IDL_OK;
	return ask_for_file(ctx, IDL_EF_SOD, sw);
}

void
idl_card_access_settle_absent(struct idl_card_access *card_access)
{
	card_access->depth = IDL_DEPTH_EVERY_FORM;
}

/* DG14 is known to be in the application, so a chip that has left it gives another status for that file. */
int
idl_card_access_was_in_reach(struct idl_context *ctx, bool *reached)
{
	uint16_t here, in_application = 0;
	int r = ask_for_file(ctx, IDL_DG14, &here);

	idl_disconnect(ctx);
	if (r == IDL_OK)
		r = idl_select_application_once(ctx);
	if (r == IDL_OK)
		r = ask_for_file(ctx, IDL_DG14, &in_application);
	*reached = here != 0 && in_application != 0 && here != in_application;
	return idl_error_allows_another_try(&ctx->channel, r) ? IDL_OK : r;
}
