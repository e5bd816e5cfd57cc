/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What PC/SC itself says, where OpenSC shows only that there is no reader. */

#ifndef IDL_TOOLS_PCSC_H
#define IDL_TOOLS_PCSC_H

#include "tools/tool.h"

#define PCSC_REFUSAL "pcscd refuses this user, as polkit does over SSH and for services"
#define PCSC_REFUSAL_MEND \
	"add a polkit rule for org.debian.pcsc-lite.access_pcsc and access_card; troubleshooting.md has one"

/* NULL unless opensc.conf names a library in the place of pcsc-lite's. */
const char *pcsc_provider(const struct tool_config *config);
/* It sends no command to any card. */
bool pcsc_refuses(const struct tool_config *config);

#endif
