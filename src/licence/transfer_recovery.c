/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Decides what a failed command of a transfer is blamed on: its length, its form, or the file. */

#include "licence/file_forms.h"
#include "licence/transfer_parts.h"

/*
 * Whether SELECT got the same status as the read by short EF identifier, and it is one that some chips give
 * for a locked file.
 */
static bool
usual_forms_agree(const struct idl_search *search, const struct idl_exchange *select)
{
	enum idl_subject subject = idl_subject_of(select);

	return search->refused == IDL_FORM_BIT(IDL_BY_SFI) && select->sw == search->sw &&
		(subject == IDL_ABOUT_SESSION || subject == IDL_ABOUT_CURRENT_FILE);
}

/*
 * Whether this denial is one that the file's kind leads one to expect, and that another form would not
 * change.
 */
static bool
is_expected_denial(const struct idl_transfer *transfer, const struct idl_exchange *exchange)
{
	const struct idl_search *search = &transfer->select;
	bool form_works = idl_search_form_has_worked(search);
	bool selected = !idl_form_names_file(idl_search_form(search), 0);
	enum idl_subject subject = idl_subject_of(exchange);
	struct idl_history history = {0};

	if (transfer->need == IDL_NEED_REQUIRED || transfer->need == IDL_NEED_ANY_FORM)
		return false;
	/* Where a lock is possible but not expected, a denial without a MAC has to come twice. */
	if (transfer->need == IDL_NEED_LOCKABLE)
		history = search->history;
	/* EF.DIR may have records, which no form of READ BINARY reads. */
	if (transfer->layout == IDL_LAYOUT_LIST && exchange->sw == IDL_SW_OTHER_STRUCTURE)
		return true;
	if (transfer->need >= IDL_NEED_FIRST_LOOK && selected && usual_forms_agree(search, exchange))
		return true;
	if (idl_classify_failure(exchange, history) != IDL_ANSWER_DENIAL)
		return idl_transfer_is_optional(transfer) && selected && subject == IDL_ABOUT_INSTRUCTION;
	if (exchange->sw == IDL_SW_DENIED && (form_works || transfer->need == IDL_NEED_PROBE))
		return true;
	if (subject != IDL_ABOUT_ABSENCE && subject != IDL_ABOUT_ACCESS)
		return false;
	return transfer->need == IDL_NEED_FIRST_LOOK || (idl_transfer_is_optional(transfer) && selected);
}

/*
 * A chip may refuse SELECT just for its form, so an earlier "not found" for the short EF identifier is more
 * telling.
 */
static uint16_t
status_of_denial(const struct idl_transfer *transfer, const struct idl_exchange *last)
{
	if (last->sw == IDL_SW_OTHER_STRUCTURE || last->sw == IDL_SW_DENIED ||
		transfer->select.first_sw != IDL_SW_NOT_FOUND)
		return last->sw;
	return IDL_SW_NOT_FOUND;
}

static int
give_up(const struct idl_transfer_context *context, uint16_t sw)
{
	struct idl_transfer *transfer = context->transfer;
	struct idl_exchange refusal = {.sw = sw != 0 ? sw : context->channel->last.sw};
	size_t offset = transfer->bytes.len;
	int r = IDL_ERR_REFUSED;

	transfer->withheld = offset == 0 && idl_search_is_evidence(&transfer->select);
	if (refusal.sw == IDL_SW_DENIED)
		r = IDL_ERR_LOCKED;
	else if (offset == 0 && idl_subject_of(&refusal) == IDL_ABOUT_ABSENCE)
		r = IDL_ERR_NOT_FOUND;
	else if (offset > 0 && (idl_subject_of(&refusal) == IDL_ABOUT_END_OF_FILE || refusal.sw == IDL_SW_OK))
		r = IDL_ERR_MALFORMED;
	return idl_fail(context->channel->why, r, "%s (status %04X at offset %zu)",
		r == IDL_ERR_MALFORMED ? "it ends before its stated length" : idl_strerror(r), refusal.sw,
		offset);
}

/*
 * Moves on in a search. When a form is given up, the lengths are restored: shorter reads did not help in that
 * form, so their length was not at fault.
 */
