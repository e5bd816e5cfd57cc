/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/fields.h"

#include <stdio.h>

#include "base/limits.h"

#define MAX_BCD_LEN 4

bool
idl_walk_next(struct idl_values *values, struct idl_walk *walk, struct idl_tlv *tlv)
{
	/* ISO/IEC 7816-4 allows these two bytes as filler between objects. */
	while (idl_take_prefix(&walk->rest, IDL_BYTES(0x00)) || idl_take_prefix(&walk->rest, IDL_BYTES(0xff)))
		continue;
	if (walk->rest.len == 0)
		return false;
	if (walk->count++ == IDL_MAX_ENTRIES)
		idl_problem(values, "entries past the limit of %d are left out", IDL_MAX_ENTRIES);
	else if (!idl_tlv_next(&walk->rest, tlv))
		idl_problem(values, "the last %zu bytes of an object are not well-formed", walk->rest.len);
	else
		return true;
	return false;
}

bool
idl_bcd_number(struct idl_span bcd, unsigned int *number)
{
	*number = 0;
	if (bcd.len == 0 || bcd.len > MAX_BCD_LEN)
		return false;
	for (size_t i = 0; i < bcd.len; i++) {
		unsigned int high = bcd.data[i] >> 4, low = bcd.data[i] & 0x0fU;

		if (high > 9 || low > 9)
			return false;
		*number = *number * 100 + high * 10 + low;
	}
	return true;
}

bool
idl_bcd_date(struct idl_span bcd, enum idl_field_kind order, idl_date *date)
{
	unsigned int n;

	if (bcd.len != MAX_BCD_LEN || !idl_bcd_number(bcd, &n))
		return false;
	if (order == IDL_FIELD_DATE_EU)
		return idl_date_make(n % 10000, n / 10000 % 100, n / 1000000, date);
	return idl_date_make(n / 10000, n / 100 % 100, n % 100, date);
}

static bool
decode(struct idl_values *values, json_object *parent, const struct idl_field *field, struct idl_span value)
{
	uint32_t number;

	switch (field->kind) {
	case IDL_FIELD_IGNORED:
		break;
	case IDL_FIELD_TEXT:
		idl_put_latin1(values, parent, field->key, value);
		break;
	case IDL_FIELD_HEX:
		idl_put_hex(values, parent, field->key, value);
		break;
	case IDL_FIELD_BINARY_NUMBER:
	case IDL_FIELD_BCD_NUMBER:
		if (field->kind == IDL_FIELD_BCD_NUMBER
				? !idl_bcd_number(value, &number)
				: value.len == 0 || !idl_take_uint(&value, value.len, &number))
			return false;
		idl_put_number(values, parent, field->key, number);
		break;
	case IDL_FIELD_DATE_ISO:
	case IDL_FIELD_DATE_EU:
		if (!idl_bcd_date(value, field->kind, &number))
			return false;
		idl_put_date(values, parent, field->key, number);
		break;
	case IDL_FIELD_GENDER:
		if (value.len != 1 || (value.data[0] > 2 && value.data[0] != 9))
			return false;
		idl_put_text(values, parent, field->key,
			value.data[0] == 1           ? "M"
				: value.data[0] == 2 ? "F"
						     : "U");
		break;
	}
	return true;
}

static void
keep_as_hex(struct idl_values *values, json_object *parent, const char *name, struct idl_span value)
{
	json_object *unknown = idl_member(parent, "unknown");
	char key[64];

	if (unknown == NULL)
		unknown = idl_put_object(values, parent, "unknown");
	snprintf(key, sizeof(key), "%s", name);
	for (unsigned int n = 2; idl_member(unknown, key) != NULL; n++)
		snprintf(key, sizeof(key), "%s (%u)", name, n);
	idl_put_hex(values, unknown, key, value);
}

void
idl_decode_field(
	struct idl_values *values, json_object *parent, const struct idl_field *field, struct idl_span value)
{
	if (decode(values, parent, field, value))
		return;
	idl_put_null(values, parent, field->key);
	keep_as_hex(values, parent, field->key, value);
	idl_problem(values, "%s cannot be decoded", field->key);
}

void
idl_decode_fields(struct idl_values *values, json_object *parent, const struct idl_field *table,
	struct idl_span objects)
{
	struct idl_walk walk = {objects, 0};
	struct idl_tlv tlv;
	char tag[sizeof("FFFFFFFF")];

	while (idl_walk_next(values, &walk, &tlv)) {
		const struct idl_field *field = table;

		while (field->tag != 0 && field->tag != tlv.tag)
			field++;
		if (field->tag != 0 && (field->key == NULL || idl_member(parent, field->key) == NULL)) {
			idl_decode_field(values, parent, field, tlv.value);
			continue;
		}
		snprintf(tag, sizeof(tag), "%02X", (unsigned int)tlv.tag);
		keep_as_hex(values, parent, tag, tlv.value);
	}
}
