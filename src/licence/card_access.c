/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/card_access.h"

#include "lds/tags.h"
#include "licence/file_forms.h"
#include "licence/select.h"
#include "licence/session.h"

/* A chip that accepts this many forms of SELECT MF is taken to have obeyed one of them. */
#define CONVINCING_FORMS 2

static int
read_step(struct idl_licence *licence, void *transfer)
{
	return idl_run_transfer(licence, transfer);
}

static enum idl_need
need_at(enum idl_depth depth)
{
	if (depth == IDL_DEPTH_EVIDENCE)
		return IDL_NEED_ANY_FORM;
	return depth == IDL_DEPTH_EVERY_FORM ? IDL_NEED_OPTIONAL : IDL_NEED_FIRST_LOOK;
}

/* Looks where the chip is. In the application, the same identifiers are those of EF.CVCA. */
static int
look_here(struct idl_licence *licence, enum idl_depth depth)
{
	struct idl_transfer transfer;
	int r;

	idl_transfer_init(&transfer, &idl_files[IDL_EF_CARD_ACCESS], true, need_at(depth));
	r = idl_retry(licence, read_step, &transfer);
	if (r == IDL_OK && idl_span_starts(idl_buf_span(&transfer.bytes), IDL_BYTES(IDL_TAG_CVC_ISSUER)))
		r = idl_fail(
			&licence->why, IDL_ERR_LOCKED, "EF.CardAccess: the chip is still in the application");
	if (r == IDL_OK)
		idl_buf_move(&licence->card_access.bytes, &transfer.bytes);
	else if (!idl_error_is_external(r) && r != IDL_ERR_NOT_FOUND)
		idl_log(licence, "%s", idl_explain(&licence->why, r));
	idl_transfer_free(&transfer);
	return r;
}

static bool
is_settled(int result)
{
	return result == IDL_OK || idl_error_is_external(result);
}

static int
look_after_reset(struct idl_licence *licence, enum idl_depth depth)
{
	unsigned int reset = idl_forms_with(IDL_SELECT_MASTER_FILE, IDL_FORM_RESET);
	int r = idl_reset_card(licence);

	if (r == IDL_OK && (r = look_here(licence, depth)) == IDL_OK)
		idl_remember_form(
			&licence->habits.forms, IDL_SELECT_MASTER_FILE, (unsigned int)__builtin_ctz(reset));
	return r;
}

/* Some chips refuse SELECT MF and obey it, and some show the file in the application too. */
static int
look_without_select(struct idl_licence *licence, enum idl_depth depth)
{
	int r = look_here(licence, depth);

	return is_settled(r) ? r : look_after_reset(licence, depth);
}

static int
look_after_first_form(struct idl_licence *licence, enum idl_depth depth)
{
	struct idl_card_access *card_access = &licence->card_access;
	struct idl_forms *forms = &licence->habits.forms;
	struct idl_search search;
	int r;

	idl_start_master_search(licence, &search);
	if (depth == IDL_DEPTH_DETECTION)
		idl_search_start(&search, forms, search.request, IDL_FORM_BIT(0), 0, search.effort);
	else if (card_access->depth == IDL_DEPTH_DETECTION)
		idl_search_skip(&search);
	if ((r = idl_select_master_by_search(licence, &search)) == IDL_ERR_REFUSED &&
		depth > IDL_DEPTH_DETECTION) {
		if (!idl_error_is_external(r = look_without_select(licence, IDL_DEPTH_EVERY_FORM)))
			card_access->depth = IDL_DEPTH_EVERY_FORM;
		return r;
	}
	if (r != IDL_OK)
		return r;
	forms->of[search.request] = (struct idl_known_form){IDL_FORM_LIKELY, search.index};
	if ((r = look_here(licence, depth)) == IDL_OK)
		idl_search_succeed(&search, forms);
	card_access->not_found = r == IDL_ERR_NOT_FOUND;
	if (!idl_error_is_external(r))
		card_access->depth = IDL_DEPTH_FIRST_FORM;
	return r;
}

/*
 * A chip may accept a form of SELECT MF and stay where it is. No form leads out of the master file again, so
 * one look after all of them is as good as one after each. It does not show which form led there. If the
 * first is not the one, the second is the best guess, and PACE finds out.
 */
