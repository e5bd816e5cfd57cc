/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/details.h"

#include <strings.h>

#include "base/array.h"
#include "base/limits.h"
#include "base/text.h"
#include "lds/tags.h"

void
idl_decode_dg2(struct idl_problems *problems, struct idl_span content, struct idl_fields *fields)
{
	static const struct idl_field table[] = {
		{IDL_TAG_LIST, NULL, IDL_FIELD_IGNORED},
		{0x5f35, "gender", IDL_FIELD_GENDER},
		{0x5f64, "height_cm", IDL_FIELD_BCD_NUMBER},
		{0x5f65, "weight_kg", IDL_FIELD_BCD_NUMBER},
		{0x5f66, "eye_colour", IDL_FIELD_TEXT},
		{0x5f67, "hair_colour", IDL_FIELD_TEXT},
		{0x5f11, "birth_place", IDL_FIELD_TEXT},
		{0x5f42, "residence", IDL_FIELD_TEXT},
		{0},
	};

	idl_decode_fields(problems, fields, table, content);
}

void
idl_decode_dg3(struct idl_problems *problems, struct idl_span content, struct idl_fields *fields)
{
	static const struct idl_field table[] = {
		{IDL_TAG_LIST, NULL, IDL_FIELD_IGNORED},
		{IDL_TAG_ADMINISTRATIVE_NUMBER, "administrative_number", IDL_FIELD_TEXT},
		{0x5f69, "document_discriminator", IDL_FIELD_BINARY_NUMBER},
		{0x5f6d, "data_discriminator", IDL_FIELD_BINARY_NUMBER},
		{0x5f6a, "issuer_id", IDL_FIELD_HEX},
		{0},
	};

	idl_decode_fields(problems, fields, table, content);
}

/*
 * Bytes beyond ASCII hardly ever form valid UTF-8 by accident, so such a value overrides the profile's
 * charset.
 */
static bool
is_surely_utf8(struct idl_span value)
{
	return !idl_is_ascii(value) && idl_is_printable(value);
}

/* Without a charset, the bytes are shown in hex, and also as text if they look like it. */
static void
decode_without_charset(bool has_label, struct idl_span value, struct idl_domestic_value *out)
{
	out->has_hex = true;
	if (has_label)
		out->has_text = is_surely_utf8(value);
	else
		out->has_text = value.len > 0 && idl_is_printable(value);
	if (out->has_text)
		idl_add_card_text(&out->text, value);
}

/* The field is NULL for an object that the profile does not name. */
static void
decode_value(struct idl_problems *problems, const struct idl_domestic_field *field, struct idl_span value,
	struct idl_domestic_value *out)
{
	if (field == NULL || field->charset[0] == '\0') {
		decode_without_charset(field != NULL, value, out);
	} else if (is_surely_utf8(value) || strcasecmp(field->charset, "ISO-8859-1") == 0) {
		idl_add_card_text(&out->text, value);
		out->has_text = true;
	} else if (idl_add_charset(&out->text, field->charset, value)) {
		out->has_text = true;
	} else {
		out->has_hex = true;
		idl_problem(problems, "%s is not %s", field->label, field->charset);
	}
	if (out->has_hex)
		idl_add_hex(&out->hex, value);
	if (out->text.failed || out->hex.failed)
		problems->failed = true;
}

static const struct idl_domestic_field *
find_field(const struct idl_domestic_layout *layout, uint32_t tag)
{
	for (size_t i = layout->count; i-- > 0;)
		if (layout->fields[i].tag == tag && layout->fields[i].standard_group == 0)
			return &layout->fields[i];
	return NULL;
}

/*
 * A constructed object without a label, or bytes that are no object, may contain any of the layout's fields.
 * They are therefore masked whenever one of those would be.
 */
static bool
masks_any_field(const struct idl_domestic_layout *layout, enum idl_masking masking)
{
	if (masking != IDL_MASK_SENSITIVE)
		return masking == IDL_MASK_ALL;
	for (size_t i = 0; i < layout->count; i++)
		if (layout->fields[i].sensitive)
			return true;
	return false;
}

static struct idl_domestic_value *
append(struct idl_problems *problems, struct idl_dg11 *dg11)
{
	struct idl_domestic_value *out = IDL_ARRAY_APPEND(dg11->items, dg11->count);

	if (out == NULL)
		problems->failed = true;
	return out;
}

static bool
is_category_list(const struct idl_tlv *tlv)
{
	struct idl_span first;

	return tlv->tag == IDL_TAG_CATEGORIES && idl_tlv_find(tlv->value, IDL_TAG_CATEGORY, &first);
}

static bool
is_masked(const struct idl_domestic_layout *layout, const struct idl_domestic_field *field,
	const struct idl_tlv *tlv, enum idl_masking masking)
{
	if (field != NULL && field->sensitive)
		return masking != IDL_MASK_NOTHING;
	if (field == NULL && (tlv->whole.data[0] & IDL_TAG_CONSTRUCTED) != 0)
		return masks_any_field(layout, masking);
	return masking == IDL_MASK_ALL;
}

void
idl_decode_dg11(struct idl_problems *problems, struct idl_span content,
	const struct idl_domestic_layout *layout, enum idl_masking masking, struct idl_dg11 *dg11)
{
	struct idl_walk walk = {content};
	struct idl_domestic_value *out;
	struct idl_tlv tlv;

	while (idl_walk_next(problems, &walk, &tlv)) {
		const struct idl_domestic_field *field = find_field(layout, tlv.tag);

		if ((out = append(problems, dg11)) == NULL)
			return;
		out->tag = tlv.tag;
		if (field == NULL && is_category_list(&tlv)) {
			out->label = "National categories";
			out->is_categories = true;
			idl_decode_categories(problems, &dg11->categories, tlv.value, &out->categories);
			continue;
		}
		if (field != NULL)
			out->label = field->label;
		out->masked = is_masked(layout, field, &tlv, masking);
		if (!out->masked)
			decode_value(problems, field, tlv.value, out);
	}
	/* The objects past the limit may include more categories. */
	if (walk.count > IDL_MAX_ENTRIES)
		dg11->categories.incomplete = true;

	/* The bytes that the walk did not reach become one last value, without a tag. */
	if (walk.rest.len == 0)
		return;
	if ((out = append(problems, dg11)) == NULL)
		return;
	out->masked = masks_any_field(layout, masking);
	if (!out->masked)
		decode_value(problems, NULL, walk.rest, out);
}

void
idl_dg11_free(struct idl_dg11 *dg11)
{
	for (size_t i = 0; i < dg11->count; i++) {
		idl_buf_free(&dg11->items[i].text);
		idl_buf_free(&dg11->items[i].hex);
		idl_categories_free(&dg11->items[i].categories);
	}
	IDL_ARRAY_FREE(dg11->items, dg11->count);
}