static int
blame_form(const struct idl_transfer_context *context, struct idl_search *search, int error)
{
	struct idl_transfer *transfer = context->transfer;
	const struct idl_exchange *last = &context->channel->last;
	unsigned int index = search->index, round = search->round;
	int r;

	if (transfer->bytes.len == 0 && is_expected_denial(transfer, last))
		return give_up(context, status_of_denial(transfer, last));
	/*
	 * An optional file may well be absent, so that status is believed without a MAC and without a repeat.
	 */
	if (idl_transfer_is_optional(transfer) && idl_subject_of(last) == IDL_ABOUT_ABSENCE)
		search->history.form_has_worked = false;
	r = idl_search_fail(search, context->channel, error);
	if (search->index == index && search->round == round)
		return r;
	if (last->sw != 0)
		transfer->progress++;
	*context->lengths = transfer->lengths_before;
	transfer->length.pending = (struct idl_length_failure){0};
	if (search->round > 0)
		transfer->length.header_only = true;
	transfer->is_current = transfer->refused_since_select = false;
	if (r != IDL_ERR_REFUSED)
		return r;
	/*
	 * No form got an answer. That is a fault of the link, and the count of faults decides when to give
	 * up.
	 */
	if (search->sw == 0 && last->sw == 0) {
		idl_search_stop(search);
		return idl_fail(context->channel->why, error, "%s", idl_explain(context->channel->why, r));
	}
	return give_up(context, search->sw);
}

/* Whether a failed READ BINARY could have failed for its length. */
static bool
may_be_too_long(const struct idl_transfer_context *context, const struct idl_search *search,
	enum idl_answer_kind kind)
{
	const struct idl_transfer *transfer = context->transfer;

	if (transfer->length.header_only || transfer->length.asked <= IDL_HEADER_READ)
		return false;
	if (kind == IDL_ANSWER_LOST)
		return true;
	switch (idl_subject_of(&context->channel->last)) {
	case IDL_ABOUT_ANYTHING: /* which includes the execution errors */
	case IDL_ABOUT_LENGTH:
	case IDL_ABOUT_END_OF_FILE:
	case IDL_ABOUT_SESSION:
		return true;
	case IDL_ABOUT_CURRENT_FILE:
	case IDL_ABOUT_ABSENCE:
		return false;
	default:
		return transfer->bytes.len > 0 && search->history.form_has_worked;
	}
}

int
idl_transfer_recover_from_read(
	const struct idl_transfer_context *context, const struct idl_read_binary *read, int error)
{
	struct idl_transfer *transfer = context->transfer;
	struct idl_search *search = idl_transfer_reading_search(transfer);
	const struct idl_exchange *last = &context->channel->last;
	struct idl_history history;
	enum idl_answer_kind kind;

	if (idl_transfer_meets_end(transfer, last))
		return last->error == IDL_OK ? IDL_OK : error;
	/* Some chips drop their current file with a refusal. */
	if (idl_subject_of(last) == IDL_ABOUT_CURRENT_FILE && transfer->refused_since_select &&
		last->error == IDL_OK) {
		transfer->is_current = transfer->refused_since_select = false;
		return IDL_OK;
	}
	transfer->refused_since_select = idl_subject_of(last) != IDL_ABOUT_CURRENT_FILE;
	/* On some chips, a read by short EF identifier does not make the file the current one. */
	if (search == &transfer->select && read->file == 0 && !context->forms->reads_on)
		search->history.form_has_worked = false;
	history = search->history;
	if (!idl_length_has_worked(context->lengths, idl_transfer_position(transfer), &transfer->length))
		history.form_has_worked = false;
	kind = idl_classify_failure(last, history);
	if (!may_be_too_long(context, search, kind) ||
		(transfer->bytes.len == 0 && is_expected_denial(transfer, last)))
		return blame_form(context, search, error);
	switch (idl_length_fail(context->lengths, context->channel, kind, idl_transfer_position(transfer),
		&transfer->length)) {
	case IDL_LENGTH_KEPT:
		if (!last->after_refusal)
			search->history.previous_sw = last->sw;
		break;
	case IDL_LENGTH_SHORTENED:
		search->history.previous_sw = 0;
		transfer->progress++;
		break;
	case IDL_LENGTH_EXHAUSTED:
		transfer->length.header_only = true;
		break;
	}
	if (kind != IDL_ANSWER_LOST && last->error == IDL_OK)
		return IDL_OK;
	return idl_fail(
		context->channel->why, IDL_ERR_AGAIN, "%s", idl_explain(context->channel->why, error));
}

static void
note_refused_select(const struct idl_transfer_context *context)
{
	const struct idl_exchange *last = &context->channel->last;
	enum idl_subject subject = idl_subject_of(last);

	if (last->ins != IDL_INS_SELECT)
		return;
	if (subject == IDL_ABOUT_PARAMETERS || subject == IDL_ABOUT_LENGTH || subject == IDL_ABOUT_FUNCTION)
		context->forms->refused_selects |= IDL_FORM_BIT(context->transfer->select.index);
	/* Some of the file has been read, so it is there, and this is a chip that has no SELECT for files. */
	if (context->transfer->bytes.len > 0 && (subject == IDL_ABOUT_ABSENCE || subject == IDL_ABOUT_ACCESS))
		context->transfer->select.preferred =
			idl_forms_with(context->transfer->select.request, IDL_FORM_ODD);
}

int
idl_transfer_recover_from_select(const struct idl_transfer_context *context, int error)
{
	note_refused_select(context);
	return blame_form(context, &context->transfer->select, error);
}
