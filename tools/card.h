/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds a licence in OpenSC's readers. OpenSC's own card drivers are kept out of it. */

#ifndef IDL_TOOLS_CARD_H
#define IDL_TOOLS_CARD_H

#include "drivers/common/reader.h"
#include "licence/licence.h"
#include "tools/tool.h"

struct tool_card {
	const struct tool_config *config;
	struct sc_context *ctx;
	struct idl_reader reader;
	struct idl_licence *licence;
	bool locked;
};

int tool_open_context(struct sc_context **ctx, struct idl_why *why);

/* Leaves the card locked, and card->licence detected. */
int tool_card_find(struct tool_card *card, const struct tool_options *options, struct idl_why *why);
int tool_card_lock(struct tool_card *card);
void tool_card_unlock(struct tool_card *card);
void tool_card_close(struct tool_card *card);

#endif
