/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds a licence in the readers, and follows its coming and going. */

#ifndef IDL_TOOLS_CARD_H
#define IDL_TOOLS_CARD_H

#include "licence/licence.h"
#include "tools/pcsc/connection.h"
#include "tools/tool.h"
#include "tools/trace.h"

/* A card is given up after this many losses without progress. Five are needed to try ever shorter reads. */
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
	bool all_empty; /* the last scan found readers, and no card in them */
	/* Whether the card in each reader is to be left alone until it has been removed. */
	bool done[PCSC_MAX_READERS];
	uint16_t events[PCSC_MAX_READERS]; /* PC/SC's count for each reader, at the last scan */
	unsigned int losses;               /* how often a card was lost during detection */
	unsigned int index;                /* the reader in which the latest licence was found */
	bool present;                      /* that licence is still there */
};

/*
 * On success, card->licence is detected and a transaction is open. Returns IDL_ERR_NOT_FOUND if the idle
 * callback ended the waiting.
 */
int tool_card_find(struct tool_card *card, const char *wanted, bool wait, struct idl_why *why);
/* Ends the session, and lets other programs have the card. The data that was read is kept. */
void tool_card_release(struct tool_card *card);
/*
 * Whether the latest licence stays on its reader for this long. A reader may need a moment to notice that a
 * card has gone.
 */
bool tool_card_stays(struct tool_card *card, unsigned int milliseconds);
/* Whether that reader has a card again within the time. */
bool tool_card_comes_back(struct tool_card *card, unsigned int milliseconds);
void tool_card_close(struct tool_card *card);

#endif
