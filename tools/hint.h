/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Hints on standard error for a mistyped command line. Each function returns the exit code. */

#ifndef IDL_TOOLS_HINT_H
#define IDL_TOOLS_HINT_H

#include "tools/syntax.h"

/* Points to the right --help. In the next two functions, command is NULL if the line names no command. */
int hint_help(const struct syntax_command *command);
int hint_unknown_flag(const struct syntax_command *command, const char *typed);
/* For words that name no command. count is at least 1. */
int hint_unknown_command(char *const *words, int count);

#endif
