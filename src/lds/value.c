/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/value.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/text.h"

static struct idl_node *
put(struct idl_values *values, struct idl_node *parent, const char *key, enum idl_node_type type)
{
	struct idl_node *node = idl_node_add(parent, key, type);

	if (node == NULL)
		values->failed = true;
	return node;
}

/* Moves the text into the new node. */
static void
put_leaf(struct idl_values *values, struct idl_node *parent, const char *key, enum idl_node_type type,
	struct idl_buf *text)
{
	struct idl_node *node = put(values, parent, key, type);

	if (text->failed)
		values->failed = true;
	if (node != NULL)
		idl_buf_move(&node->text, text);
	idl_buf_free(text);
}

static void
put_literal(struct idl_values *values, struct idl_node *parent, const char *key, const char *literal)
{
	struct idl_buf text = {0};

	idl_buf_add_text(&text, literal);
	put_leaf(values, parent, key, IDL_NODE_LITERAL, &text);
}

struct idl_node *
idl_put_object(struct idl_values *values, struct idl_node *parent, const char *key)
{
	return put(values, parent, key, IDL_NODE_OBJECT);
}

struct idl_node *
idl_put_array(struct idl_values *values, struct idl_node *parent, const char *key)
{
	return put(values, parent, key, IDL_NODE_ARRAY);
}

void
idl_put_null(struct idl_values *values, struct idl_node *parent, const char *key)
{
	put_literal(values, parent, key, "null");
}

void
idl_put_bool(struct idl_values *values, struct idl_node *parent, const char *key, bool value)
{
	put_literal(values, parent, key, value ? "true" : "false");
}

void
idl_put_number(struct idl_values *values, struct idl_node *parent, const char *key, size_t value)
{
	struct idl_buf text = {0};

	idl_buf_printf(&text, "%zu", value);
	put_leaf(values, parent, key, IDL_NODE_LITERAL, &text);
}

void
idl_put_text(struct idl_values *values, struct idl_node *parent, const char *key, const char *utf8)
{
	struct idl_buf text = {0};

	idl_add_printable(&text, idl_span_text(utf8));
	put_leaf(values, parent, key, IDL_NODE_STRING, &text);
}

void
idl_put_format(struct idl_values *values, struct idl_node *parent, const char *key, const char *format, ...)
{
	char text[2 * IDL_WHY_LEN];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	idl_put_text(values, parent, key, text);
}

void
idl_put_utf8(struct idl_values *values, struct idl_node *parent, const char *key, const struct idl_buf *utf8)
{
	struct idl_buf copy = {0};

	idl_buf_add_buf(&copy, utf8);
	put_leaf(values, parent, key, IDL_NODE_STRING, &copy);
}

void
idl_put_card_text(struct idl_values *values, struct idl_node *parent, const char *key, struct idl_span text)
{
	struct idl_buf utf8 = {0};

	idl_add_card_text(&utf8, text);
	put_leaf(values, parent, key, IDL_NODE_STRING, &utf8);
}

void
idl_put_hex(struct idl_values *values, struct idl_node *parent, const char *key, struct idl_span bytes)
{
	struct idl_buf hex = {0};

	idl_add_hex(&hex, bytes);
	put_leaf(values, parent, key, IDL_NODE_STRING, &hex);
}

void
idl_put_date(struct idl_values *values, struct idl_node *parent, const char *key, idl_date date)
{
	char text[IDL_DATE_LEN];

	if (date == 0)
		idl_put_null(values, parent, key);
	else
		idl_put_text(values, parent, key, idl_date_format(date, text));
}

static struct idl_node *
find_unknown(struct idl_values *values, struct idl_node *parent)
{
	struct idl_node *unknown = idl_node_member(parent, "unknown");

	return unknown != NULL ? unknown : idl_put_object(values, parent, "unknown");
}

void
idl_put_fields(struct idl_values *values, struct idl_node *parent, const struct idl_fields *fields)
{
	for (size_t i = 0; i < fields->count; i++) {
		const struct idl_field_value *field = &fields->items[i];

		switch (field->type) {
		case IDL_VALUE_NONE:
			idl_put_null(values, parent, field->key);
			break;
		case IDL_VALUE_TEXT:
			idl_put_utf8(values, parent, field->key, &field->text);
			break;
		case IDL_VALUE_NUMBER:
			idl_put_number(values, parent, field->key, field->number);
			break;
		case IDL_VALUE_DATE:
			idl_put_date(values, parent, field->key, field->number);
			break;
		case IDL_VALUE_UNKNOWN:
			idl_put_utf8(values, find_unknown(values, parent), field->key, &field->text);
			break;
		}
	}
}

void
idl_describe_fields(struct idl_values *values, struct idl_node *parent, const struct idl_field *table,
	struct idl_span objects)
{
	struct idl_fields fields = {0};

	idl_decode_fields(&values->problems, &fields, table, objects);
	idl_put_fields(values, parent, &fields);
	idl_fields_free(&fields);
}

void
idl_put_problems(struct idl_values *values, struct idl_node *parent, const struct idl_problems *problems)
{
	struct idl_node *list;

	if (problems->texts.count == 0)
		return;
	list = idl_put_array(values, parent, "problems");
	for (size_t i = 0; i < problems->texts.count; i++)
		idl_put_utf8(values, list, NULL, &problems->texts.items[i]);
}
