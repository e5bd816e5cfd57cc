/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "protocols/read_binary.h"

#include "base/tlv.h"

static int
send_even(struct idl_channel *channel, const struct idl_read_binary *read, struct idl_answer *answer)
{
	struct idl_apdu apdu = {
		.ins = IDL_INS_READ_BINARY,
		.p1 = (uint8_t)(read->file != 0 ? IDL_P1_SFI | read->file : read->offset >> 8),
		.p2 = (uint8_t)read->offset,
		.le = read->le,
		.extended = read->extended,
	};

	return idl_channel_exchange(channel, &apdu, answer);
}

static int
send_odd(struct idl_channel *channel, const struct idl_read_binary *read, struct idl_answer *answer)
{
	struct idl_apdu apdu = {
		.ins = IDL_INS_READ_BINARY_ODD,
		.p1 = (uint8_t)(read->file >> 8),
		.p2 = (uint8_t)read->file,
		.le = read->le,
		.extended = read->extended,
	};
	struct idl_buf offset = {0};
	int r;

	idl_buf_add_uint(&offset, read->offset, read->offset > UINT16_MAX ? 3 : 2);
	idl_tlv_wrap(&offset, 0, IDL_TAG_READ_OFFSET);
	apdu.data = idl_buf_span(&offset);
	if ((r = idl_buf_status(&offset)) == IDL_OK)
		r = idl_channel_exchange(channel, &apdu, answer);
	idl_buf_free(&offset);
	return r;
}

size_t
idl_bytes_asked_for(const struct idl_read_binary *read)
{
	size_t len = read->le;

	while (read->odd && len > 1 && len + idl_tlv_header_len(IDL_TAG_READ_DATA, len) > read->le)
		len--;
	return len;
}

static int
take_data(const struct idl_channel *channel, const struct idl_read_binary *read, struct idl_span answer,
	struct idl_buf *data)
{
	if (!channel->last.completed)
		return idl_fail(channel->why, IDL_ERR_REFUSED,
			"READ BINARY: the chip refused with status %04X", channel->last.sw);
	if ((read->odd && !idl_tlv_take(&answer, IDL_TAG_READ_DATA, &answer)) || answer.len == 0)
		return idl_fail(
			channel->why, IDL_ERR_MALFORMED, "READ BINARY: the chip's answer has no data");
	/* Some chips send more than Le asks for, and the surplus need not be part of the file. */
	return idl_buf_set(data, idl_span_first(answer, idl_bytes_asked_for(read)));
}

int
idl_read_binary(struct idl_channel *channel, const struct idl_read_binary *read, struct idl_buf *data)
{
	struct idl_answer answer = {0};
	int r = read->odd ? send_odd(channel, read, &answer) : send_even(channel, read, &answer);

	if (r == IDL_OK)
		r = take_data(channel, read, idl_buf_span(&answer.data), data);
	idl_buf_free(&answer.data);
	return r;
}
