/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/json.h"

#include "base/text.h"

#define INDENT 2

struct writer {
	struct idl_buf *out;
	bool indented;
	int depth;
	bool malformed;
};

static void
add_string(struct writer *writer, struct idl_span text)
{
	uint32_t c;

	idl_buf_add_text(writer->out, "\"");
	while (idl_take_utf8(&text, &c)) {
		if (idl_is_control(c))
			idl_buf_printf(writer->out, "\\u%04x", (unsigned int)c);
		else if (c == '"' || c == '\\')
			idl_buf_printf(writer->out, "\\%c", (int)c);
		else
			idl_add_utf8(writer->out, c);
	}
	idl_buf_add_text(writer->out, "\"");
	if (text.len > 0)
		writer->malformed = true;
}

static void
add_line_break(struct writer *writer)
{
	if (writer->indented)
		idl_buf_printf(writer->out, "\n%*s", INDENT * writer->depth, "");
}

static void
open_container(struct writer *writer, const char *bracket)
{
	idl_buf_add_text(writer->out, bracket);
	writer->depth++;
}

static void
start_item(struct writer *writer, size_t index)
{
	if (index > 0)
		idl_buf_add_text(writer->out, ",");
	add_line_break(writer);
}

static void
close_container(struct writer *writer, const char *bracket)
{
	writer->depth--;
	add_line_break(writer);
	idl_buf_add_text(writer->out, bracket);
}

/* NOLINTBEGIN(misc-no-recursion): our values have few levels */
static void
add_value(struct writer *writer, json_object *value)
{
	if (json_object_is_type(value, json_type_string)) {
		add_string(writer, idl_value_text(value));
	} else if (json_object_is_type(value, json_type_array)) {
		open_container(writer, "[");
		for (size_t i = 0; i < idl_array_len(value); i++) {
			start_item(writer, i);
			add_value(writer, idl_item(value, i));
		}
		close_container(writer, "]");
	} else if (json_object_is_type(value, json_type_object)) {
		size_t count = 0;

		open_container(writer, "{");
		json_object_object_foreach(value, key, member)
		{
			start_item(writer, count++);
			add_string(writer, idl_span_text(key));
			idl_buf_add_text(writer->out, ": ");
			add_value(writer, member);
		}
		close_container(writer, "}");
	} else {
		const char *text = json_object_to_json_string(value);

		if (text == NULL)
			writer->out->failed = true;
		else
			idl_buf_add_text(writer->out, text);
	}
}
/* NOLINTEND(misc-no-recursion) */

static int
serialize(struct writer writer, json_object *value)
{
	add_value(&writer, value);
	idl_buf_add_text(writer.out, "\n");
	return writer.malformed ? IDL_ERR_MALFORMED : idl_buf_status(writer.out);
}

int
idl_value_serialize(json_object *value, struct idl_buf *out)
{
	return serialize((struct writer){.out = out, .indented = true}, value);
}

int
idl_value_serialize_line(json_object *value, struct idl_buf *out)
{
	return serialize((struct writer){.out = out}, value);
}
