/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * What opensc.conf says about readers. idl-tool follows it, so that it treats a card as OpenSC's programs do.
 */

#ifndef IDL_TOOLS_PCSC_SETTINGS_H
#define IDL_TOOLS_PCSC_SETTINGS_H

#include <winscard.h>

#include "tools/tool.h"

struct pcsc_settings {
	const char *provider; /* a library in the place of pcsc-lite's, or NULL */
	DWORD share_mode;
	DWORD after_transaction, after_connection; /* what is done to the card */
	size_t max_send, max_receive;              /* 0 where it is left to the reader */
};

/* The result points into the configuration. If that could not be parsed, the result has OpenSC's defaults. */
struct pcsc_settings pcsc_settings_of(const struct tool_config *config);
bool pcsc_is_ignored(const struct tool_config *config, const char *reader);
/* The protocols that a card may be asked to speak. */
DWORD pcsc_protocols_for(const struct tool_config *config, struct idl_span atr);

#endif
