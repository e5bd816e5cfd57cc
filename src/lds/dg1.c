/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/dg1.h"

#include "base/text.h"
#include "lds/tags.h"

#define BCD_DATE_LEN 4

enum {
	PART_CATEGORY,
	PART_ISSUE_DATE,
	PART_EXPIRY_DATE,
	PART_CODE,
	PART_SIGN,
	PART_VALUE,
	PART_COUNT,
};

/* The first eight are the elements of the ISO encoding, in its order. */
static const struct idl_field eu_fields[] = {
	{0x5f04, "family_name", IDL_FIELD_TEXT},
	{0x5f05, "given_names", IDL_FIELD_TEXT},
	{0x5f06, "birth_date", IDL_FIELD_DATE_EU},
	{0x5f0a, "issue_date", IDL_FIELD_DATE_EU},
	{0x5f0b, "expiry_date", IDL_FIELD_DATE_EU},
	{0x5f03, "issuing_country", IDL_FIELD_TEXT},
	{0x5f0c, "issuing_authority", IDL_FIELD_TEXT},
	{0x5f0e, "licence_number", IDL_FIELD_TEXT},
	{0x5f07, "birth_place", IDL_FIELD_TEXT},
	{0x5f08, "nationality", IDL_FIELD_TEXT},
	{0x5f09, "gender", IDL_FIELD_TEXT},
	{0x5f0d, "administrative_number", IDL_FIELD_TEXT},
	{0x5f0f, "address", IDL_FIELD_TEXT},
	{0},
};

static const struct idl_field outer_fields[] = {
	{IDL_TAG_EU_TYPE_APPROVAL, "type_approval", IDL_FIELD_TEXT},
	{IDL_TAG_EU_DEMOGRAPHICS, NULL, IDL_FIELD_IGNORED},
	{IDL_TAG_ISO_DEMOGRAPHICS, NULL, IDL_FIELD_IGNORED},
	{IDL_TAG_CATEGORIES, NULL, IDL_FIELD_IGNORED},
	{0},
};

static bool
is_date(unsigned int element)
{
	return eu_fields[element - 1].kind == IDL_FIELD_DATE_EU;
}

static bool
take_iso_element(struct idl_span *in, unsigned int element, struct idl_span *value)
{
	uint32_t len = is_date(element) ? BCD_DATE_LEN : 3;

	return (is_date(element) || element == IDL_ISSUING_COUNTRY || idl_take_uint(in, 1, &len)) &&
		idl_take(in, len, value);
}

bool
idl_dg1_element(struct idl_span content, unsigned int element, struct idl_span *value)
{
	struct idl_span in;

	if (element < IDL_FAMILY_NAME || element > IDL_LICENCE_NUMBER)
		return false;
	if (idl_tlv_find(content, IDL_TAG_EU_DEMOGRAPHICS, &in))
		return idl_tlv_find(in, eu_fields[element - 1].tag, value);
	if (!idl_tlv_find(content, IDL_TAG_ISO_DEMOGRAPHICS, &in))
		return false;
	for (unsigned int i = IDL_FAMILY_NAME; i <= element; i++)
		if (!take_iso_element(&in, i, value))
			return false;
	return true;
}

bool
idl_dg1_is_licence(struct idl_span content)
{
	struct idl_span value;

	return idl_tlv_find(content, IDL_TAG_CATEGORIES, &value) ||
		(idl_dg1_element(content, IDL_LICENCE_NUMBER, &value) &&
			idl_dg1_element(content, IDL_ISSUING_COUNTRY, &value));
}

static json_object *
find_category(struct idl_values *values, json_object *list, struct idl_span latin1)
{
	struct idl_buf name = {0};
	json_object *category;

	idl_add_latin1(&name, latin1);
	for (size_t i = 0; i < idl_array_len(list); i++) {
		category = json_object_array_get_idx(list, i);
		if (idl_span_equal(idl_value_text(idl_member(category, "category")), idl_buf_span(&name))) {
			idl_buf_free(&name);
			return category;
		}
	}
	category = idl_put_object(values, list, NULL);
	idl_put_buf(values, category, "category", &name);
	idl_put_null(values, category, "issue_date");
	idl_put_null(values, category, "expiry_date");
	idl_put_array(values, category, "restrictions");
	return category;
}

