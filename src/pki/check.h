/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The outcome of one check on a licence. */

#ifndef IDL_PKI_CHECK_H
#define IDL_PKI_CHECK_H

#include "base/error.h"

enum idl_result {
	IDL_SKIPPED, /* without evidence */
	IDL_PASSED,  /* proven */
	IDL_FAILED,  /* disproven */
};

struct idl_check {
	enum idl_result result;
	char reason[IDL_WHY_LEN];
};

void idl_check_set(struct idl_check *check, enum idl_result result, const char *format, ...) IDL_PRINTF(3, 4);
const char *idl_result_name(enum idl_result result);

#endif
