/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Decoded values are json-c trees. As with a buffer, a failed allocation sticks, and every call
 * takes a NULL parent: put many values, then ask idl_values_status() once. Texts are wiped when freed.
 */

#ifndef IDL_LDS_VALUE_H
#define IDL_LDS_VALUE_H

#include <json.h>

#include "base/buf.h"
#include "base/date.h"

struct idl_values {
	json_object *problems; /* a list of what could not be decoded */
	const char *source;    /* the file that a problem is about */
	bool failed;
};

static inline int
idl_values_status(const struct idl_values *values)
{
	return values->failed ? IDL_ERR_MEMORY : IDL_OK;
}

/* Each adds a member, or with a NULL key appends to an array. Those that return it keep no reference. */
json_object *idl_put(struct idl_values *values, json_object *parent, const char *key, json_object *value);
json_object *idl_put_object(struct idl_values *values, json_object *parent, const char *key);
json_object *idl_put_array(struct idl_values *values, json_object *parent, const char *key);
void idl_put_null(struct idl_values *values, json_object *parent, const char *key);
void idl_put_bool(struct idl_values *values, json_object *parent, const char *key, bool value);
void idl_put_number(struct idl_values *values, json_object *parent, const char *key, size_t value);
void idl_put_text(struct idl_values *values, json_object *parent, const char *key, const char *utf8);
void idl_put_format(struct idl_values *values, json_object *parent, const char *key, const char *format, ...)
	IDL_PRINTF(4, 5);
/* Empties the buffer. */
void idl_put_buf(struct idl_values *values, json_object *parent, const char *key, struct idl_buf *utf8);
void idl_put_latin1(struct idl_values *values, json_object *parent, const char *key, struct idl_span text);
void idl_put_hex(struct idl_values *values, json_object *parent, const char *key, struct idl_span bytes);
void idl_put_date(struct idl_values *values, json_object *parent, const char *key, idl_date date);

void idl_problem(struct idl_values *values, const char *format, ...) IDL_PRINTF(2, 3);

/* NULL where there is no such member. */
json_object *idl_member(const json_object *object, const char *key);
/* A value as text; empty for null. */
struct idl_span idl_value_text(json_object *value);
const char *idl_member_text(const json_object *object, const char *key);
bool idl_member_is(const json_object *object, const char *key, const char *text);
size_t idl_array_len(const json_object *array);

/* NULL past the end. */
json_object *idl_item(const json_object *array, size_t index);

#endif
