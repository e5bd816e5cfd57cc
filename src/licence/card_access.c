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

/* Looks where the chip is. In the application, the same identifiers are those of EF.CVCA. */
static int
look_here(struct idl_licence *licence, enum idl_depth depth)
{
	struct idl_transfer transfer;
	int r;

	idl_transfer_init(&transfer, &idl_files[IDL_EF_CARD_ACCESS], true,
		depth == IDL_DEPTH_EVIDENCE ? IDL_NEED_ANY_FORM : IDL_NEED_OPTIONAL);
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

static int
look_after_form(struct idl_licence *licence, enum idl_depth depth, unsigned int form)
{
	int r = look_here(licence, depth);

	if (r == IDL_OK)
		idl_remember_form(&licence->habits.forms, IDL_SELECT_MASTER_FILE, form);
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

	return r != IDL_OK ? r : look_after_form(licence, depth, (unsigned int)__builtin_ctz(reset));
}

/* Some chips refuse SELECT MF and obey it, and some show the file in the application too. */
static int
look_without_select(struct idl_licence *licence, enum idl_depth depth)
{
	int r = look_here(licence, depth);

	return is_settled(r) ? r : look_after_reset(licence, depth);
}

/*
 * A chip may accept a form of SELECT MF and stay where it is. No form leads out of the master file again, so
 * one look after all the others is as good as one after each.
 */
static int
look_after_other_forms(struct idl_licence *licence, struct idl_search *search, enum idl_depth depth)
{
	unsigned int accepted = 1, second = 0;
	int r = IDL_OK;

	while (r == IDL_OK && idl_search_skip(search))
		if ((r = idl_select_master_by_search(licence, search)) == IDL_OK && ++accepted == 2)
			second = search->index;
	if (idl_error_is_external(r))
		return r;
	if (accepted > 1 && is_settled(r = look_after_form(licence, depth, second)))
		return r;
	if (accepted >= CONVINCING_FORMS && r != IDL_ERR_LOCKED && depth < IDL_DEPTH_EVIDENCE)
		return r;
	return look_after_reset(licence, depth);
}

static int
look_in_master_file(struct idl_licence *licence, enum idl_depth depth)
{
	struct idl_card_access *card_access = &licence->card_access;
	struct idl_search search;
	int r = IDL_OK;

	idl_start_master_search(licence, &search);
	if (depth == IDL_DEPTH_DETECTION)
		idl_search_start(
			&search, &licence->habits.forms, search.request, IDL_FORM_BIT(0), 0, search.effort);
	if (!card_access->first_form_is_useless)
		r = idl_select_master_by_search(licence, &search);
	if (r == IDL_ERR_REFUSED && depth > IDL_DEPTH_DETECTION)
		return look_without_select(licence, depth);
	if (r != IDL_OK)
		return r;
	if (!card_access->first_form_is_useless &&
		is_settled(r = look_after_form(licence, depth, search.index)))
		return r;
	card_access->first_form_is_useless = search.index == 0;
	if (depth <= IDL_DEPTH_LISTING)
		return IDL_ERR_NOT_FOUND;
	return look_after_other_forms(licence, &search, depth);
}

int
idl_card_access_seek(struct idl_licence *licence, enum idl_depth depth)
{
	struct idl_card_access *card_access = &licence->card_access;
	int r;

	if (card_access->bytes.len > 0 || card_access->depth >= depth)
		return IDL_OK;
	r = look_in_master_file(licence, depth);
	/* After a failed listing, OpenSC would connect anew, and so get round the budget. */
	if (idl_error_is_external(r) &&
		!(depth <= IDL_DEPTH_LISTING && idl_channel_is_spent(&licence->channel)))
		return r;
	card_access->depth = depth;
	if (r == IDL_OK || depth > IDL_DEPTH_LISTING)
		licence->place = IDL_IN_MASTER;
	return IDL_OK;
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

/* The status is 0 if the answer was lost. */
static int
ask_for_dg14(struct idl_licence *licence, uint16_t *sw)
{
	const struct idl_exchange *last = &licence->channel.last;
	int r = idl_select_file(&licence->channel, idl_known_form(&licence->habits.forms, IDL_SELECT_EF),
		&idl_files[IDL_DG14]);

	*sw = idl_classify(last, (struct idl_history){0}) == IDL_ANSWER_LOST ? 0 : last->sw;
	return idl_error_may_be_mended(&licence->channel, r) ? IDL_OK : r;
}

/* DG14 has been read, so a chip that is still in the application answers for it as it does there. */
int
idl_card_access_was_in_reach(struct idl_licence *licence, bool *reached)
{
	uint16_t here, in_application = 0;
	int r = ask_for_dg14(licence, &here);

	idl_disconnect(licence);
	if (r == IDL_OK && (r = idl_select_application_once(licence)) == IDL_OK)
		r = ask_for_dg14(licence, &in_application);
	*reached = here != 0 && in_application != 0 && here != in_application;
	return idl_error_may_be_mended(&licence->channel, r) ? IDL_OK : r;
}
