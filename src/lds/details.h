/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The optional text groups DG2, DG3 and DG11. Each decoder takes the content of its group. */

#ifndef IDL_LDS_DETAILS_H
#define IDL_LDS_DETAILS_H

#include "lds/categories.h"
#include "lds/files.h"

#define IDL_TAG_ADMINISTRATIVE_NUMBER 0x5f68

/* The description of one field in an issuer's profile. */
struct idl_domestic_field {
	uint32_t tag;
	char label[64];
	char charset[32]; /* empty for a field that is shown as hex */
	bool sensitive;
	/* This is 0 for a field of DG11. For a field of DG1 to DG3, only "sensitive" has an effect. */
	enum idl_file standard_group;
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

/* One object of DG11. It is masked, or a list of categories, or has its text, its bytes or both. */
struct idl_domestic_value {
	uint32_t tag;      /* 0 for bytes that are no object */
	const char *label; /* NULL unless the layout has one */
	bool masked, is_categories, has_text, has_hex;
	struct idl_buf text, hex;
	struct idl_categories categories;
};

struct idl_dg11 {
	struct idl_domestic_value *items;
	size_t count;
	struct idl_category_decoder categories;
};

void idl_decode_dg2(struct idl_problems *problems, struct idl_span content, struct idl_fields *fields);
void idl_decode_dg3(struct idl_problems *problems, struct idl_span content, struct idl_fields *fields);
/* Set dg11->categories.order first. The layout must outlive dg11. */
void idl_decode_dg11(struct idl_problems *problems, struct idl_span content,
	const struct idl_domestic_layout *layout, enum idl_masking masking, struct idl_dg11 *dg11);
void idl_dg11_free(struct idl_dg11 *dg11);

#endif
