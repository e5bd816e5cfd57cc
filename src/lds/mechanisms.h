/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Describes the files that say what a chip can do: EF.COM, DG13 and DG14. Each function takes the file's
 * content.
 */

#ifndef IDL_LDS_MECHANISMS_H
#define IDL_LDS_MECHANISMS_H

#include "crypto/context.h"
#include "lds/value.h"

void idl_decode_com(struct idl_values *values, struct idl_node *object, struct idl_span content);
void idl_decode_dg13(struct idl_values *values, struct idl_node *object, struct idl_span content,
	const struct idl_crypto *crypto);
void idl_decode_dg14(struct idl_values *values, struct idl_node *object, struct idl_span content,
	const struct idl_crypto *crypto);

#endif
