/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Messages on standard error, and the exit code that goes with an error. */

#include <stdio.h>

#include "base/text.h"
#include "tools/tool.h"

void
tool_warn(const char *format, ...)
{
	struct idl_buf printable = {0};
	va_list args;

	va_start(args, format);
	idl_add_message(&printable, format, args);
	va_end(args);
	fprintf(stderr, TOOL_NAME ": %s\n", idl_buf_text(&printable));
	idl_buf_free(&printable);
}

int
tool_status_of(int error)
{
	switch (error) {
	case IDL_ERR_TRANSMIT:
	case IDL_ERR_RESET:
	case IDL_ERR_INTERRUPTED:
	case IDL_ERR_REMOVED:
	case IDL_ERR_NO_LICENCE:
	case IDL_ERR_MAC:
	case IDL_ERR_UNPROTECTED:
	case IDL_ERR_LIMIT:
		return TOOL_NO_CARD;
	case IDL_ERR_REJECTED:
	case IDL_ERR_REFUSED:
	case IDL_ERR_UNSUPPORTED:
	case IDL_ERR_POLICY:
	case IDL_ERR_MALFORMED:
	case IDL_ERR_BAD_KEY:
		return TOOL_REFUSED;
	default:
		return TOOL_USAGE;
	}
}

int
tool_fail(int error, const char *cause)
{
	tool_warn("%s", cause);
	return tool_status_of(error);
}
