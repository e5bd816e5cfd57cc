/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pki/findings.h"

#include <stdarg.h>
#include <stdio.h>

void
idl_findings_add(struct idl_findings *findings, const char *code, const char *format, ...)
{
	char text[2 * IDL_WHY_LEN];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	if (findings->failed || idl_list_find(&findings->texts, idl_span_text(text)) < findings->texts.count)
		return;
	if (idl_list_add(&findings->codes, idl_span_text(code)) != IDL_OK ||
		idl_list_add(&findings->texts, idl_span_text(text)) != IDL_OK)
		findings->failed = true;
}

void
idl_findings_append(struct idl_findings *findings, const struct idl_findings *more)
{
	for (size_t i = 0; i < more->texts.count; i++)
		idl_findings_add(findings, idl_buf_text(&more->codes.items[i]), "%s",
			idl_buf_text(&more->texts.items[i]));
	if (more->failed)
		findings->failed = true;
}

void
idl_findings_free(struct idl_findings *findings)
{
	idl_list_free(&findings->codes);
	idl_list_free(&findings->texts);
	findings->failed = false;
}
