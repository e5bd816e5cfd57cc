/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Checks the CBEFF header and the record of a biometric template, and reports each fault as a problem. */

#ifndef IDL_LDS_CBEFF_H
#define IDL_LDS_CBEFF_H

#include "lds/files.h"
#include "lds/problems.h"

void idl_check_biometric(
	struct idl_problems *problems, enum idl_file group, struct idl_span header, struct idl_span record);

#endif
