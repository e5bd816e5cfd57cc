/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The most bytes of data that a reader carries in a command, and in an answer. */

#ifndef IDL_TOOLS_PCSC_SIZES_H
#define IDL_TOOLS_PCSC_SIZES_H

#include "tools/pcsc/service.h"

struct pcsc_sizes {
	size_t send, receive;
};

/* What opensc.conf says; else what the reader says, which needs a handle of it; else short APDUs. */
struct pcsc_sizes pcsc_sizes_of(const struct pcsc *pcsc, size_t reader, const SCARDHANDLE *handle);
/* The same, through a connection of its own, which sends nothing to a card. */
struct pcsc_sizes pcsc_find_sizes(struct pcsc *pcsc, size_t reader);

#endif
