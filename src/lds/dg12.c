/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/dg12.h"

#include "lds/details.h"
#include "lds/tags.h"

#define NO_BARCODE 0xff
#define POSITION_LEN 5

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
	reference->group = number / 100;
	reference->element = number % 100;
	return true;
}

static void
put_code(struct idl_values *values, json_object *object, const char *key, const char *const names[5],
	uint32_t code)
{
	if (code < 5 && names[code] != NULL)
		idl_put_text(values, object, key, names[code]);
	else
		idl_put_format(values, object, key, "other (%02X)", (unsigned int)code);
}

static void
decode_position(struct idl_values *values, json_object *object, struct idl_span bcd)
{
	static const char *const sides[5] = {"portrait side", "other side"};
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
decode_input_method(struct idl_values *values, json_object *object, struct idl_span in)
{
	static const char *const sources[5] = {"existing field", "dedicated field", "barcode", NULL, "MRZ"};
	static const char *const methods[5] = {"manual", "OCR", "barcode"};
	static const char *const barcodes[5] = {"PDF417", "Code 39", "Code 128", "Data Matrix"};
	uint32_t method, code;

	if (!idl_take_uint(&in, 1, &method))
		return;
	put_code(values, object, "input_source", sources, method >> 4);
	put_code(values, object, "input_method", methods, method & 0x0f);
	/* The standard's own example has three bytes before the position, against the two of its text. */
	if (idl_take_uint(&in, 1, &code) && code != NO_BARCODE && (method & 0x0f) == 2)
		put_code(values, object, "barcode", barcodes, code);
	if (in.len >= POSITION_LEN && idl_skip(&in, in.len - POSITION_LEN))
		decode_position(values, idl_put_object(values, object, "position"), in);
}

void
idl_decode_dg12(struct idl_values *values, json_object *object, struct idl_span content, bool mask)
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
		/* It is the key to the chip. */
		idl_put_card_text(
			values, object, "input_string", mask ? idl_span_text(IDL_MASK) : reference.string);
	}
	if (idl_tlv_find(content, IDL_TAG_INPUT_METHOD, &method))
		decode_input_method(values, object, method);
	idl_describe_fields(values, object, fields, content);
}
