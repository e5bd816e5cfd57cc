/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/dg1.h"

#include <ctype.h>

#include "base/text.h"
#include "lds/categories.h"
#include "lds/mrz.h"
#include "lds/tags.h"

#define BCD_DATE_LEN 4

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
	uint32_t len = is_date(element) ? BCD_DATE_LEN : IDL_COUNTRY_LEN;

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

void
idl_decode_dg1(struct idl_values *values, json_object *licence, struct idl_span content, idl_date today)
{
	struct idl_span in;
	bool eu = idl_tlv_find(content, IDL_TAG_EU_DEMOGRAPHICS, &in);
	enum idl_field_kind order = eu ? IDL_FIELD_DATE_EU : IDL_FIELD_DATE_ISO;
	json_object *categories;
	idl_date expiry = 0;

	/* The mandatory members are always there, and in this order. */
	for (unsigned int element = IDL_FAMILY_NAME; element <= IDL_LICENCE_NUMBER; element++) {
		struct idl_field field = eu_fields[element - 1];
		struct idl_span value;

		field.kind = is_date(element) ? order : field.kind;
		idl_put_null(values, licence, field.key);
		if (!idl_dg1_element(content, element, &value))
			idl_problem(values, "%s is missing", field.key);
		else if (value.len == 0 && element != IDL_GIVEN_NAMES && !is_date(element))
			idl_problem(values, "%s is empty", field.key);
		else if (element == IDL_ISSUING_COUNTRY &&
			(value.len > IDL_COUNTRY_LEN || !isalpha(value.data[0])))
			idl_problem(values, "%s is no code of a state", field.key);
		if (!eu && idl_dg1_element(content, element, &value))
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
		idl_decode_categories(
			values, categories, in, (struct idl_category_rules){order, today, expiry});
	else
		idl_problem(values, "the categories are missing");
}
