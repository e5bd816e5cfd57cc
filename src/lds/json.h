/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Writes a tree as JSON. The writer of json-c is not used, because it leaves copies of the text in freed
 * memory and does not escape all control characters.
 */

#ifndef IDL_LDS_JSON_H
#define IDL_LDS_JSON_H

#include "lds/value.h"

/* Both end the text with a line feed. The first indents it, and the second writes a single line. */
int idl_value_serialize(const struct idl_node *root, struct idl_buf *out);
int idl_value_serialize_line(const struct idl_node *root, struct idl_buf *out);

#endif
