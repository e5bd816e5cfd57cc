/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Describes the image groups DG4 and DG5 and the biometric groups DG6 to DG9, from their content. */

#ifndef IDL_LDS_BIOMETRICS_H
#define IDL_LDS_BIOMETRICS_H

#include "lds/files.h"
#include "lds/value.h"

void idl_decode_dg4(struct idl_values *values, struct idl_node *object, struct idl_span content);
void idl_decode_dg5(struct idl_values *values, struct idl_node *object, struct idl_span content);
void idl_decode_biometrics(
	struct idl_values *values, struct idl_node *object, enum idl_file group, struct idl_span content);

#endif
