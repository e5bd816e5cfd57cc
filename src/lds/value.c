/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/value.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/text.h"

static bool
attach(struct idl_values *values, json_object *parent, const char *key, json_object *value)
{
	int error;

	if (parent == NULL)
		error = -1;
	else if (key != NULL)
		error = json_object_object_add(parent, key, value);
	else
		error = json_object_array_add(parent, value);
	if (error != 0)
		values->failed = true;
	return error == 0;
}

json_object *
idl_put(struct idl_values *values, json_object *parent, const char *key, json_object *value)
{
	if (value != NULL && attach(values, parent, key, value))
		return value;
	values->failed = true;
	json_object_put(value);
	return NULL;
}

json_object *
idl_put_object(struct idl_values *values, json_object *parent, const char *key)
{
	return idl_put(values, parent, key, json_object_new_object());
}

json_object *
idl_put_array(struct idl_values *values, json_object *parent, const char *key)
{
	return idl_put(values, parent, key, json_object_new_array());
}

void
idl_put_null(struct idl_values *values, json_object *parent, const char *key)
{
	attach(values, parent, key, NULL);
}

void
idl_put_bool(struct idl_values *values, json_object *parent, const char *key, bool value)
{
	idl_put(values, parent, key, json_object_new_boolean(value));
}

void
idl_put_number(struct idl_values *values, json_object *parent, const char *key, size_t value)
{
	idl_put(values, parent, key, json_object_new_int64((int64_t)value));
}

static void
wipe_string(json_object *string, void *unused)
{
	(void)unused;
	/* NOLINTNEXTLINE(performance-no-int-to-ptr): json-c gives its copy only as const */
	idl_wipe((void *)(uintptr_t)json_object_get_string(string),
		(size_t)json_object_get_string_len(string));
}

void
idl_put_buf(struct idl_values *values, json_object *parent, const char *key, struct idl_buf *utf8)
{
	json_object *string = json_object_new_string_len(idl_buf_text(utf8), (int)utf8->len);

	if (string != NULL)
		json_object_set_userdata(string, NULL, wipe_string);
	values->failed |= utf8->failed;
	idl_put(values, parent, key, string);
	idl_buf_free(utf8);
}

void
idl_put_text(struct idl_values *values, json_object *parent, const char *key, const char *utf8)
{
	struct idl_buf text = {0};

	idl_add_printable(&text, idl_span_text(utf8));
	idl_put_buf(values, parent, key, &text);
}

void
idl_put_format(struct idl_values *values, json_object *parent, const char *key, const char *format, ...)
{
	char text[2 * IDL_WHY_LEN];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	idl_put_text(values, parent, key, text);
}

void
idl_put_utf8(struct idl_values *values, json_object *parent, const char *key, const struct idl_buf *utf8)
{
	struct idl_buf copy = {0};

	idl_buf_add_buf(&copy, utf8);
	idl_put_buf(values, parent, key, &copy);
}

void
idl_put_card_text(struct idl_values *values, json_object *parent, const char *key, struct idl_span text)
{
	struct idl_buf utf8 = {0};

	idl_add_card_text(&utf8, text);
	idl_put_buf(values, parent, key, &utf8);
}

void
idl_put_hex(struct idl_values *values, json_object *parent, const char *key, struct idl_span bytes)
{
	struct idl_buf hex = {0};

	idl_add_hex(&hex, bytes);
	idl_put_buf(values, parent, key, &hex);
}

void
idl_put_date(struct idl_values *values, json_object *parent, const char *key, idl_date date)
{
	char text[IDL_DATE_LEN];

	if (date == 0)
		idl_put_null(values, parent, key);
	else
		idl_put_text(values, parent, key, idl_date_format(date, text));
}

static json_object *
find_unknown(struct idl_values *values, json_object *parent)
{
	json_object *unknown = idl_member(parent, "unknown");

	return unknown != NULL ? unknown : idl_put_object(values, parent, "unknown");
}

void
idl_put_fields(struct idl_values *values, json_object *parent, const struct idl_fields *fields)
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
idl_describe_fields(struct idl_values *values, json_object *parent, const struct idl_field *table,
	struct idl_span objects)
{
	struct idl_fields fields = {0};

	idl_decode_fields(&values->problems, &fields, table, objects);
	idl_put_fields(values, parent, &fields);
	idl_fields_free(&fields);
}

void
idl_put_problems(struct idl_values *values, json_object *parent, const struct idl_problems *problems)
{
	json_object *list;

	if (problems->texts.count == 0)
		return;
	list = idl_put_array(values, parent, "problems");
	for (size_t i = 0; i < problems->texts.count; i++)
		idl_put_utf8(values, list, NULL, &problems->texts.items[i]);
}

json_object *
idl_member(const json_object *object, const char *key)
{
	json_object *value = NULL;

	json_object_object_get_ex(object, key, &value);
	return value;
}

struct idl_span
idl_value_text(json_object *value)
{
	const char *text = json_object_get_string(value);

	if (json_object_is_type(value, json_type_string))
		return idl_span(text, (size_t)json_object_get_string_len(value));
	return idl_span_text(text != NULL ? text : "");
}

const char *
idl_member_text(const json_object *object, const char *key)
{
	return (const char *)idl_value_text(idl_member(object, key)).data;
}

bool
idl_member_is(const json_object *object, const char *key, const char *text)
{
	return idl_span_equal(idl_value_text(idl_member(object, key)), idl_span_text(text));
}

size_t
idl_array_len(const json_object *array)
{
	return json_object_is_type(array, json_type_array) ? json_object_array_length(array) : 0;
}

json_object *
idl_item(const json_object *array, size_t index)
{
	return index < idl_array_len(array) ? json_object_array_get_idx(array, index) : NULL;
}
