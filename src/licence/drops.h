/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Learns from the commands at which a card leaves the reader. If a hand slips, that can be any command. A
 * phone loses the card at the same command each time: one that is too long for the phone, or takes longer
 * than its app allows.
 */

#ifndef IDL_LICENCE_DROPS_H
#define IDL_LICENCE_DROPS_H

#include "licence/lengths.h"

enum idl_slow_protocol {
	IDL_SLOW_ACCESS, /* PACE or BAP: the licence cannot be read at all */
	IDL_SLOW_CHIP_AUTHENTICATION,
	IDL_SLOW_TERMINAL_AUTHENTICATION,
	IDL_SLOW_ACTIVE_AUTHENTICATION,
	IDL_SLOW_PROTOCOLS,
};

struct idl_drops {
	struct idl_exchange latest; /* the command that got no answer */
	size_t bytes_read;          /* the bytes of files that had come before it */
	/* The lengths were shortened after the latest drop, so the next try may well succeed. */
	bool stepped_down;
	/* The command at which each protocol loses the card. Its error is IDL_OK if there is none. */
	struct idl_exchange too_slow[IDL_SLOW_PROTOCOLS];
};

/*
 * Call this after a reading has ended with an error. If it can, it shortens the lengths, or adds advice to
 * the cause of the error.
 */
void idl_drops_note(struct idl_drops *drops, const struct idl_channel *channel, size_t bytes_read,
	struct idl_lengths *lengths, int error);
struct idl_why idl_explain_slowness(const struct idl_exchange *command);

#endif
