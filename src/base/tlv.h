/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* BER-TLV as in ISO/IEC 7816-4: tags of up to three bytes, lengths of up to four. */

#ifndef IDL_BASE_TLV_H
#define IDL_BASE_TLV_H

#include "base/buf.h"

enum {
	IDL_TAG_INTEGER = 0x02,
	IDL_TAG_BIT_STRING = 0x03,
	IDL_TAG_OCTET_STRING = 0x04,
	IDL_TAG_NULL = 0x05,
	IDL_TAG_OID = 0x06,
	IDL_TAG_SEQUENCE = 0x30,
	IDL_TAG_SET = 0x31,
};

/* A bit in a tag's first byte. */
#define IDL_TAG_CONSTRUCTED 0x20

struct idl_tlv {
	uint32_t tag;
	struct idl_span value;
	struct idl_span whole;
};

/* Takes the next object. On failure in is untouched, so in->len is 0 at the end and above 0 at damage. */
bool idl_tlv_next(struct idl_span *in, struct idl_tlv *tlv);
/* Takes the next object only if it has this tag. */
bool idl_tlv_take(struct idl_span *in, uint32_t tag, struct idl_span *value);
/* Takes an INTEGER of up to four bytes and 31 bits. It is read as unsigned. */
bool idl_tlv_take_int(struct idl_span *in, int *value);
/* Finds the first object with this tag, without descending. */
bool idl_tlv_find(struct idl_span in, uint32_t tag, struct idl_span *value);

/* How long an object is, judged by its first bytes. */
struct idl_extent {
	size_t len;
	bool exact; /* if not, len bytes must be read before more is known */
};

/* Fails on a malformed header, and on an object or a nesting past the limits. */
int idl_tlv_measure(struct idl_span start, struct idl_extent *extent);

/*
 * Counts the objects at every depth, up to the first damage. This bounds the memory of a parser that builds a
 * tree.
 */
size_t idl_tlv_count(struct idl_span in);

size_t idl_tlv_header_len(uint32_t tag, size_t len);
void idl_tlv_put(struct idl_buf *out, uint32_t tag, struct idl_span value);
/* Appends a big-endian unsigned number of any length as an INTEGER. */
void idl_tlv_put_unsigned(struct idl_buf *out, struct idl_span number);
void idl_tlv_put_int(struct idl_buf *out, uint32_t value);
/* Puts a header with this tag before the bytes from offset start to the end of the buffer. */
void idl_tlv_wrap(struct idl_buf *out, size_t start, uint32_t tag);

#endif
