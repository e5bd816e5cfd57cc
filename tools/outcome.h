/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The result of one attempt to read or verify a licence, in the forms that were asked for. */

#ifndef IDL_TOOLS_OUTCOME_H
#define IDL_TOOLS_OUTCOME_H

#include "tools/tool.h"

/* Blanks the previous holder's page, and removes their portrait. Call it before each attempt. */
void tool_clear_outputs(const struct tool_options *options);
/* Replaces the page with one that shows only a note. Without --report, it does nothing. */
int tool_blank_page(const struct tool_options *options, const char *note, struct idl_why *why);

/* Prints the result, and writes its files. Returns the exit code, which is TOOL_USAGE if a file fails. */
int tool_conclude(const struct tool_options *options, const struct idl_config *config,
	const struct idl_dossier *dossier);
/* The same for an attempt that ended without a verdict. */
int tool_conclude_not_read(const struct tool_options *options, int error, const char *cause);
/* Reports an input that was malformed or rejected, before the prompt asks for another. */
void tool_report_bad_input(const struct tool_options *options, int error, const char *cause);

#endif
