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
	writer->malformed |= text.len > 0;
}

static void
add_break(struct writer *writer, const char *before, int deeper, const char *after)
{
	writer->depth += deeper;
	idl_buf_printf(writer->out, "%s%s%*s%s", before, writer->indented ? "\n" : "",
		writer->indented ? INDENT * writer->depth : 0, "", after);
}

/* NOLINTBEGIN(misc-no-recursion): our values have few levels */
static void
add_value(struct writer *writer, json_object *value)
{
	size_t count = 0;

	if (json_object_is_type(value, json_type_string)) {
		add_string(writer, idl_value_text(value));
	} else if (json_object_is_type(value, json_type_array)) {
		for (; count < idl_array_len(value); count++) {
			add_break(writer, count == 0 ? "[" : ",", count == 0, "");
			add_value(writer, idl_item(value, count));
		}
		add_break(writer, count == 0 ? "[" : "", -(count > 0), "]");
	} else if (json_object_is_type(value, json_type_object)) {
		json_object_object_foreach(value, key, member)
		{
			add_break(writer, count == 0 ? "{" : ",", count == 0, "");
			add_string(writer, idl_span_text(key));
			idl_buf_add_text(writer->out, ": ");
			add_value(writer, member);
			count++;
		}
		add_break(writer, count == 0 ? "{" : "", -(count > 0), "}");
	} else {
		const char *text = json_object_to_json_string(value);

		writer->out->failed |= text == NULL;
		idl_buf_add_text(writer->out, text != NULL ? text : "");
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
