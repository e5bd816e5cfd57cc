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
start_child(struct writer *writer, const struct idl_node *child, bool is_first)
{
	if (!is_first)
		idl_buf_add_text(writer->out, ",");
	add_line_break(writer);
	if (child->key != NULL) {
		add_string(writer, idl_span_text(child->key));
		idl_buf_add_text(writer->out, ": ");
	}
}

static void
close_container(struct writer *writer, const char *bracket)
{
	writer->depth--;
	add_line_break(writer);
	idl_buf_add_text(writer->out, bracket);
}

/* NOLINTBEGIN(misc-no-recursion): our trees have few levels */
static void
add_node(struct writer *writer, const struct idl_node *node)
{
	bool is_array = node->type == IDL_NODE_ARRAY;

	if (node->type == IDL_NODE_STRING) {
		add_string(writer, idl_buf_span(&node->text));
		return;
	}
	if (node->type == IDL_NODE_LITERAL) {
		idl_buf_add_buf(writer->out, &node->text);
		return;
	}
	open_container(writer, is_array ? "[" : "{");
	for (const struct idl_node *child = node->first; child != NULL; child = child->next) {
		start_child(writer, child, child == node->first);
		add_node(writer, child);
	}
	close_container(writer, is_array ? "]" : "}");
}
/* NOLINTEND(misc-no-recursion) */

static int
serialize(struct writer writer, const struct idl_node *root)
{
	add_node(&writer, root);
	idl_buf_add_text(writer.out, "\n");
	return writer.malformed ? IDL_ERR_MALFORMED : idl_buf_status(writer.out);
}

int
idl_value_serialize(const struct idl_node *root, struct idl_buf *out)
{
	return serialize((struct writer){.out = out, .indented = true}, root);
}

int
idl_value_serialize_line(const struct idl_node *root, struct idl_buf *out)
{
	return serialize((struct writer){.out = out}, root);
}
