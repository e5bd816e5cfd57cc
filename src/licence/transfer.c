/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/transfer.h"

#include "base/limits.h"
#include "licence/file_forms.h"

/* Past this many requests, a chip must have given as many bytes a request. */
#define FREE_REQUESTS 256
#define MIN_BYTES_PER_REQUEST 16
#define SHORTEST_OBJECT 2
#define LOOKAHEAD 3
/* The first form of IDL_SELECT_EF. */
#define BY_SFI 0

struct run {
	struct idl_transfer *transfer;
	struct idl_channel *channel;
	struct idl_forms *forms;
	struct idl_lengths *lengths;
};

void
idl_transfer_init(struct idl_transfer *transfer, const struct idl_file_info *file, bool in_master_file,
	enum idl_need need)
{
	*transfer = (struct idl_transfer){.file = *file,
		.in_master_file = in_master_file,
		.need = need,
		.extent = {.len = SHORTEST_OBJECT}};
}

void
idl_transfer_fix_size(struct idl_transfer *transfer, size_t size)
{
	transfer->layout = IDL_LAYOUT_FIXED;
	transfer->extent = (struct idl_extent){size, true};
}

void
idl_transfer_free(struct idl_transfer *transfer)
{
	idl_buf_free(&transfer->bytes);
}

static bool
is_optional(const struct idl_transfer *transfer)
{
	return transfer->need >= IDL_NEED_OPTIONAL;
}

static bool
is_list(const struct idl_transfer *transfer)
{
	return transfer->layout == IDL_LAYOUT_LIST;
}

/* What follows the whole objects of a list. Padding counts as no object. */
static struct idl_span
rest_of_list(const struct idl_transfer *transfer, bool *has_last)
{
	struct idl_span rest = idl_buf_span(&transfer->bytes);
	struct idl_tlv object;

	*has_last = false;
	while (rest.len > 0 && rest.data[0] != 0x00 && idl_tlv_next(&rest, &object))
		*has_last |= object.tag == transfer->last_tag;
	return rest;
}

/* A read for the rest of one object can fetch the header of the next, unless none need follow. */
static size_t
lookahead(const struct idl_transfer *transfer)
{
	struct idl_span rest;
	bool has_last;

	if (!is_list(transfer) || transfer->no_lookahead)
		return 0;
	rest = rest_of_list(transfer, &has_last);
	if (rest.len == 0 || (transfer->last_tag != 0 && rest.data[0] == transfer->last_tag >> 8))
		return 0;
	return LOOKAHEAD;
}

static struct idl_read_position
position_of(const struct idl_transfer *transfer)
{
	return (struct idl_read_position){
		.in_master_file = transfer->in_master_file,
		.offset = transfer->bytes.len,
		.needed = transfer->extent.len - transfer->bytes.len,
		.likely = lookahead(transfer),
		.size_known = transfer->extent.exact,
	};
}

static void
end_here(struct idl_transfer *transfer)
{
	transfer->extent = (struct idl_extent){transfer->bytes.len, true};
}

/* A chip that wants a certain P2 for its application is likely to want it for files too. */
static void
start_select_search(const struct run *run, enum idl_request request)
{
	struct idl_transfer *transfer = run->transfer;
	const struct idl_known_form *known = &run->forms->of[request];
	uint8_t p2 = idl_known_form(run->forms, IDL_SELECT_APPLICATION)->p2;
	unsigned int usable = idl_forms_for_file(request, &transfer->file);
	unsigned int selects = ~idl_forms_with(request, IDL_FORM_SFI | IDL_FORM_FID) & usable;
	unsigned int likely = idl_forms_with_p2(request, p2) & ~run->forms->refused_selects;

	if (likely == 0)
		likely = selects & ~run->forms->refused_selects;
	/* An optional file is sought in the form that works, or by one SELECT in case it has no short
	 * identifier. */
	if (is_optional(transfer) && known->state == IDL_FORM_WORKS && transfer->bytes.len == 0) {
		unsigned int working = usable & IDL_FORM_BIT(known->index);

		usable = (working & selects) != 0 ? working
						  : working | idl_first_form(likely != 0 ? likely : selects);
	}
	idl_search_start(&transfer->select, run->forms, request, usable,
		likely != 0 ? IDL_FORM_BIT(BY_SFI) | likely : ~selects,
		transfer->need >= IDL_NEED_ANY_FORM ? IDL_EFFORT_QUICK : IDL_EFFORT_EVIDENCE);
}

