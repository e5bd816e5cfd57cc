/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* DG12, the non-match alert (ISO/IEC 18013-3, 8.4). */

#ifndef IDL_LDS_DG12_H
#define IDL_LDS_DG12_H

#include "lds/value.h"

/* What the input string has to equal: a string, or else an element of a data group. */
struct idl_reference {
	struct idl_span string;
	unsigned int group, element;
};

/* Both functions take the content of the group. */
bool idl_dg12_reference(struct idl_span content, struct idl_reference *reference);
void idl_decode_dg12(struct idl_values *values, struct idl_node *object, struct idl_span content, bool mask);

#endif
