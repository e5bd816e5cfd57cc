/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Decodes a sequence of TLV objects into named fields, by a table of their tags. */

#ifndef IDL_LDS_FIELDS_H
#define IDL_LDS_FIELDS_H

#include "base/date.h"
#include "base/tlv.h"
#include "lds/problems.h"

#define IDL_MASK "(masked)"
#define IDL_DIGIT_DATE_LEN 8

enum idl_field_kind {
	IDL_FIELD_IGNORED, /* known, and decoded elsewhere or of no interest */
	IDL_FIELD_TEXT,
	IDL_FIELD_HEX,
	IDL_FIELD_BINARY_NUMBER,
	IDL_FIELD_BCD_NUMBER,
	IDL_FIELD_DATE_ISO, /* BCD, YYYYMMDD */
	IDL_FIELD_DATE_EU,  /* BCD, DDMMYYYY */
	IDL_FIELD_GENDER,   /* a code of ISO/IEC 5218 */
};

/* A table ends with the tag 0. */
struct idl_field { /* NOLINT(clang-analyzer-optin.performance.Padding): in the order that tables read in */
	uint32_t tag;
	const char *key;
	enum idl_field_kind kind;
};

struct idl_field_value {
	uint32_t tag;
	char key[32];
	enum idl_value_type {
		IDL_VALUE_NONE, /* the field is missing, or cannot be decoded */
		IDL_VALUE_TEXT,
		IDL_VALUE_NUMBER,
		IDL_VALUE_DATE,
		IDL_VALUE_UNKNOWN, /* the text has the bytes in hex, and the key may be the tag */
	} type;
	struct idl_buf text; /* UTF-8 */
	uint32_t number;     /* or an idl_date */
};

struct idl_fields {
	struct idl_field_value *items;
	size_t count;
};

/* Skips the bytes 00 and FF, which ISO/IEC 7816-4 allows as filler between objects and after them. */
void idl_skip_filler(struct idl_span *in);

/*
 * A walk over TLV objects. It ends early at damage or at the limit on entries, and reports either as a
 * problem.
 */
struct idl_walk {
	struct idl_span rest;
	size_t count;
	bool ended_early;
};

bool idl_walk_next(struct idl_problems *problems, struct idl_walk *walk, struct idl_tlv *tlv);

bool idl_bcd_number(struct idl_span bcd, unsigned int *number);
/* Decodes a date that is either BCD in the given order, or eight ASCII digits in either order. */
bool idl_card_date(struct idl_span value, enum idl_field_kind order, idl_date *date);

/* Appends the field without a value, unless it has such a place already. Returns NULL if memory ran out. */
struct idl_field_value *idl_reserve_field(
	struct idl_problems *problems, struct idl_fields *fields, const struct idl_field *field);
/* A value that is not of its kind is a problem, and is kept as an unknown field. */
void idl_decode_field(struct idl_problems *problems, struct idl_fields *fields, const struct idl_field *field,
	struct idl_span value);
/* Tags that the table lacks, and repeated ones, become unknown fields. */
void idl_decode_fields(struct idl_problems *problems, struct idl_fields *fields,
	const struct idl_field *table, struct idl_span objects);
/* Replaces every value that had this tag with IDL_MASK. */
void idl_mask_fields(struct idl_problems *problems, struct idl_fields *fields, uint32_t tag);
/* The first value under this tag that could be decoded, or NULL. */
const struct idl_field_value *idl_find_field(const struct idl_fields *fields, uint32_t tag);
void idl_fields_free(struct idl_fields *fields);

#endif