/* The form that has worked in the master file is likely to work in the application. */
static void
start_searches(const struct run *run)
{
	struct idl_transfer *transfer = run->transfer;
	enum idl_request request = transfer->in_master_file ? IDL_SELECT_EF_IN_MASTER_FILE : IDL_SELECT_EF;
	struct idl_known_form *known = &run->forms->of[request];
	struct idl_known_form in_master_file = run->forms->of[IDL_SELECT_EF_IN_MASTER_FILE];

	if (known->state == IDL_FORM_UNKNOWN && in_master_file.state == IDL_FORM_WORKS)
		*known = (struct idl_known_form){IDL_FORM_LIKELY, in_master_file.index};
	if (transfer->select.usable == 0)
		start_select_search(run, request);
	if (transfer->far.usable == 0)
		idl_search_start(&transfer->far, run->forms, IDL_READ_PAST_7FFF,
			idl_forms_for_file(IDL_READ_PAST_7FFF, &transfer->file), 0, IDL_EFFORT_NORMAL);
}

/* The search whose form the next READ BINARY takes. */
static struct idl_search *
search_for_reading(struct idl_transfer *transfer)
{
	bool odd = (idl_search_form(&transfer->select)->traits & IDL_FORM_ODD) != 0;

	return transfer->bytes.len > IDL_MAX_EVEN_OFFSET && !odd ? &transfer->far : &transfer->select;
}

/* Padding, or the end of the file, follows the last object of a list. */
static void
measure_list(struct idl_transfer *transfer)
{
	struct idl_extent next = {SHORTEST_OBJECT, false};
	bool has_last;
	struct idl_span rest = rest_of_list(transfer, &has_last);

	if (has_last) {
		end_here(transfer);
		return;
	}
	if (rest.len > 0 &&
		(rest.data[0] == 0x00 || rest.data[0] == 0xff || idl_tlv_measure(rest, &next) != IDL_OK)) {
		end_here(transfer);
		return;
	}
	transfer->extent = (struct idl_extent){transfer->bytes.len - rest.len + next.len, false};
	if (transfer->extent.len <= transfer->bytes.len || transfer->extent.len > IDL_MAX_EVEN_OFFSET)
		end_here(transfer);
}

static int
append(struct idl_transfer *transfer, const struct idl_buf *data, struct idl_why *why)
{
	int r;

	idl_buf_add_buf(&transfer->bytes, data);
	if ((r = idl_buf_status(&transfer->bytes)) != IDL_OK)
		return r;
	if (is_list(transfer))
		measure_list(transfer);
	else if (!transfer->extent.exact)
		r = idl_tlv_measure(idl_buf_span(&transfer->bytes), &transfer->extent);
	if (r == IDL_ERR_LIMIT)
		return idl_fail(why, r, "it exceeds the limit of %zu bytes, or of nesting", IDL_MAX_FILE);
	if (r != IDL_OK)
		return idl_fail(why, r, "%s", idl_strerror(r));
	/* A file may be padded past its object. */
	if (transfer->extent.exact)
		idl_buf_truncate(&transfer->bytes, transfer->extent.len);
	return IDL_OK;
}

static void
remember_forms(const struct run *run, const struct idl_read_binary *read)
{
	struct idl_transfer *transfer = run->transfer;
	struct idl_search *select = &transfer->select;
	bool is_another = select->known.state != IDL_FORM_WORKS || select->known.index != select->index;

	transfer->found_by_sfi = (idl_search_form(select)->traits & IDL_FORM_SFI) != 0;
	if (search_for_reading(transfer) == &transfer->far)
		idl_search_succeed(&transfer->far, run->forms);
	/* One optional file that needs another form says nothing of the others. */
	if (is_optional(transfer) && is_another && select->known.state == IDL_FORM_WORKS && read->offset == 0)
		return;
	if (!transfer->in_master_file && is_another)
		run->forms->reads_on = false;
	if (!transfer->in_master_file && (read->file == 0 || read->odd))
		run->forms->reads_on = true;
	idl_search_succeed(select, run->forms);
}

