/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What PC/SC itself says, where OpenSC does not pass it on. */

#ifndef IDL_TOOLS_PCSC_H
#define IDL_TOOLS_PCSC_H

#include "tools/tool.h"

#define PCSC_REFUSAL "pcscd refuses this user, as polkit does over SSH and for services"
#define PCSC_REFUSAL_MEND \
	"add a polkit rule for org.debian.pcsc-lite.access_pcsc and access_card; troubleshooting.md has one"

#define PCSC_NO_COUNT (-1)

struct pcsc;

/* NULL unless opensc.conf names a library in the place of pcsc-lite's. */
const char *pcsc_provider(const struct tool_config *config);
/* It sends no command to any card. */
bool pcsc_refuses(const struct tool_config *config);
/*
 * How often a card has come to this reader or left it, or PCSC_NO_COUNT. A reset does not count.
 * It connects to PC/SC where *pcsc is NULL, and keeps the connection there for the next call.
 */
int pcsc_count_card_events(struct pcsc **pcsc, const struct tool_config *config, const char *reader);
void pcsc_close(struct pcsc **pcsc);

#endif
