/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/fields.h"

#include <stdio.h>
#include <string.h>

#include "base/array.h"
#include "base/limits.h"
#include "base/text.h"

#define MAX_BCD_LEN 4
/* From this year on, eight digits cannot be a date in both orders. */
#define FIRST_DIGIT_DATE 19000101

void
idl_skip_filler(struct idl_span *in)
{
	while (in->len > 0 && (in->data[0] == 0x00 || in->data[0] == 0xff))
		idl_skip(in, 1);
}

bool
idl_walk_next(struct idl_problems *problems, struct idl_walk *walk, struct idl_tlv *tlv)
{
	idl_skip_filler(&walk->rest);
	if (walk->rest.len == 0)
		return false;
	walk->count++;
	if (walk->count > IDL_MAX_ENTRIES)
		idl_problem(problems, "entries past the limit of %d are left out", IDL_MAX_ENTRIES);
	else if (!idl_tlv_next(&walk->rest, tlv))
		idl_problem(problems, "the last %zu bytes of an object are not well-formed", walk->rest.len);
	else
		return true;
	walk->ended_early = true;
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

static bool
make_date(unsigned int digits, enum idl_field_kind order, idl_date *date)
{
	if (order == IDL_FIELD_DATE_EU)
		return idl_date_make(digits % 10000, digits / 10000 % 100, digits / 1000000, date);
	return idl_date_make(digits / 10000, digits / 100 % 100, digits % 100, date);
}

bool
idl_card_date(struct idl_span value, enum idl_field_kind order, idl_date *date)
{
	unsigned int digits = 0;
	idl_date found;

	if (value.len == MAX_BCD_LEN)
		return idl_bcd_number(value, &digits) && make_date(digits, order, date);
	if (value.len != IDL_DIGIT_DATE_LEN)
		return false;
	for (size_t i = 0; i < value.len; i++) {
		if (value.data[i] < '0' || value.data[i] > '9')
			return false;
		digits = digits * 10 + (unsigned int)(value.data[i] - '0');
	}
	for (order = IDL_FIELD_DATE_ISO; order <= IDL_FIELD_DATE_EU; order++) {
		if (make_date(digits, order, &found) && found >= FIRST_DIGIT_DATE) {
			*date = found;
			return true;
		}
	}
	return false;
}

/* Returns the letter for a code of ISO/IEC 5218, or NULL for any other value. */
static const char *
gender_of(struct idl_span value)
{
	static const char *const letters[] = {[0] = "U", [1] = "M", [2] = "F", [9] = "U"};

	return value.len == 1 && value.data[0] < IDL_COUNT(letters) ? letters[value.data[0]] : NULL;
}

/* Returns the type of the decoded value, or IDL_VALUE_NONE if the bytes are not of that kind. */
static enum idl_value_type
decode(enum idl_field_kind kind, struct idl_span value, struct idl_field_value *out)
{
	switch (kind) {
	case IDL_FIELD_TEXT:
		idl_add_card_text(&out->text, value);
		return IDL_VALUE_TEXT;
	case IDL_FIELD_HEX:
		idl_add_hex(&out->text, value);
		return IDL_VALUE_TEXT;
	case IDL_FIELD_BINARY_NUMBER:
		if (value.len == 0 || !idl_take_uint(&value, value.len, &out->number))
			return IDL_VALUE_NONE;
		return IDL_VALUE_NUMBER;
	case IDL_FIELD_BCD_NUMBER:
		return idl_bcd_number(value, &out->number) ? IDL_VALUE_NUMBER : IDL_VALUE_NONE;
	case IDL_FIELD_DATE_ISO:
	case IDL_FIELD_DATE_EU:
		return idl_card_date(value, kind, &out->number) ? IDL_VALUE_DATE : IDL_VALUE_NONE;
	case IDL_FIELD_GENDER:
		if (gender_of(value) == NULL)
			return IDL_VALUE_NONE;
		idl_buf_add_text(&out->text, gender_of(value));
		return IDL_VALUE_TEXT;
	default:
		return IDL_VALUE_NONE;
	}
}

static struct idl_field_value *
append(struct idl_problems *problems, struct idl_fields *fields, uint32_t tag, const char *key)
{
	struct idl_field_value *out = IDL_ARRAY_APPEND(fields->items, fields->count);

	if (out == NULL) {
		problems->failed = true;
		return NULL;
	}
	out->tag = tag;
	snprintf(out->key, sizeof(out->key), "%s", key);
	return out;
}

static bool
has_unknown(const struct idl_fields *fields, const char *key)
{
	for (size_t i = 0; i < fields->count; i++)
		if (fields->items[i].type == IDL_VALUE_UNKNOWN && strcmp(fields->items[i].key, key) == 0)
			return true;
	return false;
}

static void
keep_as_hex(struct idl_problems *problems, struct idl_fields *fields, uint32_t tag, const char *name,
	struct idl_span value)
{
	struct idl_field_value *out;
	char key[sizeof(out->key)];

	snprintf(key, sizeof(key), "%s", name);
	for (unsigned int n = 2; has_unknown(fields, key); n++)
		snprintf(key, sizeof(key), "%s (%u)", name, n);
	if ((out = append(problems, fields, tag, key)) == NULL)
		return;
	out->type = IDL_VALUE_UNKNOWN;
	idl_add_hex(&out->text, value);
	problems->failed |= out->text.failed;
}

struct idl_field_value *
idl_reserve_field(struct idl_problems *problems, struct idl_fields *fields, const struct idl_field *field)
{
	for (size_t i = 0; i < fields->count; i++)
		if (fields->items[i].type == IDL_VALUE_NONE && strcmp(fields->items[i].key, field->key) == 0)
			return &fields->items[i];
	return append(problems, fields, field->tag, field->key);
}

void
idl_decode_field(struct idl_problems *problems, struct idl_fields *fields, const struct idl_field *field,
	struct idl_span value)
{
	struct idl_field_value *out;

	if (field->kind == IDL_FIELD_IGNORED)
		return;
	if ((out = idl_reserve_field(problems, fields, field)) == NULL)
		return;
	out->type = decode(field->kind, value, out);
	problems->failed |= out->text.failed;
	if (out->type == IDL_VALUE_DATE && value.len == IDL_DIGIT_DATE_LEN)
		idl_problem(problems, "%s is written as eight digits, and not in BCD", field->key);
	if (out->type != IDL_VALUE_NONE)
		return;
	keep_as_hex(problems, fields, field->tag, field->key, value);
	idl_problem(problems, "%s cannot be decoded", field->key);
}

void
idl_decode_fields(struct idl_problems *problems, struct idl_fields *fields, const struct idl_field *table,
	struct idl_span objects)
{
	struct idl_walk walk = {objects};
	struct idl_tlv tlv;
	char tag[sizeof("FFFFFFFF")];

	while (idl_walk_next(problems, &walk, &tlv)) {
		const struct idl_field *field = table;

		while (field->tag != 0 && field->tag != tlv.tag)
			field++;
		if (field->tag != 0 && idl_find_field(fields, tlv.tag) == NULL) {
			idl_decode_field(problems, fields, field, tlv.value);
			continue;
		}
		snprintf(tag, sizeof(tag), "%02X", (unsigned int)tlv.tag);
		keep_as_hex(problems, fields, tlv.tag, tag, tlv.value);
	}
}

void
idl_mask_fields(struct idl_problems *problems, struct idl_fields *fields, uint32_t tag)
{
	for (size_t i = 0; i < fields->count; i++) {
		struct idl_field_value *field = &fields->items[i];

		if (field->tag != tag || field->type == IDL_VALUE_NONE)
			continue;
		if (field->type != IDL_VALUE_UNKNOWN)
			field->type = IDL_VALUE_TEXT;
		if (idl_buf_set(&field->text, idl_span_text(IDL_MASK)) != IDL_OK)
			problems->failed = true;
	}
}

const struct idl_field_value *
idl_find_field(const struct idl_fields *fields, uint32_t tag)
{
	for (size_t i = 0; i < fields->count; i++) {
		const struct idl_field_value *field = &fields->items[i];

		if (field->tag == tag && field->type != IDL_VALUE_NONE && field->type != IDL_VALUE_UNKNOWN)
			return field;
	}
	return NULL;
}

void
idl_fields_free(struct idl_fields *fields)
{
	for (size_t i = 0; i < fields->count; i++)
		idl_buf_free(&fields->items[i].text);
	IDL_ARRAY_FREE(fields->items, fields->count);
}
