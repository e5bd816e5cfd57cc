/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/details.h"

#include <strings.h>

#include "base/text.h"
#include "lds/tags.h"

void
idl_decode_dg2(struct idl_values *values, json_object *object, struct idl_span content)
{
	static const struct idl_field fields[] = {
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

	idl_decode_fields(values, object, fields, content);
}

void
idl_decode_dg3(struct idl_values *values, json_object *object, struct idl_span content)
{
	static const struct idl_field fields[] = {
		{IDL_TAG_LIST, NULL, IDL_FIELD_IGNORED},
		{0x5f68, "administrative_number", IDL_FIELD_TEXT},
		{0x5f69, "document_discriminator", IDL_FIELD_BINARY_NUMBER},
		{0x5f6d, "data_discriminator", IDL_FIELD_BINARY_NUMBER},
		{0x5f6a, "issuer_id", IDL_FIELD_HEX},
		{0},
	};

	idl_decode_fields(values, object, fields, content);
}

static void
put_domestic_value(struct idl_values *values, json_object *entry, const struct idl_domestic_field *field,
	struct idl_span value, bool masked)
{
	struct idl_buf text = {0};

	if (masked) {
		idl_put_text(values, entry, "value", IDL_MASK);
		idl_put_bool(values, entry, "masked", true);
	} else if (field == NULL || field->charset[0] == '\0') {
		idl_put_hex(values, entry, "hex", value);
	} else if (strcasecmp(field->charset, "ISO-8859-1") == 0) {
		idl_put_latin1(values, entry, "value", value);
	} else if (idl_add_charset(&text, field->charset, value)) {
		idl_put_buf(values, entry, "value", &text);
	} else {
		idl_put_hex(values, entry, "hex", value);
		idl_problem(values, "%s is not %s", field->label, field->charset);
	}
	values->failed |= text.failed;
	idl_buf_free(&text);
}

/* Bytes that no label explains may hide a sensitive field, if they are not one plain object. */
static bool
may_be_sensitive(const struct idl_domestic_layout *layout, enum idl_masking masking)
{
	for (size_t i = 0; i < layout->count; i++)
		if (layout->fields[i].sensitive && masking == IDL_MASK_SENSITIVE)
			return true;
	return masking == IDL_MASK_ALL;
}

void
idl_decode_dg11(struct idl_values *values, json_object *array, struct idl_span content,
	const struct idl_domestic_layout *layout, enum idl_masking masking, struct idl_category_rules rules)
{
	struct idl_walk walk = {content, 0};
	struct idl_span first;
	struct idl_tlv tlv;

	while (idl_walk_next(values, &walk, &tlv)) {
		json_object *entry = idl_put_object(values, array, NULL);
		const struct idl_domestic_field *field = NULL;
		bool constructed = (tlv.whole.data[0] & IDL_TAG_CONSTRUCTED) != 0,
		     masked = masking == IDL_MASK_ALL;

		for (size_t i = 0; i < layout->count; i++)
			if (layout->fields[i].tag == tlv.tag)
				field = &layout->fields[i];
		idl_put_format(values, entry, "tag", "%02X", (unsigned int)tlv.tag);
		if (field != NULL) {
			idl_put_text(values, entry, "label", field->label);
			masked |= field->sensitive && masking == IDL_MASK_SENSITIVE;
		} else if (tlv.tag == IDL_TAG_CATEGORIES &&
			idl_tlv_find(tlv.value, IDL_TAG_CATEGORY, &first)) {
			idl_put_text(values, entry, "label", "National categories");
			idl_decode_categories(
				values, idl_put_array(values, entry, "categories"), tlv.value, rules);
			continue;
		} else if (constructed) {
			masked = may_be_sensitive(layout, masking);
		}
		put_domestic_value(values, entry, field, tlv.value, masked);
	}
	if (walk.rest.len > 0)
		put_domestic_value(values, idl_put_object(values, array, NULL), NULL, walk.rest,
			may_be_sensitive(layout, masking));
}
