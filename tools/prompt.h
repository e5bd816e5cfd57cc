/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The input: from a flag, a variable, a pipe, or a person who is asked. */

#ifndef IDL_TOOLS_PROMPT_H
#define IDL_TOOLS_PROMPT_H

#include "lds/input.h"
#include "tools/tool.h"

struct prompt {
	const struct tool_options *options;
	struct tool_idle idle;
	bool asked; /* a person was */
};

/* From --input or else IDL_INPUT. With neither, the input stays empty. */
int prompt_given_input(struct prompt *prompt, struct idl_input *input, struct idl_why *why);
/* Whether --input says to read standard input, or else whether nothing is given. */
bool prompt_is_requested(const struct tool_options *options);
bool prompt_is_needed(const struct tool_options *options);
/*
 * Takes one input from standard input: a line, or the three of an MRZ. A person is asked until it is in
 * a known form, and may give an empty one. IDL_ERR_NOT_FOUND at the end of the input, or of the waiting.
 */
int prompt_next(struct prompt *prompt, struct idl_input *input, struct idl_why *why);
/* Drops what was typed and not read, which the shell would run. */
void prompt_end(const struct prompt *prompt);

#endif
