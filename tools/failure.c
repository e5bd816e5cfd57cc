/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Messages on standard error, and the exit code that goes with an error. */

#include <stdio.h>
#include <unistd.h>

#include "base/text.h"
#include "tools/render/flow.h"
#include "tools/terminal.h"
#include "tools/tool.h"

void
tool_warn(const char *format, ...)
{
	struct idl_buf text = {0}, lines = {0};
	struct render_flow flow = {&lines, terminal_width(STDERR_FILENO)};
	va_list args;

	idl_buf_add_text(&text, TOOL_NAME ": ");
	va_start(args, format);
	idl_add_message(&text, format, args);
	va_end(args);
	if (flow.width > 0)
		render_flow_paragraph(&flow, idl_buf_span(&text));
	else
		idl_buf_printf(&lines, "%s\n", idl_buf_text(&text));
	fputs(idl_buf_text(&lines), stderr);
	idl_buf_free(&text);
	idl_buf_free(&lines);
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
