/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* DG1, the mandatory text and the categories, in the ISO and the EU encoding. */

#ifndef IDL_LDS_DG1_H
#define IDL_LDS_DG1_H

#include "lds/categories.h"

/* Numbered as ISO/IEC 18013-2 numbers them. */
enum idl_dg1_element {
	IDL_FAMILY_NAME = 1,
	IDL_GIVEN_NAMES,
	IDL_BIRTH_DATE,
	IDL_ISSUE_DATE,
	IDL_EXPIRY_DATE,
	IDL_ISSUING_COUNTRY,
	IDL_ISSUING_AUTHORITY,
	IDL_LICENCE_NUMBER,
};

/* Finds an element in the content of the group, and gives its bytes as they are stored. */
bool idl_dg1_element(struct idl_span content, unsigned int element, struct idl_span *value);

/* Tells a licence's DG1 by its content, since that of a passport has the same outer tags. */
bool idl_dg1_is_licence(struct idl_span content);

struct idl_dg1 {
	bool is_eu;
	struct idl_fields fields; /* the eight mandatory ones are always there, and come first */
	struct idl_categories categories;
	bool categories_incomplete;
};

void idl_decode_dg1(struct idl_problems *problems, struct idl_span content, struct idl_dg1 *dg1);
/* These return an element as UTF-8 or as a date. A missing element gives an empty text, or the date 0. */
struct idl_span idl_dg1_text(const struct idl_dg1 *dg1, enum idl_dg1_element element);
idl_date idl_dg1_date(const struct idl_dg1 *dg1, enum idl_dg1_element element);
void idl_dg1_free(struct idl_dg1 *dg1);

#endif
