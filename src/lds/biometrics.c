/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/biometrics.h"

#include "lds/cbeff.h"
#include "lds/image.h"
#include "lds/tags.h"

static void
describe_image(struct idl_values *values, struct idl_node *parent, struct idl_span bytes)
{
	struct idl_node *object = idl_put_object(values, parent, "image");
	struct idl_image image;

	idl_image_probe(bytes, &image);
	idl_put_text(values, object, "format", idl_image_format_name(image.format));
	idl_put_number(values, object, "size", bytes.len);
	if (image.format == IDL_IMAGE_UNKNOWN)
		return;
	idl_put_number(values, object, "width", image.width);
	idl_put_number(values, object, "height", image.height);
	if (!image.within_limits)
		idl_problem(&values->problems, "the image's header is damaged or exceeds the limits");
}

static void
decode_image_template(
	struct idl_values *values, struct idl_node *object, struct idl_span template, uint32_t image_tag)
{
	const struct idl_field fields[] = {
		{IDL_TAG_IMAGE_TIME, "taken", IDL_FIELD_HEX},
		{IDL_TAG_IMAGE_TYPE, "type", IDL_FIELD_BINARY_NUMBER},
		{image_tag, NULL, IDL_FIELD_IGNORED},
		{0},
	};
	struct idl_span image;

	idl_describe_fields(values, object, fields, template);
	if (idl_tlv_find(template, image_tag, &image))
		describe_image(values, object, image);
	else
		idl_problem(&values->problems, "the image is missing");
}

/* Decodes the objects other than the templates, and returns the array that the templates go into. */
static struct idl_node *
start_templates(struct idl_values *values, struct idl_node *object, struct idl_span content, uint32_t tag)
{
	const struct idl_field fields[] = {
		{IDL_TAG_INTEGER, NULL, IDL_FIELD_IGNORED},
		{tag, NULL, IDL_FIELD_IGNORED},
		{0},
	};

	idl_describe_fields(values, object, fields, content);
	return idl_put_array(values, object, "templates");
}

static bool
next_template(struct idl_walk *walk, uint32_t tag, struct idl_span *template)
{
	/* start_templates() has walked the same bytes and reported any damage, so this walk reports none. */
	struct idl_problems ignored = {.source = ""};
	struct idl_tlv tlv;
	bool found = false;

	while (!found && idl_walk_next(&ignored, walk, &tlv)) {
		*template = tlv.value;
		found = tlv.tag == tag;
	}
	idl_list_free(&ignored.texts);
	return found;
}

void
idl_decode_dg4(struct idl_values *values, struct idl_node *object, struct idl_span content)
{
	struct idl_node *list = start_templates(values, object, content, IDL_TAG_PORTRAIT_TEMPLATE);
	struct idl_walk walk = {content, 0};
	struct idl_span template;

	while (next_template(&walk, IDL_TAG_PORTRAIT_TEMPLATE, &template))
		decode_image_template(values, idl_put_object(values, list, NULL), template, IDL_TAG_PORTRAIT);
}

void
idl_decode_dg5(struct idl_values *values, struct idl_node *object, struct idl_span content)
{
	decode_image_template(values, object, content, IDL_TAG_SIGNATURE_IMAGE);
}

static void
decode_biometric_template(
	struct idl_values *values, struct idl_node *object, enum idl_file group, struct idl_span template)
{
	static const struct idl_field header_fields[] = {
		{0x80, "version", IDL_FIELD_HEX},
		{0x81, "biometric_type", IDL_FIELD_HEX},
		{0x82, "biometric_subtype", IDL_FIELD_HEX},
		{0x83, "created", IDL_FIELD_HEX},
		{0x85, "validity", IDL_FIELD_HEX},
		{0x86, "creator", IDL_FIELD_HEX},
		{0x87, "format_owner", IDL_FIELD_HEX},
		{0x88, "format_type", IDL_FIELD_HEX},
		{0},
	};
	static const struct idl_field fields[] = {
		{IDL_TAG_BIOMETRIC_HEADER, NULL, IDL_FIELD_IGNORED},
		{IDL_TAG_BIOMETRIC_DATA, NULL, IDL_FIELD_IGNORED},
		{IDL_TAG_BIOMETRIC_DATA_ENCIPHERED, NULL, IDL_FIELD_IGNORED},
		{0},
	};
	struct idl_span header = IDL_EMPTY, value;

	if (idl_tlv_find(template, IDL_TAG_BIOMETRIC_HEADER, &header))
		idl_describe_fields(values, idl_put_object(values, object, "header"), header_fields, header);
	idl_describe_fields(values, object, fields, template);
	if (!idl_tlv_find(template, IDL_TAG_BIOMETRIC_DATA, &value) &&
		!idl_tlv_find(template, IDL_TAG_BIOMETRIC_DATA_ENCIPHERED, &value)) {
		idl_problem(&values->problems, "a template has no biometric data");
		return;
	}
	idl_put_number(values, object, "size", value.len);
	idl_check_biometric(&values->problems, group, header, value);
	if (group == IDL_DG6 && idl_face_record_image(value, &value))
		describe_image(values, object, value);
}

void
idl_decode_biometrics(
	struct idl_values *values, struct idl_node *object, enum idl_file group, struct idl_span content)
{
	static const struct idl_field fields[] = {{IDL_TAG_BIOMETRIC_GROUP, NULL, IDL_FIELD_IGNORED}, {0}};
	struct idl_walk walk = {IDL_EMPTY, 0};
	struct idl_span template;
	struct idl_node *list;
	int count, found = 0;

	idl_describe_fields(values, object, fields, content);
	if (!idl_tlv_find(content, IDL_TAG_BIOMETRIC_GROUP, &walk.rest))
		idl_problem(&values->problems, "the biometric templates are missing");
	list = start_templates(values, object, walk.rest, IDL_TAG_BIOMETRIC_TEMPLATE);
	while (next_template(&walk, IDL_TAG_BIOMETRIC_TEMPLATE, &template)) {
		decode_biometric_template(values, idl_put_object(values, list, NULL), group, template);
		found++;
	}
	if (idl_tlv_find(content, IDL_TAG_BIOMETRIC_GROUP, &template) &&
		(!idl_tlv_take_int(&template, &count) || count != found))
		idl_problem(&values->problems, "the number of templates is missing or wrong");
}
