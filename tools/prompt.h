/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The input: from a flag, a variable, a pipe, or a person who is asked. */

#ifndef IDL_TOOLS_PROMPT_H
#define IDL_TOOLS_PROMPT_H

#include "lds/input.h"
#include "tools/tool.h"

struct prompt {
	const struct tool_options *options;
	struct tool_idle idle;
	bool asked; /* the prompt has been shown on a terminal */
};

/* Parses the input of --input, or else of IDL_INPUT. With neither, the input stays empty. */
int prompt_given_input(struct prompt *prompt, struct idl_input *input, struct idl_why *why);
/* Whether "--input -" asks for standard input to be read. */
bool prompt_is_requested(const struct tool_options *options);
/* Whether neither --input nor IDL_INPUT is given. */
bool prompt_is_needed(const struct tool_options *options);
/*
 * Takes one input from standard input: a line, or the three lines of an MRZ. On a terminal, it asks until the
 * input is well-formed or empty. IDL_ERR_NOT_FOUND at the end of the file, or if the idle callback ends the
 * wait.
 */
int prompt_next(struct prompt *prompt, struct idl_input *input, struct idl_why *why);
/* Discards what was typed and not read, since the shell would otherwise run it. */
void prompt_end(const struct prompt *prompt);

#endif