static void
decode_category_date(
	struct idl_values *values, json_object *category, struct idl_field field, struct idl_span bcd)
{
	if (bcd.len > 0 && idl_member(category, field.key) == NULL)
		idl_decode_field(values, category, &field, bcd);
}

/* As a licence prints it: the code, and a limit or a date in brackets. */
static void
decode_restriction(struct idl_values *values, json_object *category, const struct idl_span parts[PART_COUNT])
{
	struct idl_buf text = {0};

	idl_add_latin1(&text, parts[PART_CODE]);
	if (parts[PART_SIGN].len + parts[PART_VALUE].len > 0) {
		idl_buf_add_text(&text, "(");
		idl_add_latin1(&text, parts[PART_SIGN]);
		idl_add_latin1(&text, parts[PART_VALUE]);
		idl_buf_add_text(&text, ")");
	}
	if (text.len > 0 || text.failed)
		idl_put_buf(values, idl_member(category, "restrictions"), NULL, &text);
}

/* The count that leads the entries is BCD on some cards and binary on others, so it is not used. */
static void
decode_categories(
	struct idl_values *values, json_object *list, struct idl_span entries, enum idl_field_kind order)
{
	struct idl_walk walk = {entries, 0};
	struct idl_tlv entry;

	while (idl_walk_next(values, &walk, &entry)) {
		struct idl_span parts[PART_COUNT];
		json_object *category;

		if (entry.tag == IDL_TAG_INTEGER)
			continue;
		for (size_t i = 0; i < PART_VALUE; i++)
			idl_take_until(&entry.value, ';', &parts[i]);
		parts[PART_VALUE] = entry.value;
		if (entry.tag != IDL_TAG_CATEGORY || parts[PART_CATEGORY].len == 0) {
			idl_problem(values, "object %zu among the categories names no category", walk.count);
			continue;
		}
		category = find_category(values, list, parts[PART_CATEGORY]);
		decode_category_date(
			values, category, (struct idl_field){0, "issue_date", order}, parts[PART_ISSUE_DATE]);
		decode_category_date(values, category, (struct idl_field){0, "expiry_date", order},
			parts[PART_EXPIRY_DATE]);
		decode_restriction(values, category, parts);
	}
}

void
idl_decode_dg1(struct idl_values *values, json_object *licence, struct idl_span content, idl_date today)
{
	struct idl_span in;
	bool eu = idl_tlv_find(content, IDL_TAG_EU_DEMOGRAPHICS, &in);
	enum idl_field_kind order = eu ? IDL_FIELD_DATE_EU : IDL_FIELD_DATE_ISO;
	json_object *categories;
	idl_date expiry;

	/* The mandatory members are always there, and in this order. */
	for (unsigned int element = IDL_FAMILY_NAME; element <= IDL_LICENCE_NUMBER; element++) {
		struct idl_field field = eu_fields[element - 1];
		struct idl_span value;

		field.kind = is_date(element) ? order : field.kind;
		idl_put_null(values, licence, field.key);
		if (!idl_dg1_element(content, element, &value))
			idl_problem(values, "%s is missing", field.key);
		else if (!eu)
			idl_decode_field(values, licence, &field, value);
	}
	if (eu)
		idl_decode_fields(values, licence, eu_fields, in);
	if (idl_dg1_element(content, IDL_EXPIRY_DATE, &in) && idl_bcd_date(in, order, &expiry))
		idl_put_bool(values, licence, "expired", expiry < today);
	else
		idl_put_null(values, licence, "expired");
	idl_put_text(values, licence, "encoding", eu ? "EU" : "ISO");
	idl_decode_fields(values, licence, outer_fields, content);
	categories = idl_put_array(values, licence, "categories");
	if (idl_tlv_find(content, IDL_TAG_CATEGORIES, &in))
		decode_categories(values, categories, in, order);
	else
		idl_problem(values, "the categories are missing");
}
