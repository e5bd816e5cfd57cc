/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/dg1.h"

#include <ctype.h>

#include "base/text.h"
#include "lds/mrz.h"
#include "lds/tags.h"

#define BCD_DATE_LEN 4

/* The fields of the EU encoding. The first eight are also the elements of the ISO encoding, in its order. */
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

/*
 * In the ISO encoding a date has no length before it, and some issuers write it as eight digits. The month of
 * a date in BCD is never an ASCII digit, so the two forms cannot be confused.
 */
static size_t
date_len(struct idl_span in)
{
	struct idl_span digits;
	idl_date date;

	if (idl_take(&in, IDL_DIGIT_DATE_LEN, &digits) && idl_card_date(digits, IDL_FIELD_DATE_ISO, &date))
		return IDL_DIGIT_DATE_LEN;
	return BCD_DATE_LEN;
}

static bool
take_iso_element(struct idl_span *in, unsigned int element, struct idl_span *value)
{
	uint32_t len;

	if (is_date(element))
		return idl_take(in, date_len(*in), value);
	if (element == IDL_ISSUING_COUNTRY)
		return idl_take(in, IDL_COUNTRY_LEN, value);
	return idl_take_uint(in, 1, &len) && idl_take(in, len, value);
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

static void
check_element(struct idl_problems *problems, unsigned int element, struct idl_span value)
{
	const char *key = eu_fields[element - 1].key;

	/* A holder may have no given name, and an empty date is reported when it is decoded. */
	if (value.len == 0 && element != IDL_GIVEN_NAMES && !is_date(element))
		idl_problem(problems, "%s is empty", key);
	else if (element == IDL_ISSUING_COUNTRY && (value.len > IDL_COUNTRY_LEN || !isalpha(value.data[0])))
		idl_problem(problems, "%s is no code of a state", key);
}

void
idl_decode_dg1(struct idl_problems *problems, struct idl_span content, struct idl_dg1 *dg1)
{
	struct idl_category_decoder decoder = {IDL_FIELD_DATE_ISO};
	struct idl_span in;

	dg1->is_eu = idl_tlv_find(content, IDL_TAG_EU_DEMOGRAPHICS, &in);
	if (dg1->is_eu)
		decoder.order = IDL_FIELD_DATE_EU;
	for (unsigned int element = IDL_FAMILY_NAME; element <= IDL_LICENCE_NUMBER; element++) {
		struct idl_field field = eu_fields[element - 1];
		struct idl_span value;

		if (is_date(element))
			field.kind = decoder.order;
		idl_reserve_field(problems, &dg1->fields, &field);
		if (!idl_dg1_element(content, element, &value)) {
			idl_problem(problems, "%s is missing", field.key);
			continue;
		}
		check_element(problems, element, value);
		if (!dg1->is_eu)
			idl_decode_field(problems, &dg1->fields, &field, value);
	}
	if (dg1->is_eu)
		idl_decode_fields(problems, &dg1->fields, eu_fields, in);
	idl_decode_fields(problems, &dg1->fields, outer_fields, content);
	if (idl_tlv_find(content, IDL_TAG_CATEGORIES, &in))
		idl_decode_categories(problems, &decoder, in, &dg1->categories);
	else
		idl_problem(problems, "the categories are missing");
	dg1->categories_incomplete = decoder.incomplete;
}

struct idl_span
idl_dg1_text(const struct idl_dg1 *dg1, enum idl_dg1_element element)
{
	const struct idl_field_value *field = idl_find_field(&dg1->fields, eu_fields[element - 1].tag);

	return field != NULL ? idl_buf_span(&field->text) : IDL_EMPTY;
}

idl_date
idl_dg1_date(const struct idl_dg1 *dg1, enum idl_dg1_element element)
{
	const struct idl_field_value *field = idl_find_field(&dg1->fields, eu_fields[element - 1].tag);

	return field != NULL && field->type == IDL_VALUE_DATE ? field->number : 0;
}

void
idl_dg1_free(struct idl_dg1 *dg1)
{
	idl_fields_free(&dg1->fields);
	idl_categories_free(&dg1->categories);
}
