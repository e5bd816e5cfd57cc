/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/problems.h"

#include <stdarg.h>

#include "base/limits.h"
#include "base/text.h"

void
idl_problem(struct idl_problems *problems, const char *format, ...)
{
	struct idl_buf text = {0};
	va_list args;

	if (problems->texts.count >= IDL_MAX_ENTRIES)
		return;
	idl_buf_printf(&text, "%s: ", problems->source);
	va_start(args, format);
	idl_add_message(&text, format, args);
	va_end(args);
	if (text.failed || idl_list_add(&problems->texts, idl_buf_span(&text)) != IDL_OK)
		problems->failed = true;
	idl_buf_free(&text);
}
