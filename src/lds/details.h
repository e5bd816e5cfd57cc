/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The optional text groups DG2, DG3 and DG11. Each decoder takes the content of its group. */

#ifndef IDL_LDS_DETAILS_H
#define IDL_LDS_DETAILS_H

#include "lds/categories.h"
#include "lds/fields.h"

#define IDL_MASK "(masked)"

/* What an issuer says of one field in DG11. */
struct idl_domestic_field {
	uint32_t tag;
	char label[64];
	char charset[32]; /* empty for a field that is shown as hex */
	bool sensitive;
};

struct idl_domestic_layout {
	struct idl_domestic_field fields[32];
	size_t count;
};

enum idl_masking {
	IDL_MASK_NOTHING,
	IDL_MASK_SENSITIVE,
	IDL_MASK_ALL,
};

void idl_decode_dg2(struct idl_values *values, json_object *object, struct idl_span content);
void idl_decode_dg3(struct idl_values *values, json_object *object, struct idl_span content);
void idl_decode_dg11(struct idl_values *values, json_object *array, struct idl_span content,
	const struct idl_domestic_layout *layout, enum idl_masking masking, struct idl_category_rules rules);

#endif
