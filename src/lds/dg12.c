/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/dg12.h"

#include "lds/details.h"
#include "lds/tags.h"

#define NO_BARCODE 0xff
#define METHOD_BARCODE 2
#define POSITION_LEN 5
#define MAX_NAMES 5

bool
idl_dg12_reference(struct idl_span content, struct idl_reference *reference)
{
	struct idl_span value;
	unsigned int number;

	*reference = (struct idl_reference){0};
	if (!idl_tlv_find(content, IDL_TAG_REFERENCE_STRING, &value))
		return false;
	if (idl_take_prefix(&value, IDL_BYTES(IDL_REFERENCE_STRING))) {
		reference->string = value;
		return value.len > 0;
	}
	if (!idl_take_prefix(&value, IDL_BYTES(IDL_REFERENCE_ELEMENT)) || value.len != 2 ||
		!idl_bcd_number(value, &number))
		return false;
	/* The first two digits are the group, and the last two the element. */
	reference->group = number / 100;
	reference->element = number % 100;
	return true;
}

static void
put_code(struct idl_values *values, struct idl_node *object, const char *key,
	const char *const names[MAX_NAMES], uint32_t code)
{
	if (code < MAX_NAMES && names[code] != NULL)
		idl_put_text(values, object, key, names[code]);
	else
		idl_put_format(values, object, key, "other (%02X)", (unsigned int)code);
}

static void
decode_position(struct idl_values *values, struct idl_node *object, struct idl_span bcd)
{
	static const char *const sides[MAX_NAMES] = {"portrait side", "other side"};
	static const char *const keys[] = {"left_mm", "top_mm", "right_mm", "bottom_mm"};
	struct idl_fields fields = {0};

	put_code(values, object, "side", sides, bcd.data[0]);
	for (size_t i = 0; i < IDL_COUNT(keys); i++)
		idl_decode_field(&values->problems, &fields,
			&(struct idl_field){0, keys[i], IDL_FIELD_BCD_NUMBER}, idl_span(bcd.data + 1 + i, 1));
	idl_put_fields(values, object, &fields);
	idl_fields_free(&fields);
}

static void
decode_input_method(struct idl_values *values, struct idl_node *object, struct idl_span in)
{
	static const char *const sources[MAX_NAMES] = {
		"existing field", "dedicated field", "barcode", NULL, "MRZ"};
	static const char *const methods[MAX_NAMES] = {"manual", "OCR", "barcode"};
	static const char *const barcodes[MAX_NAMES] = {"PDF417", "Code 39", "Code 128", "Data Matrix"};
	uint32_t first, method, barcode;

	if (!idl_take_uint(&in, 1, &first))
		return;
	method = first & 0x0f;
	put_code(values, object, "input_source", sources, first >> 4);
	put_code(values, object, "input_method", methods, method);
	if (idl_take_uint(&in, 1, &barcode) && barcode != NO_BARCODE && method == METHOD_BARCODE)
		put_code(values, object, "barcode", barcodes, barcode);
	/*
	 * The position is taken from the end, because the standard's text has two bytes before it and its
	 * example has three.
	 */
	if (in.len >= POSITION_LEN && idl_skip(&in, in.len - POSITION_LEN))
		decode_position(values, idl_put_object(values, object, "position"), in);
}

void
idl_decode_dg12(struct idl_values *values, struct idl_node *object, struct idl_span content, bool mask)
{
	static const struct idl_field fields[] = {
		{IDL_TAG_REFERENCE_STRING, NULL, IDL_FIELD_IGNORED},
		{IDL_TAG_INPUT_METHOD, NULL, IDL_FIELD_IGNORED},
		{0},
	};
	struct idl_reference reference;
	struct idl_span method;

	if (!idl_dg12_reference(content, &reference)) {
		idl_problem(&values->problems, "the reference string cannot be decoded");
	} else if (reference.string.len == 0) {
		idl_put_number(values, object, "reference_group", reference.group);
		idl_put_number(values, object, "reference_element", reference.element);
	} else {
		/* The input string opens the chip, so it is masked like a sensitive field. */
		idl_put_card_text(
			values, object, "input_string", mask ? idl_span_text(IDL_MASK) : reference.string);
	}
	if (idl_tlv_find(content, IDL_TAG_INPUT_METHOD, &method))
		decode_input_method(values, object, method);
	idl_describe_fields(values, object, fields, content);
}