static int
keep_data(const struct run *run, const struct idl_read_binary *read, const struct idl_buf *data)
{
	struct idl_transfer *transfer = run->transfer;
	const struct idl_exchange *last = &run->channel->last;
	int r;

	remember_forms(run, read);
	transfer->is_current = true;
	transfer->refused_since_select = false;
	transfer->unconfirmed |= !last->authenticated || idl_has_warning(last);
	transfer->progress += data->len;
	if ((r = append(transfer, data, run->channel->why)) != IDL_OK)
		return r;
	idl_length_succeed(run->lengths, position_of(transfer), &transfer->length, data->len);
	transfer->lengths_before = *run->lengths;
	if (is_list(transfer) && last->sw == IDL_SW_END_OF_FILE)
		end_here(transfer);
	/* The list has probably ended, and the shortest read shows that on every chip. */
	if (is_list(transfer) && data->len < read->le)
		transfer->length.header_only = true;
	return IDL_OK;
}

/* After a SELECT: whether the short EF identifier was denied before, or both got one status for a locked
 * file. */
static bool
usual_forms_agree(const struct idl_transfer *transfer, const struct idl_exchange *select)
{
	const struct idl_search *search = &transfer->select;
	enum idl_subject subject = idl_subject_of(&(struct idl_exchange){.sw = search->sw});

	if (search->refused != IDL_FORM_BIT(BY_SFI) || !idl_is_checking_error(select))
		return false;
	if (subject == IDL_ABOUT_ABSENCE || subject == IDL_ABOUT_ACCESS)
		return transfer->need == IDL_NEED_FIRST_LOOK;
	return select->sw == search->sw &&
		(subject == IDL_ABOUT_SESSION || subject == IDL_ABOUT_CURRENT_FILE);
}

/* Whether this denial is one that the file's kind leads one to expect, and that another form would not
 * change. */
static bool
is_expected_denial(const struct idl_transfer *transfer, const struct idl_exchange *exchange)
{
	const struct idl_search *search = &transfer->select;
	bool form_works = search->known.state == IDL_FORM_WORKS && search->known.index == search->index;
	bool selected = !idl_form_names_file(idl_search_form(search), 0);
	enum idl_subject subject = idl_subject_of(exchange);
	struct idl_history history = {0};

	if (transfer->need == IDL_NEED_LOCKABLE)
		history = search->history;
	if (transfer->need == IDL_NEED_REQUIRED || transfer->need == IDL_NEED_ANY_FORM)
		return false;
	/* EF.DIR may have records, which no form of READ BINARY reads. */
	if (transfer->layout == IDL_LAYOUT_LIST && exchange->sw == IDL_SW_OTHER_STRUCTURE)
		return true;
	if (transfer->need >= IDL_NEED_FIRST_LOOK && selected && usual_forms_agree(transfer, exchange))
		return true;
	if (idl_classify_failure(exchange, history) != IDL_ANSWER_DENIAL)
		return is_optional(transfer) && selected && subject == IDL_ABOUT_INSTRUCTION;
	if (exchange->sw == IDL_SW_DENIED && (form_works || transfer->need == IDL_NEED_PROBE))
		return true;
	return is_optional(transfer) && selected &&
		(subject == IDL_ABOUT_ABSENCE || subject == IDL_ABOUT_ACCESS);
}

/* SELECT may be turned down for its form, so "not found" for the short EF identifier can say more. */
static uint16_t
status_of_denial(const struct idl_transfer *transfer, const struct idl_exchange *last)
{
	bool is_locked = last->sw == IDL_SW_DENIED && transfer->need != IDL_NEED_FIRST_LOOK;

	if (last->sw == IDL_SW_OTHER_STRUCTURE || is_locked || transfer->select.first_sw != IDL_SW_NOT_FOUND)
		return last->sw;
	return IDL_SW_NOT_FOUND;
}

static int
give_up(const struct run *run, uint16_t sw)
{
	struct idl_transfer *transfer = run->transfer;
	struct idl_exchange refusal = {.sw = sw != 0 ? sw : run->channel->last.sw};
	size_t offset = transfer->bytes.len;
	int r = IDL_ERR_REFUSED;

	transfer->withheld = offset == 0 && idl_search_is_evidence(&transfer->select);
	if (refusal.sw == IDL_SW_DENIED)
		r = IDL_ERR_LOCKED;
	else if (offset == 0 && idl_subject_of(&refusal) == IDL_ABOUT_ABSENCE)
		r = IDL_ERR_NOT_FOUND;
	else if (offset > 0 && (idl_subject_of(&refusal) == IDL_ABOUT_END_OF_FILE || refusal.sw == IDL_SW_OK))
		r = IDL_ERR_MALFORMED;
	return idl_fail(run->channel->why, r, "%s (status %04X at offset %zu)",
		r == IDL_ERR_MALFORMED ? "it ends before its stated length" : idl_strerror(r), refusal.sw,
		offset);
}