static int
look_after_every_form(struct idl_licence *licence, enum idl_depth depth)
{
	struct idl_forms *forms = &licence->habits.forms;
	unsigned int accepted[CONVINCING_FORMS] = {0}, count = 0;
	struct idl_search search;
	int r;

	idl_start_master_search(licence, &search);
	do {
		if ((r = idl_select_master_by_search(licence, &search)) == IDL_OK && count < CONVINCING_FORMS)
			accepted[count++] = search.index;
	} while (r == IDL_OK && idl_search_skip(&search));
	if (idl_error_is_external(r))
		return r;
	if (count == 0)
		return look_without_select(licence, depth);
	if ((r = look_here(licence, depth)) == IDL_OK) {
		bool by_sfi = forms->of[IDL_SELECT_EF_IN_MASTER_FILE].index == 0;
		bool first_stays = by_sfi || !licence->card_access.not_found;

		idl_remember_form(forms, search.request, accepted[first_stays ? count - 1 : 0]);
	}
	if (is_settled(r) ||
		(count == CONVINCING_FORMS && r == IDL_ERR_NOT_FOUND && depth < IDL_DEPTH_EVIDENCE))
		return r;
	return look_after_reset(licence, depth);
}

int
idl_card_access_seek(struct idl_licence *licence, enum idl_depth depth)
{
	struct idl_card_access *card_access = &licence->card_access;
	bool for_listing = depth <= IDL_DEPTH_FIRST_FORM;
	int r;

	if (card_access->bytes.len > 0 || card_access->depth >= depth)
		return IDL_OK;
	r = for_listing ? look_after_first_form(licence, depth) : look_after_every_form(licence, depth);
	/* After a failed listing, OpenSC would connect anew, and so get round the budget. */
	if (idl_error_is_external(r) && !(for_listing && idl_channel_is_spent(&licence->channel)))
		return r;
	if (idl_error_is_external(r) && depth == IDL_DEPTH_DETECTION)
		return IDL_OK;
	if (card_access->depth < depth)
		card_access->depth = depth;
	if (r == IDL_OK || r == IDL_ERR_NOT_FOUND)
		licence->place = IDL_IN_MASTER;
	return IDL_OK;
}

/* The status is 0 if the answer was lost. */
static int
ask_for_file(struct idl_licence *licence, enum idl_file file, uint16_t *sw)
{
	const struct idl_exchange *last = &licence->channel.last;
	const struct idl_form *form = idl_known_form(&licence->habits.forms, IDL_SELECT_EF);
	int r = idl_select_file(&licence->channel, form, &idl_files[file]);

	*sw = idl_classify(last, (struct idl_history){0}) == IDL_ANSWER_LOST ? 0 : last->sw;
	return idl_error_may_be_mended(&licence->channel, r) ? IDL_OK : r;
}

int
idl_card_access_ask_for_sod(struct idl_licence *licence, uint16_t *sw)
{
	*sw = 0;
	if (licence->place != IDL_IN_MASTER || !licence->card_access.not_found)
		return IDL_OK;
	return ask_for_file(licence, IDL_EF_SOD, sw);
}

int
idl_card_access_reread(struct idl_licence *licence, bool *changed)
{
	struct idl_card_access first = licence->card_access;
	int r;

	licence->card_access = (struct idl_card_access){0};
	r = idl_card_access_seek(licence, IDL_DEPTH_EVIDENCE);
	*changed = !idl_span_equal(idl_buf_span(&first.bytes), idl_buf_span(&licence->card_access.bytes));
	idl_buf_free(&first.bytes);
	return r;
}

/* DG14 has been read, so a chip that is still in the application answers for it as it does there. */
int
idl_card_access_was_in_reach(struct idl_licence *licence, bool *reached)
{
	uint16_t here, in_application = 0;
	int r = ask_for_file(licence, IDL_DG14, &here);

	idl_disconnect(licence);
	if (r == IDL_OK && (r = idl_select_application_once(licence)) == IDL_OK)
		r = ask_for_file(licence, IDL_DG14, &in_application);
	*reached = here != 0 && in_application != 0 && here != in_application;
	return idl_error_may_be_mended(&licence->channel, r) ? IDL_OK : r;
}
