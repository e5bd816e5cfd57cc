/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads one licence from a reader. The input and the card may come in either order. */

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

/* Loads the settings, and makes every check that needs no card. Call reading_close() after a failure too. */
int reading_open(struct reading *reading, const struct tool_options *options, struct tool_idle idle,
	struct idl_why *why);
/*
 * Reads with reading->input, or asks for one. On success, the licence has its verdict and the card is
 * released.
 */
int reading_run(struct reading *reading, struct idl_why *why);
/* Wipes the input and all that was read. */
void reading_forget(struct reading *reading);
/* Returns the exit code, which is status unless the trace is incomplete. */
int reading_close(struct reading *reading, int status);

#endif