/* Moves on in a search. Shorter reads did not help in the form that is left, so their length was not at
 * fault. */
static int
blame_form(const struct run *run, struct idl_search *search, int error)
{
	struct idl_transfer *transfer = run->transfer;
	const struct idl_exchange *last = &run->channel->last;
	unsigned int index = search->index, round = search->round;
	int r;

	if (search == &transfer->select && transfer->bytes.len == 0 && is_expected_denial(transfer, last)) {
		search->denied = false;
		return give_up(run, status_of_denial(transfer, last));
	}
	if (is_optional(transfer) && idl_subject_of(last) == IDL_ABOUT_ABSENCE)
		search->history.form_has_worked = false; /* the denial is no surprise, and needs no repeat */
	r = idl_search_fail(search, run->channel, error);
	if (search->index == index && search->round == round)
		return r;
	if (last->sw != 0)
		transfer->progress++;
	*run->lengths = transfer->lengths_before;
	transfer->length.open = (struct idl_length_failure){0};
	transfer->length.header_only |= search->round > 0;
	transfer->is_current = transfer->refused_since_select = false;
	if (r != IDL_ERR_REFUSED)
		return r;
	/* No form got any answer, so it is for the count of faults to give up. */
	if (search->sw == 0 && last->sw == 0) {
		search->usable = 0;
		return idl_fail(run->channel->why, error, "%s", idl_explain(run->channel->why, r));
	}
	return give_up(run, search->sw);
}

