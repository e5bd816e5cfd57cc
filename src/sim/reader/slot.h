/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A virtual licence from a folder, powered in a reader. */

#ifndef IDL_SIM_READER_SLOT_H
#define IDL_SIM_READER_SLOT_H

#include <stdio.h>

#include "sim/chip/chip.h"

#define SIM_CARD_VARIABLE "IDL_SIM_CARD"
#define SIM_SWITCHES_VARIABLE "IDL_SIM_SWITCHES"
#define SIM_TRACE_VARIABLE "IDL_SIM_TRACE"

struct sim_slot {
	struct idl_crypto crypto;
	struct sim_card card;
	struct sim_chip *chip; /* NULL for an empty reader */
	FILE *trace;
	unsigned int events; /* how often a card came or went */
	bool connected;
	bool swapped; /* the card was taken off and laid back since the last connection */
};

/* Applies SIM_SWITCHES_VARIABLE, and opens the file that SIM_TRACE_VARIABLE names. */
int sim_slot_insert(struct sim_slot *slot, const char *folder, struct idl_why *why);
/* Takes the card off and lays it back, without its fault unless the reader is "edge". */
void sim_slot_lay_back(struct sim_slot *slot);
void sim_slot_eject(struct sim_slot *slot);
/* Fills the buffer with the answer's data and status, or returns the error of a transport. */
int sim_slot_transmit(struct sim_slot *slot, struct idl_span command, struct idl_buf *answer);

#endif
