/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One licence from a reader, with the input and the card in either order. */

#ifndef IDL_TOOLS_READING_H
#define IDL_TOOLS_READING_H

#include "tools/card.h"
#include "tools/prompt.h"

struct reading {
	const struct tool_options *options;
	struct tool_config config;
	struct tool_card card;
	struct prompt prompt;
	struct idl_input input;
	struct idl_resume resume;
};

/* Finds all that can be wrong without a card. Close it after a failure too. */
int reading_open(struct reading *reading, const struct tool_options *options, struct tool_idle idle,
	struct idl_why *why);
/*
 * Reads with reading->input, or asks for one. On success, the licence has its verdict and the card is let go.
 */
int reading_run(struct reading *reading, struct idl_why *why);
/* Wipes the input and all that was read. */
void reading_forget(struct reading *reading);
/* Returns the exit code, which is status unless the trace is incomplete. */
int reading_close(struct reading *reading, int status);

#endif
