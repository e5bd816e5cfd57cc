/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The virtual chip. It follows the standards strictly, except where its switches say otherwise. */

#ifndef IDL_SIM_CHIP_CHIP_H
#define IDL_SIM_CHIP_CHIP_H

#include "base/apdu.h"
#include "crypto/context.h"
#include "sim/card.h"

/* The longest command or answer of extended length. */
#define SIM_BUFFER_SIZE 32767

struct sim_chip;

/* Lets a test change a plain answer before it is protected. */
typedef void sim_tamper(void *arg, const struct idl_apdu *command, struct idl_answer *answer);

/* The card and the context must outlive the chip. The chip's own switches may change at any time. */
int sim_chip_new(const struct idl_crypto *crypto, const struct sim_card *card, struct sim_chip **chip,
	struct idl_why *why);
void sim_chip_free(struct sim_chip **chip);

/* These two fit the callbacks of struct idl_transport, and return the errors of a transport. */
int sim_chip_transmit(void *chip, struct idl_span command, struct idl_answer *answer);
int sim_chip_reset(void *chip);

struct idl_span sim_chip_atr(const struct sim_chip *chip);
void sim_chip_tamper(struct sim_chip *chip, sim_tamper *tamper, void *arg);

struct sim_counts {
	size_t commands, bytes;
	size_t extended_commands;
	size_t attempts; /* the passwords that were checked */
	size_t sessions; /* the passwords that were accepted */
	size_t refused_lengths;
	size_t bytes_read, resets;
	bool in_session;
};

struct sim_counts sim_chip_counts(const struct sim_chip *chip);
/* Sets the counts to zero. The switches "fault-at" and "execution-error-tries" then start anew too. */
void sim_chip_restart_counts(struct sim_chip *chip);

#endif
