/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Writes values as JSON. json-c's own writer leaves copies in freed memory, and some control characters raw.
 */

#ifndef IDL_LDS_JSON_H
#define IDL_LDS_JSON_H

#include "lds/value.h"

/* Both append a line end. The first indents. */
int idl_value_serialize(json_object *value, struct idl_buf *out);
int idl_value_serialize_line(json_object *value, struct idl_buf *out);

#endif