/* Whether a failed READ BINARY could have failed for its length. */
static bool
may_be_too_long(const struct run *run, const struct idl_search *search, enum idl_answer_kind kind)
{
	const struct idl_transfer *transfer = run->transfer;

	if (transfer->length.header_only || transfer->length.asked <= IDL_HEADER_READ)
		return false;
	if (kind == IDL_ANSWER_LOST || kind == IDL_ANSWER_EXECUTION_ERROR)
		return true;
	switch (idl_subject_of(&run->channel->last)) {
	case IDL_ABOUT_ANYTHING:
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

/* A list has no size. It ends where the chip refuses to go on, as does an optional file that is too short. */
static bool
has_ended(const struct idl_transfer *transfer, const struct idl_exchange *exchange)
{
	enum idl_answer_kind kind = idl_classify_failure(exchange, (struct idl_history){0});

	if (transfer->bytes.len == 0 || transfer->layout == IDL_LAYOUT_OBJECT || kind != IDL_ANSWER_REFUSAL)
		return false;
	if (idl_subject_of(exchange) == IDL_ABOUT_CURRENT_FILE)
		return false;
	if (is_list(transfer) && transfer->length.asked <= IDL_HEADER_READ && lookahead(transfer) == 0)
		return true;
	return idl_subject_of(exchange) == IDL_ABOUT_END_OF_FILE &&
		transfer->length.asked <= transfer->extent.len - transfer->bytes.len;
}

static int
recover_from_read(const struct run *run, const struct idl_read_binary *read, int error)
{
	struct idl_transfer *transfer = run->transfer;
	struct idl_search *search = search_for_reading(transfer);
	const struct idl_exchange *last = &run->channel->last;
	struct idl_history history;
	enum idl_answer_kind kind;

	if (has_ended(transfer, last)) {
		end_here(transfer);
		return IDL_OK;
	}
	/* Some chips drop their current file with a refusal. */
	if (idl_subject_of(last) == IDL_ABOUT_CURRENT_FILE && transfer->refused_since_select &&
		last->error == IDL_OK) {
		transfer->is_current = transfer->refused_since_select = false;
		return IDL_OK;
	}
	transfer->refused_since_select = idl_subject_of(last) != IDL_ABOUT_CURRENT_FILE;
	if (transfer->refused_since_select && lookahead(transfer) > 0 &&
		read->le == position_of(transfer).needed + LOOKAHEAD) {
		transfer->no_lookahead = true;
		return last->error == IDL_OK ? IDL_OK : error;
	}
	/* On some chips, a read by short EF identifier does not make the file the current one. */
	if (search == &transfer->select && read->file == 0 && !run->forms->reads_on)
		search->history.form_has_worked = false;
	history = search->history;
	history.form_has_worked &=
		idl_length_has_worked(run->lengths, position_of(transfer), &transfer->length);
	kind = idl_classify_failure(last, history);
	if (!may_be_too_long(run, search, kind) ||
		(transfer->bytes.len == 0 && is_expected_denial(transfer, last)))
		return blame_form(run, search, error);
	switch (idl_length_fail(run->lengths, run->channel, kind, position_of(transfer), &transfer->length)) {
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
	return idl_fail(run->channel->why, IDL_ERR_AGAIN, "%s", idl_explain(run->channel->why, error));
}

static int
read_on(const struct run *run)
{
	struct idl_transfer *transfer = run->transfer;
	struct idl_read_position position = position_of(transfer);
	struct idl_read_binary read = idl_read_in_form(idl_search_form(search_for_reading(transfer)),
		&transfer->file, position.offset, transfer->is_current);
	size_t overhead = read.odd ? idl_tlv_header_len(IDL_TAG_READ_DATA, position.needed) : 0;
	struct idl_buf data = {0};
	int r;

	idl_length_plan(run->lengths, run->channel, position, overhead, &transfer->length);
	read.le = transfer->length.asked;
	read.extended = read.le > idl_sm_capacity(&run->channel->sm, IDL_SHORT_LE);
	idl_channel_name_step(run->channel, "READ BINARY");
	if ((r = idl_read_binary(run->channel, &read, &data)) == IDL_OK) {
		r = keep_data(run, &read, &data);
	} else if (idl_error_may_be_mended(run->channel, r)) {
		transfer->failures++;
		r = recover_from_read(run, &read, r);
	}
	idl_buf_free(&data);
	return r;
}

static void
note_refused_select(const struct run *run)
{
	const struct idl_exchange *last = &run->channel->last;
	enum idl_subject subject = idl_subject_of(last);

	if (last->ins == IDL_INS_SELECT &&
		(subject == IDL_ABOUT_PARAMETERS || subject == IDL_ABOUT_LENGTH ||
			subject == IDL_ABOUT_FUNCTION))
		run->forms->refused_selects |= IDL_FORM_BIT(run->transfer->select.index);
	/* The file is there, so this is a chip that has no SELECT for files. */
	if (last->ins == IDL_INS_SELECT && run->transfer->bytes.len > 0 &&
		(subject == IDL_ABOUT_ABSENCE || subject == IDL_ABOUT_ACCESS))
		run->transfer->select.preferred = idl_forms_with(run->transfer->select.request, IDL_FORM_ODD);
}

static int
make_request(const struct run *run)
{
	struct idl_transfer *transfer = run->transfer;
	int r;

	if (++transfer->requests > FREE_REQUESTS + transfer->bytes.len / MIN_BYTES_PER_REQUEST)
		return idl_fail(run->channel->why, IDL_ERR_LIMIT,
			"the chip gives fewer than the limit of %d bytes a request", MIN_BYTES_PER_REQUEST);
	start_searches(run);
	if (transfer->is_current ||
		idl_form_names_file(idl_search_form(search_for_reading(transfer)), transfer->bytes.len))
		return read_on(run);
	if ((r = idl_select_file(run->channel, idl_search_form(&transfer->select), &transfer->file)) ==
		IDL_OK) {
		transfer->is_current = true;
		return IDL_OK;
	}
	transfer->failures++;
	note_refused_select(run);
	return blame_form(run, &transfer->select, r);
}

int
idl_transfer_run(struct idl_transfer *transfer, struct idl_channel *channel, struct idl_habits *habits,
	const struct idl_observer *observer)
{
	struct run run = {transfer, channel, &habits->forms, &habits->lengths};
	const struct idl_extent *extent = &transfer->extent;
	int r = IDL_OK;

	transfer->is_current = transfer->refused_since_select = false;
	if (transfer->requests == 0)
		transfer->lengths_before = habits->lengths;
	while (r == IDL_OK && (!extent->exact || transfer->bytes.len < extent->len)) {
		r = make_request(&run);
		if (r == IDL_OK && extent->exact && observer->progress != NULL)
			observer->progress(
				observer->arg, transfer->file.name, transfer->bytes.len, extent->len);
	}
	if (r == IDL_OK)
		return r;
	return idl_fail(channel->why, r, "%s: %s", transfer->file.name, idl_explain(channel->why, r));
}
