/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/tlv.h"

#include "base/limits.h"

#define MAX_TAG_LEN 3
#define MAX_LENGTH_LEN 4
#define MAX_HEADER (MAX_TAG_LEN + 1 + MAX_LENGTH_LEN)
#define LONG_TAG 0x1f      /* in a tag's first byte: more bytes follow */
#define TAG_CONTINUES 0x80 /* in its later bytes */
#define LONG_LENGTH 0x80   /* with the number of length bytes, which is 0 for an indefinite length */
#define END_OF_CONTENTS_LEN 2

enum header_state {
	HEADER_COMPLETE,
	HEADER_CUT,
	HEADER_BAD,
};

struct header {
	uint32_t tag;
	uint32_t len;
	bool indefinite;
	size_t size; /* for HEADER_CUT, the smallest size that the header can have */
};

static enum header_state
read_header(struct idl_span in, struct header *header)
{
	uint32_t byte;
	bool more, constructed;
	size_t width;

	*header = (struct header){.size = 2};
	if (!idl_take_uint(&in, 1, &header->tag))
		return HEADER_CUT;
	constructed = (header->tag & IDL_TAG_CONSTRUCTED) != 0;
	more = (header->tag & LONG_TAG) == LONG_TAG;
	while (more) {
		header->size++;
		if (header->size > MAX_TAG_LEN + 1)
			return HEADER_BAD;
		if (!idl_take_uint(&in, 1, &byte))
			return HEADER_CUT;
		header->tag = header->tag << 8 | byte;
		more = (byte & TAG_CONTINUES) != 0;
	}
	if (!idl_take_uint(&in, 1, &byte))
		return HEADER_CUT;
	if (byte < LONG_LENGTH) {
		header->len = byte;
		return HEADER_COMPLETE;
	}
	width = byte - LONG_LENGTH;
	header->indefinite = width == 0;
	if (width > MAX_LENGTH_LEN || (header->indefinite && !constructed))
		return HEADER_BAD;
	header->size += width;
	return idl_take_uint(&in, width, &header->len) ? HEADER_COMPLETE : HEADER_CUT;
}

int
idl_tlv_measure(struct idl_span start, struct idl_extent *extent)
{
	size_t depth = 0;

	*extent = (struct idl_extent){0};
	do {
		size_t limit = depth > 0 ? IDL_MAX_INDEFINITE_FILE : IDL_MAX_FILE;
		struct idl_span rest = start;
		struct header header;
		enum header_state state;

		if (!idl_skip(&rest, extent->len))
			rest = IDL_EMPTY;
		if ((state = read_header(rest, &header)) == HEADER_BAD)
			return IDL_ERR_MALFORMED;
		/* The length is checked alone first, because the sum may not fit a size_t. */
		if (header.len > limit)
			return IDL_ERR_LIMIT;
		extent->len += header.size + header.len;
		if (extent->len > limit)
			return IDL_ERR_LIMIT;
		if (state == HEADER_CUT)
			return IDL_OK;
		if (header.indefinite)
			depth++;
		if (depth > IDL_MAX_DEPTH)
			return IDL_ERR_LIMIT;
		/* Two zero bytes end an object of indefinite length. */
		if (header.tag == 0 && header.len == 0 && depth > 0)
			depth--;
	} while (depth > 0);
	extent->exact = true;
	return IDL_OK;
}

bool
idl_tlv_next(struct idl_span *in, struct idl_tlv *tlv)
{
	struct idl_span rest = *in;
	struct idl_extent extent;
	struct header header;

	if (read_header(rest, &header) != HEADER_COMPLETE || !idl_skip(&rest, header.size))
		return false;
	tlv->tag = header.tag;
	if (!header.indefinite)
		return idl_take(&rest, header.len, &tlv->value) &&
			idl_take(in, header.size + header.len, &tlv->whole);
	return idl_tlv_measure(*in, &extent) == IDL_OK && extent.exact &&
		idl_take(&rest, extent.len - header.size - END_OF_CONTENTS_LEN, &tlv->value) &&
		idl_take(in, extent.len, &tlv->whole);
}

