/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The person at the terminal: their input, and the progress that they see. */

#ifndef IDL_TOOLS_TERMINAL_H
#define IDL_TOOLS_TERMINAL_H

#include "lds/input.h"
#include "tools/tool.h"

/* From --input or else IDL_INPUT. With neither, the input stays empty. */
int terminal_given_input(const struct tool_options *options, struct idl_input *input, struct idl_why *why);
/* Asks without echo. */
int terminal_ask_input(struct idl_input *input, struct idl_why *why);

/* In the form of struct idl_observer. Nothing shows unless standard error is a terminal. */
void terminal_progress(void *unused, const char *file, size_t done, size_t total);
void terminal_clear_progress(void);

#endif
