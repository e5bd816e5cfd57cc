/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds a licence in the readers, and follows its coming and going. */

#ifndef IDL_TOOLS_CARD_H
#define IDL_TOOLS_CARD_H

#include "licence/licence.h"
#include "tools/pcsc/connection.h"
#include "tools/tool.h"
#include "tools/trace.h"

/* A card that is lost so often without progress is given up. Trying ever shorter reads takes five. */
#define TOOL_MAX_LOSSES 6
#define TOOL_WEAK_FIELD \
	"the reader's field may be too weak: lay the card flat on its middle, or try another reader"

struct tool_card {
	const struct tool_config *config;
	struct trace trace;
	struct tool_idle idle;
	struct pcsc pcsc;
	struct pcsc_connection connection;
	struct idl_licence *licence;
	bool all_empty; /* there were readers at the last look, and no card in them */
	/* The cards that are left alone until they have gone. */
	bool done[PCSC_MAX_READERS];
	uint16_t events[PCSC_MAX_READERS]; /* PC/SC's count for each reader, at the last look */
	unsigned int losses;               /* of a card that had not yet shown whether it is a licence */
	unsigned int index;                /* of the reader of the latest licence */
	bool present;                      /* that licence is still there */
};

/* Leaves a transaction open, and card->licence detected. IDL_ERR_NOT_FOUND if the waiting was ended. */
int tool_card_find(struct tool_card *card, const char *wanted, bool wait, struct idl_why *why);
/* Ends the session, and lets other programs have the card. What was read stays. */
void tool_card_release(struct tool_card *card);
/*
 * Whether the latest licence has stayed on its reader. A reader may need a moment to notice that it has not.
 */
bool tool_card_stays(struct tool_card *card, unsigned int milliseconds);
/* Whether that reader has a card again within the time. */
bool tool_card_comes_back(struct tool_card *card, unsigned int milliseconds);
void tool_card_close(struct tool_card *card);

#endif
