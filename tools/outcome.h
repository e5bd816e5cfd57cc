/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The result of one attempt to read or verify a licence, in the forms that were asked for. */

#ifndef IDL_TOOLS_OUTCOME_H
#define IDL_TOOLS_OUTCOME_H

#include "tools/tool.h"

/* Takes an earlier holder off the page, and removes an earlier portrait. Call it before each attempt. */
void tool_clear_outputs(const struct tool_options *options);
/* Puts only a note on the page, if there is to be one. */
int tool_blank_page(const struct tool_options *options, const char *note, struct idl_why *why);

/* Both return the exit code. The first also returns TOOL_USAGE where a file cannot be written. */
int tool_conclude(const struct tool_options *options, const struct idl_config *config,
	const struct idl_dossier *dossier);
int tool_conclude_not_read(const struct tool_options *options, int error, const char *cause);
/* For an input that has failed, where the prompt asks for another. */
void tool_report_bad_input(const struct tool_options *options, int error, const char *cause);

#endif
