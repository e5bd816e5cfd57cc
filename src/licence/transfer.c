/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/transfer.h"

#include "licence/file_forms.h"
#include "licence/transfer_parts.h"

/*
 * A chip that gives a few bytes at a time could keep us busy for a long time. So after FREE_REQUESTS, it has
 * to give MIN_BYTES_PER_REQUEST for each further request.
 */
#define FREE_REQUESTS 256
#define MIN_BYTES_PER_REQUEST 16

void
idl_transfer_init(struct idl_transfer *transfer, const struct idl_file_info *file, bool in_master_file,
	enum idl_need need)
{
	*transfer = (struct idl_transfer){.file = *file,
		.in_master_file = in_master_file,
		.need = need,
		.extent = {.len = IDL_SHORTEST_OBJECT}};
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

/* A chip that wants a certain P2 for its application is likely to want it for files too. */
static void
start_select_search(const struct idl_transfer_context *context, enum idl_request request)
{
	struct idl_transfer *transfer = context->transfer;
	const struct idl_known_form *known = &context->forms->of[request];
	uint8_t p2 = idl_known_form(context->forms, IDL_SELECT_APPLICATION)->p2;
	unsigned int usable = idl_forms_for_file(request, &transfer->file);
	unsigned int selects = ~idl_forms_with(request, IDL_FORM_SFI | IDL_FORM_FID) & usable;
	unsigned int likely = idl_forms_with_p2(request, p2) & ~context->forms->refused_selects;
	enum idl_effort effort = IDL_EFFORT_EVIDENCE;

	if (likely == 0)
		likely = selects & ~context->forms->refused_selects;
	if (idl_transfer_is_optional(transfer) && known->state == IDL_FORM_WORKS &&
		transfer->bytes.len == 0) {
		/*
		 * An optional file is tried only in the form that works, and by one SELECT in case it has no
		 * short EF identifier.
		 */
		usable &= IDL_FORM_BIT(known->index);
		if ((usable & selects) == 0)
			usable |= IDL_FORM_BIT(idl_first_form(likely != 0 ? likely : selects));
	}
	if (transfer->need >= IDL_NEED_ANY_FORM)
		effort = IDL_EFFORT_QUICK;
	idl_search_start(&transfer->select, context->forms, request, usable,
		likely != 0 ? IDL_FORM_BIT(IDL_BY_SFI) | likely : ~selects, effort);
}

static void
start_searches(const struct idl_transfer_context *context)
{
	struct idl_transfer *transfer = context->transfer;
	enum idl_request request = transfer->in_master_file ? IDL_SELECT_EF_IN_MASTER_FILE : IDL_SELECT_EF;
	struct idl_known_form in_master_file = context->forms->of[IDL_SELECT_EF_IN_MASTER_FILE];

	/* The form that has worked in the master file is likely to work in the application. */
	if (context->forms->of[request].state == IDL_FORM_UNKNOWN && in_master_file.state == IDL_FORM_WORKS)
		idl_guess_form(context->forms, request, in_master_file.index);
	if (!idl_search_is_running(&transfer->select))
		start_select_search(context, request);
	if (!idl_search_is_running(&transfer->far))
		idl_search_start(&transfer->far, context->forms, IDL_READ_PAST_7FFF,
			idl_forms_for_file(IDL_READ_PAST_7FFF, &transfer->file), 0, IDL_EFFORT_NORMAL);
}

static void
remember_forms(const struct idl_transfer_context *context, const struct idl_read_binary *read)
{
	struct idl_transfer *transfer = context->transfer;
	struct idl_search *select = &transfer->select;
	bool is_new_form = !idl_search_form_has_worked(select);

	transfer->found_by_sfi = (idl_search_form(select)->traits & IDL_FORM_SFI) != 0;
	if (idl_transfer_reading_search(transfer) == &transfer->far)
		idl_search_succeed(&transfer->far, context->forms);
	/* One optional file that needs another form says nothing of the others. */
	if (idl_transfer_is_optional(transfer) && is_new_form && select->known.state == IDL_FORM_WORKS &&
		read->offset == 0)
		return;
	if (!transfer->in_master_file && is_new_form)
		context->forms->reads_on = false;
	if (!transfer->in_master_file && (read->file == 0 || read->odd))
		context->forms->reads_on = true;
	idl_search_succeed(select, context->forms);
}

static int
keep_data(const struct idl_transfer_context *context, const struct idl_read_binary *read,
	const struct idl_buf *data)
{
	struct idl_transfer *transfer = context->transfer;
	const struct idl_exchange *last = &context->channel->last;
	int r;

	remember_forms(context, read);
	transfer->is_current = true;
	transfer->refused_since_select = false;
	if (!last->authenticated || idl_has_warning(last))
		transfer->unconfirmed = true;
	transfer->progress += data->len;
	r = idl_transfer_append(context, read, data);
	transfer->lengths_before = *context->lengths;
	return r;
}

static int
read_on(const struct idl_transfer_context *context)
{
	struct idl_transfer *transfer = context->transfer;
	struct idl_read_position position = idl_transfer_position(transfer);
	struct idl_read_binary read = idl_read_in_form(idl_search_form(idl_transfer_reading_search(transfer)),
		&transfer->file, position.offset, transfer->is_current);
	size_t overhead = read.odd ? idl_tlv_header_len(IDL_TAG_READ_DATA, position.needed) : 0;
	struct idl_buf data = {0};
	int r;

	idl_length_plan(context->lengths, context->channel, position, overhead, &transfer->length);
	read.le = transfer->length.asked;
	read.extended = read.le > idl_sm_capacity(&context->channel->sm, IDL_SHORT_LE);
	idl_channel_name_step(context->channel, "READ BINARY");
	if ((r = idl_read_binary(context->channel, &read, &data)) == IDL_OK) {
		r = keep_data(context, &read, &data);
	} else if (idl_error_allows_another_try(context->channel, r)) {
		transfer->failures++;
		r = idl_transfer_recover_from_read(context, &read, r);
	}
	idl_buf_free(&data);
	return r;
}

static int
make_request(const struct idl_transfer_context *context)
{
	struct idl_transfer *transfer = context->transfer;
	const struct idl_form *form;
	int r;

	transfer->requests++;
	if (transfer->requests > FREE_REQUESTS + transfer->bytes.len / MIN_BYTES_PER_REQUEST)
		return idl_fail(context->channel->why, IDL_ERR_LIMIT,
			"the chip gives fewer than the limit of %d bytes a request", MIN_BYTES_PER_REQUEST);
	start_searches(context);
	form = idl_search_form(idl_transfer_reading_search(transfer));
	if (transfer->is_current || idl_form_names_file(form, transfer->bytes.len))
		return read_on(context);
	r = idl_select_file(context->channel, idl_search_form(&transfer->select), &transfer->file);
	if (r == IDL_OK) {
		transfer->is_current = true;
		return IDL_OK;
	}
	transfer->failures++;
	return idl_transfer_recover_from_select(context, r);
}

int
idl_transfer_run(struct idl_transfer *transfer, struct idl_channel *channel, struct idl_habits *habits,
	const struct idl_observer *observer)
{
	struct idl_transfer_context context = {transfer, channel, &habits->forms, &habits->lengths};
	const struct idl_extent *extent = &transfer->extent;
	int r = IDL_OK;

	transfer->is_current = transfer->refused_since_select = false;
	if (transfer->requests == 0)
		transfer->lengths_before = habits->lengths;
	while (r == IDL_OK && (!extent->exact || transfer->bytes.len < extent->len)) {
		r = make_request(&context);
		if (r == IDL_OK && extent->exact && observer->progress != NULL)
			observer->progress(
				observer->arg, transfer->file.name, transfer->bytes.len, extent->len);
	}
	if (r == IDL_OK)
		return r;
	return idl_fail(channel->why, r, "%s: %s", transfer->file.name, idl_explain(channel->why, r));
}
