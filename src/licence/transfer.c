/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/transfer.h"

#include "base/limits.h"

#define MAX_SFI_OFFSET 0xff
#define MAX_EVEN_OFFSET 0x7fff
/* Past this many requests, a chip must have given as many bytes a request. */
#define FREE_REQUESTS 256
#define MIN_BYTES_PER_REQUEST 16

void
idl_transfer_init(struct idl_transfer *transfer, const struct idl_file_info *file, bool in_master)
{
	*transfer =
		(struct idl_transfer){.file = *file, .read = {.in_master = in_master, .extent = {.len = 2}}};
}

void
idl_transfer_free(struct idl_transfer *transfer)
{
	idl_buf_free(&transfer->bytes);
}

static int
select_file(const struct idl_transfer *transfer, struct idl_channel *channel, struct idl_answer *answer)
{
	return idl_channel_exchange(channel, &IDL_SELECT_FILE(transfer->file.fid), answer);
}

/* Past offset 7FFF the instruction is the odd one, which wraps both offset and data in objects. */
static int
read_binary(struct idl_transfer *transfer, struct idl_channel *channel, const struct idl_quirks *quirks,
	struct idl_answer *answer)
{
	struct idl_read *read = &transfer->read;
	size_t offset = read->offset, rest = read->extent.len - offset;
	struct idl_apdu apdu = {
		.ins = IDL_INS_READ_BINARY, .p1 = (uint8_t)(offset >> 8), .p2 = (uint8_t)offset};
	struct idl_buf position = {0};
	bool odd = offset > MAX_EVEN_OFFSET;
	int r;

	idl_quirks_plan_read(quirks, channel, read, odd ? idl_tlv_header_len(IDL_TAG_READ_DATA, rest) : 0);
	if (read->by_sfi)
		apdu.p1 = IDL_P1_SFI | transfer->file.sfi;
	if (odd) {
		idl_buf_add_uint(&position, offset, offset > UINT16_MAX ? 3 : 2);
		idl_tlv_wrap(&position, 0, IDL_TAG_READ_OFFSET);
		apdu = (struct idl_apdu){.ins = IDL_INS_READ_BINARY_ODD, .data = idl_buf_span(&position)};
	}
	apdu.le = read->asked;
	apdu.extended = read->extended;
	if ((r = idl_buf_status(&position)) == IDL_OK)
		r = idl_channel_exchange(channel, &apdu, answer);
	idl_buf_free(&position);
	return r;
}

/* Some chips count only the data against Le, not the object around it; none may send more than that. */
static int
keep_data(struct idl_transfer *transfer, struct idl_span data)
{
	struct idl_read *read = &transfer->read;
	int r;

	if (read->offset > MAX_EVEN_OFFSET &&
		(!idl_tlv_take(&data, IDL_TAG_READ_DATA, &data) || data.len == 0))
		return IDL_ERR_MALFORMED;
	if (data.len > read->asked)
		return IDL_ERR_MALFORMED;
	idl_buf_add(&transfer->bytes, data);
	if ((r = idl_buf_status(&transfer->bytes)) != IDL_OK)
		return r;
	if (read->fixed_len > 0)
		read->extent = (struct idl_extent){transfer->bytes.len, true};
	else if (!read->extent.exact &&
		(r = idl_tlv_measure(idl_buf_span(&transfer->bytes), &read->extent)) != IDL_OK)
		return r;
	if (read->extent.exact)
		idl_buf_truncate(
			&transfer->bytes, read->extent.len); /* a file may be padded past its object */
	read->offset = transfer->bytes.len;
	return IDL_OK;
}

static int
request(struct idl_transfer *transfer, struct idl_channel *channel, struct idl_quirks *quirks, bool *selected)
{
	struct idl_read *read = &transfer->read;
	struct idl_answer answer = {0};
	bool protected = idl_sm_active(&channel->sm);
	int r;

	read->by_sfi = !*selected && transfer->file.sfi != 0 && read->offset <= MAX_SFI_OFFSET &&
		idl_quirks_use_sfi(quirks, read);
	read->selecting = !*selected && !read->by_sfi;
	read->extended = false;
	r = read->selecting ? select_file(transfer, channel, &answer)
			    : read_binary(transfer, channel, quirks, &answer);
	if (r == IDL_OK && read->selecting && answer.sw == IDL_SW_OK) {
		*selected = true;
	} else if (r == IDL_OK && !read->selecting && answer.data.len > 0 &&
		(answer.sw == IDL_SW_OK || answer.sw == IDL_SW_END_OF_FILE)) {
		*selected = true;
		transfer->in_the_clear |= !protected;
		if ((r = keep_data(transfer, idl_buf_span(&answer.data))) == IDL_OK)
			idl_quirks_read_worked(quirks, read, answer.data.len);
		else if (r == IDL_ERR_LIMIT)
			idl_fail(channel->why, r, "it exceeds the limit of %zu bytes, or of nesting",
				IDL_MAX_FILE);
		else
			idl_fail(channel->why, r, "%s", idl_strerror(r));
	} else if (r == IDL_OK && answer.sw == IDL_SW_NO_CURRENT_FILE && *selected) {
		/* On some chips, reading by SFI does not make the file the current one. */
		read->sfi_refused = true;
		*selected = false;
		r = ++read->failures > 2
			? idl_fail(channel->why, IDL_ERR_REFUSED, "the chip does not keep it selected")
			: IDL_OK;
	} else if (r == IDL_OK || idl_error_is_retryable(r)) {
		int error = r;

		r = idl_quirks_read_failed(quirks, read, error, channel->sw, protected && error == IDL_OK);
		/* The odd instruction has no outside evidence, so its refusal may be our fault. */
		transfer->refused = r != error && channel->authenticated && read->offset <= MAX_EVEN_OFFSET;
		if (r != error)
			idl_fail(channel->why, r, "%s (status %04X at offset %zu)",
				r == IDL_ERR_MALFORMED ? "it ends before its stated length" : idl_strerror(r),
				channel->sw, read->offset);
	}
	idl_buf_free(&answer.data);
	return r;
}

int
idl_transfer_run(struct idl_transfer *transfer, struct idl_channel *channel, struct idl_quirks *quirks,
	const struct idl_observer *observer)
{
	const struct idl_read *read = &transfer->read;
	bool selected = false;
	int r = IDL_OK;

	while (r == IDL_OK && (!read->extent.exact || read->offset < read->extent.len)) {
		if (++transfer->requests > FREE_REQUESTS + read->offset / MIN_BYTES_PER_REQUEST)
			r = idl_fail(channel->why, IDL_ERR_LIMIT,
				"the chip gives fewer than the limit of %d bytes a request",
				MIN_BYTES_PER_REQUEST);
		else
			r = request(transfer, channel, quirks, &selected);
		if (r == IDL_OK && read->extent.exact && observer->progress != NULL)
			observer->progress(
				observer->arg, transfer->file.name, read->offset, read->extent.len);
	}
	return r == IDL_OK
		? r
		: idl_fail(channel->why, r, "%s: %s", transfer->file.name, idl_explain(channel->why, r));
}
