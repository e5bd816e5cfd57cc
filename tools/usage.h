/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The texts of --help. */

#ifndef IDL_TOOLS_USAGE_H
#define IDL_TOOLS_USAGE_H

#include <stdio.h>

#include "tools/syntax.h"

/* Lists the commands in a set of enum command. */
void usage_print_commands(FILE *out, unsigned int commands);
void usage_print_command(FILE *out, const struct syntax_command *command);

#endif
