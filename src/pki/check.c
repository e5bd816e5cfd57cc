/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pki/check.h"

#include <stdarg.h>
#include <stdio.h>

void
idl_check_set(struct idl_check *check, enum idl_result result, const char *format, ...)
{
	struct idl_check next = {.result = result};
	va_list args;

	va_start(args, format);
	vsnprintf(next.reason, sizeof(next.reason), format, args);
	va_end(args);
	*check = next;
}

void
idl_check_set_unsupported(struct idl_check *check, const char *format, ...)
{
	struct idl_check next = {.result = IDL_SKIPPED, .unsupported = true};
	va_list args;

	va_start(args, format);
	vsnprintf(next.reason, sizeof(next.reason), format, args);
	va_end(args);
	*check = next;
}

const char *
idl_result_name(enum idl_result result)
{
	switch (result) {
	case IDL_PASSED:
		return "passed";
	case IDL_FAILED:
		return "failed";
	default:
		return "skipped";
	}
}
