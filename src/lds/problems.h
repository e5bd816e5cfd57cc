/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a decoder could not decode, or found to depart from its standard. */

#ifndef IDL_LDS_PROBLEMS_H
#define IDL_LDS_PROBLEMS_H

#include "base/list.h"

struct idl_problems {
	struct idl_list texts;
	const char *source; /* the file that is being decoded */
	bool failed;        /* memory ran out, here or in the decoder */
};

void idl_problem(struct idl_problems *problems, const char *format, ...) IDL_PRINTF(2, 3);

#endif
