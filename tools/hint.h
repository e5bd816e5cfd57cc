/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What is said on standard error of a mistyped command line. Each function returns the exit code. */

#ifndef IDL_TOOLS_HINT_H
#define IDL_TOOLS_HINT_H

#include "tools/syntax.h"

/* Names the help to look at. Here and below, command is NULL where the line names none. */
int hint_help(const struct syntax_command *command);
int hint_unknown_flag(const struct syntax_command *command, const char *typed);
/* For one word or more that name no command. */
int hint_unknown_command(char *const *words, int count);

#endif
