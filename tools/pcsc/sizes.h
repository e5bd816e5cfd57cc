/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The most bytes of data that a reader carries in a command, and in an answer. */

#ifndef IDL_TOOLS_PCSC_SIZES_H
#define IDL_TOOLS_PCSC_SIZES_H

#include "tools/pcsc/service.h"

struct pcsc_sizes {
	size_t send, receive;
};

/*
 * Returns the sizes that opensc.conf sets, or else those that the reader states, or else those of short
 * APDUs. With a NULL handle, the reader is not asked.
 */
struct pcsc_sizes pcsc_sizes_of(const struct pcsc *pcsc, size_t reader, const SCARDHANDLE *handle);
/* Does the same through a short connection of its own, which sends no command to a card. */
struct pcsc_sizes pcsc_find_sizes(struct pcsc *pcsc, size_t reader);

#endif
