/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the end of a file: by its outer object, by its list of objects, or by the chip's refusal to go on. */

#include "base/limits.h"
#include "licence/transfer_parts.h"

/* This many bytes hold the tag and the length of a small object. */
#define LOOKAHEAD 3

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
		if (object.tag == transfer->last_tag)
			*has_last = true;
	return rest;
}

/*
 * The read for the rest of one object can also fetch the header of the next, unless this is the last that is
 * wanted.
 */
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

struct idl_read_position
idl_transfer_position(const struct idl_transfer *transfer)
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

/* Padding, or the end of the file, follows the last object of a list. */
static void
measure_list(struct idl_transfer *transfer)
{
	struct idl_extent next = {IDL_SHORTEST_OBJECT, false};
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

/* Cuts off the padding that may follow a file's object, or makes room for all that is still to come. */
static int
fit_to_size(struct idl_buf *bytes, size_t size)
{
	idl_buf_truncate(bytes, size);
	return idl_buf_reserve(bytes, size - bytes->len);
}

int
idl_transfer_append(const struct idl_transfer_context *context, const struct idl_read_binary *read,
	const struct idl_buf *data)
{
	struct idl_transfer *transfer = context->transfer;
	struct idl_why *why = context->channel->why;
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
	if (transfer->extent.exact && (r = fit_to_size(&transfer->bytes, transfer->extent.len)) != IDL_OK)
		return r;
	idl_length_succeed(context->lengths, idl_transfer_position(transfer), &transfer->length, data->len);
	if (is_list(transfer) && context->channel->last.sw == IDL_SW_END_OF_FILE)
		end_here(transfer);
	/* A short answer suggests that the list has ended. The shortest read shows that on every chip. */
	if (is_list(transfer) && data->len < idl_bytes_asked_for(read))
		transfer->length.header_only = true;
	return IDL_OK;
}

/* A list has no size. It ends where the chip refuses to go on, as does an optional file that is too short. */
static bool
has_ended(const struct idl_transfer *transfer, const struct idl_exchange *exchange)
{
	enum idl_answer_kind kind = idl_classify_failure(exchange, IDL_NO_HISTORY);

	if (transfer->bytes.len == 0 || transfer->layout == IDL_LAYOUT_OBJECT || kind != IDL_ANSWER_REFUSAL)
		return false;
	if (idl_subject_of(exchange) == IDL_ABOUT_CURRENT_FILE)
		return false;
	if (is_list(transfer) && transfer->length.asked <= IDL_HEADER_READ && lookahead(transfer) == 0)
		return true;
	return idl_subject_of(exchange) == IDL_ABOUT_END_OF_FILE &&
		transfer->length.asked <= transfer->extent.len - transfer->bytes.len;
}

bool
idl_transfer_meets_end(struct idl_transfer *transfer, const struct idl_exchange *exchange)
{
	size_t with_lookahead = idl_transfer_position(transfer).needed + LOOKAHEAD;

	if (has_ended(transfer, exchange)) {
		end_here(transfer);
		return true;
	}
	/* The read may have failed only because its lookahead passed the end, so it is sent again without. */
	if (lookahead(transfer) == 0 || transfer->length.asked != with_lookahead ||
		idl_subject_of(exchange) == IDL_ABOUT_CURRENT_FILE)
		return false;
	transfer->no_lookahead = true;
	return true;
}
