/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The outcome of one check on a licence. */

#ifndef IDL_PKI_CHECK_H
#define IDL_PKI_CHECK_H

#include <stdbool.h>

#include "base/error.h"

enum idl_result {
	IDL_SKIPPED, /* without evidence */
	IDL_PASSED,  /* proven */
	IDL_FAILED,  /* disproven */
};

struct idl_check {
	enum idl_result result;
	char reason[IDL_WHY_LEN];
	/* The check did not pass because something cannot be parsed or run here, or is past a limit. */
	bool unsupported;
	/*
	 * Only for a chain: its signatures lead to a trusted root, even if the check failed for another
	 * reason.
	 */
	bool reaches_root;
};

void idl_check_set(struct idl_check *check, enum idl_result result, const char *format, ...) IDL_PRINTF(3, 4);
/* Skips the check, and marks it as unsupported. */
void idl_check_set_unsupported(struct idl_check *check, const char *format, ...) IDL_PRINTF(2, 3);
const char *idl_result_name(enum idl_result result);

#endif
