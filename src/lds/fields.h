/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Decoding a run of tagged fields by a table. */

#ifndef IDL_LDS_FIELDS_H
#define IDL_LDS_FIELDS_H

#include "base/tlv.h"
#include "lds/value.h"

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

/* Walks over objects. It ends at damage or at the limit on entries, and reports either as a problem. */
struct idl_walk {
	struct idl_span rest;
	size_t count;
};

bool idl_walk_next(struct idl_values *values, struct idl_walk *walk, struct idl_tlv *tlv);

bool idl_bcd_number(struct idl_span bcd, unsigned int *number);
bool idl_bcd_date(struct idl_span bcd, enum idl_field_kind order, idl_date *date);

/* A value that is not of its kind becomes null and a problem. */
void idl_decode_field(
	struct idl_values *values, json_object *parent, const struct idl_field *field, struct idl_span value);
/* Tags that the table lacks go into a member "unknown", as hex. */
void idl_decode_fields(struct idl_values *values, json_object *parent, const struct idl_field *table,
	struct idl_span objects);

#endif
