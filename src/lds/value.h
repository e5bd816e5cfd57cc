/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Builds a JSON tree. As with a buffer, a failed allocation is remembered, and every function accepts a NULL
 * parent, so a caller puts many values and then checks idl_values_status() once.
 */

#ifndef IDL_LDS_VALUE_H
#define IDL_LDS_VALUE_H

#include "base/buf.h"
#include "base/date.h"
#include "lds/fields.h"
#include "lds/node.h"

struct idl_values {
	struct idl_problems problems; /* of the groups that are described */
	bool failed;
};

static inline int
idl_values_status(const struct idl_values *values)
{
	return values->failed || values->problems.failed ? IDL_ERR_MEMORY : IDL_OK;
}

/*
 * Each function adds a member to the parent, or appends to an array if the key is NULL. A value that is
 * returned belongs to the parent.
 */
struct idl_node *idl_put_object(struct idl_values *values, struct idl_node *parent, const char *key);
struct idl_node *idl_put_array(struct idl_values *values, struct idl_node *parent, const char *key);
void idl_put_null(struct idl_values *values, struct idl_node *parent, const char *key);
void idl_put_bool(struct idl_values *values, struct idl_node *parent, const char *key, bool value);
void idl_put_number(struct idl_values *values, struct idl_node *parent, const char *key, size_t value);
void idl_put_text(struct idl_values *values, struct idl_node *parent, const char *key, const char *utf8);
void idl_put_format(struct idl_values *values, struct idl_node *parent, const char *key, const char *format,
	...) IDL_PRINTF(4, 5);
/* Unlike idl_put_text(), these two keep control characters. */
void idl_put_utf8(
	struct idl_values *values, struct idl_node *parent, const char *key, const struct idl_buf *utf8);
void idl_put_card_text(
	struct idl_values *values, struct idl_node *parent, const char *key, struct idl_span text);
void idl_put_hex(struct idl_values *values, struct idl_node *parent, const char *key, struct idl_span bytes);
/* The date 0 is null. */
void idl_put_date(struct idl_values *values, struct idl_node *parent, const char *key, idl_date date);
/* Fields without a name go into a member "unknown". */
void idl_put_fields(struct idl_values *values, struct idl_node *parent, const struct idl_fields *fields);
/* Decodes objects by a table, and puts the fields. */
void idl_describe_fields(struct idl_values *values, struct idl_node *parent, const struct idl_field *table,
	struct idl_span objects);
/* Puts the member "problems", unless there are none. */
void idl_put_problems(
	struct idl_values *values, struct idl_node *parent, const struct idl_problems *problems);

#endif