bool
idl_tlv_take(struct idl_span *in, uint32_t tag, struct idl_span *value)
{
	struct idl_span rest = *in;
	struct idl_tlv tlv;

	if (!idl_tlv_next(&rest, &tlv) || tlv.tag != tag)
		return false;
	*in = rest;
	*value = tlv.value;
	return true;
}

bool
idl_tlv_take_int(struct idl_span *in, int *value)
{
	struct idl_span rest = *in, bytes;
	uint32_t number;

	if (!idl_tlv_take(&rest, IDL_TAG_INTEGER, &bytes) || bytes.len == 0 ||
		!idl_take_uint(&bytes, bytes.len, &number) || number > INT32_MAX)
		return false;
	*in = rest;
	*value = (int)number;
	return true;
}

bool
idl_tlv_find(struct idl_span in, uint32_t tag, struct idl_span *value)
{
	struct idl_tlv tlv;

	while (idl_tlv_next(&in, &tlv)) {
		if (tlv.tag == tag) {
			*value = tlv.value;
			return true;
		}
	}
	return false;
}

size_t
idl_tlv_count(struct idl_span in)
{
	struct header header;
	size_t count = 0;

	while (read_header(in, &header) == HEADER_COMPLETE) {
		bool constructed = (in.data[0] & IDL_TAG_CONSTRUCTED) != 0;

		/* The two lengths are skipped one by one, since their sum may not fit a size_t. */
		if (!idl_skip(&in, header.size) || (!constructed && !idl_skip(&in, header.len)))
			break;
		count++;
	}
	return count;
}

static size_t
width_of(size_t value)
{
	size_t width = 1;

	for (; value > UINT8_MAX; value >>= 8)
		width++;
	return width;
}

size_t
idl_tlv_header_len(uint32_t tag, size_t len)
{
	return width_of(tag) + 1 + (len < LONG_LENGTH ? 0 : width_of(len));
}

static struct idl_span
write_header(uint8_t header[MAX_HEADER], uint32_t tag, uint32_t len)
{
	size_t at = 0;

	for (size_t i = width_of(tag); i > 0; i--)
		header[at++] = (uint8_t)(tag >> 8 * (i - 1));
	if (len >= LONG_LENGTH)
		header[at++] = (uint8_t)(LONG_LENGTH | width_of(len));
	for (size_t i = width_of(len); i > 0; i--)
		header[at++] = (uint8_t)(len >> 8 * (i - 1));
	return idl_span(header, at);
}

void
idl_tlv_put(struct idl_buf *out, uint32_t tag, struct idl_span value)
{
	uint8_t header[MAX_HEADER];

	idl_buf_add(out, write_header(header, tag, (uint32_t)value.len));
	idl_buf_add(out, value);
}

void
idl_tlv_put_unsigned(struct idl_buf *out, struct idl_span number)
{
	size_t start = out->len;

	number = idl_span_minimal(number);
	/* An INTEGER has at least one byte, and its first bit is the sign. */
	if (number.len == 0 || number.data[0] > INT8_MAX)
		idl_buf_add_uint(out, 0, 1);
	idl_buf_add(out, number);
	idl_tlv_wrap(out, start, IDL_TAG_INTEGER);
}

void
idl_tlv_put_int(struct idl_buf *out, uint32_t value)
{
	const uint8_t bytes[] = {
		(uint8_t)(value >> 24), (uint8_t)(value >> 16), (uint8_t)(value >> 8), (uint8_t)value};

	idl_tlv_put_unsigned(out, IDL_SPAN(bytes));
}

void
idl_tlv_wrap(struct idl_buf *out, size_t start, uint32_t tag)
{
	uint8_t header[MAX_HEADER];

	idl_buf_splice(out, start, 0, write_header(header, tag, (uint32_t)(out->len - start)));
}
