/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The way to the chip, and the faults on it. */

#include "base/text.h"
#include "sim/chip/state.h"

enum fault {
	FAULT_ANSWER,
	FAULT_COMMAND,
	FAULT_STATUS,
	FAULT_LOST,
	FAULT_RESET,
	FAULT_FOREIGN,
	FAULT_REMOVED,
	FAULT_MIXED,
	FAULT_FIELD,
	FAULT_NONE,
};

#define FAULT_NAMES \
	IDL_WORDS("answer", "command", "status", "lost", "reset", "foreign", "removed", "mixed", "field", \
		"none")

/* SplitMix64, so that seeds in a row give unrelated faults. */
static size_t
draw(struct sim_chip *chip, size_t bound)
{
	uint64_t z;

	if (chip->noise == 0 && (chip->noise = sim_number(chip->switches, SIM_FAULT_SEED)) == 0)
		idl_random(chip->crypto, (uint8_t *)&chip->noise, sizeof(chip->noise));
	z = chip->noise += 0x9e3779b97f4a7c15ULL;
	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9ULL;
	z = (z ^ z >> 27) * 0x94d049bb133111ebULL;
	return (size_t)((z ^ z >> 31) % bound);
}

static enum fault
next_fault(struct sim_chip *chip, bool protected)
{
	const struct sim_switches *switches = chip->switches;
	size_t at = sim_number(switches, SIM_FAULT_AT), every = sim_number(switches, SIM_FAULT_EVERY);
	size_t rate = sim_number(switches, SIM_FAULT_RATE), now = chip->counts.commands;
	enum fault fault = (enum fault)idl_find_word(FAULT_NAMES, sim_value(switches, SIM_FAULT));
	bool strikes = rate > 0
		? (protected || sim_is(switches, SIM_FAULT_ON, "all")) && draw(chip, 100) < rate
		: now == at || (every > 0 && now > at && (now - at) % every == 0);

	return !strikes ? FAULT_NONE : fault == FAULT_MIXED ? (enum fault)draw(chip, FAULT_REMOVED) : fault;
}

static void
flip_a_bit(struct sim_chip *chip, struct idl_buf *bytes)
{
	if (bytes->len > 0 && sim_number(chip->switches, SIM_FAULT_RATE) > 0)
		bytes->data[draw(chip, bytes->len)] ^= (uint8_t)(1U << draw(chip, 8));
	else if (bytes->len > 0)
		bytes->data[bytes->len * 2 / 3] ^= 0x04;
}

static void
deliver(struct sim_chip *chip, enum fault fault, struct idl_span command, struct idl_answer *answer)
{
	struct idl_buf received = {0};

	idl_buf_add(&received, command);
	if (fault == FAULT_COMMAND)
		flip_a_bit(chip, &received);
	if (fault == FAULT_FOREIGN)
		chip->session.sm.mac.bytes[0] ^= 0x80; /* as if another program had opened its own session */
	if (fault == FAULT_RESET)
		sim_chip_reset(chip);
	if (fault == FAULT_STATUS) {
		sim_end_session(chip);
		answer->sw = IDL_SW_FAULT;
	} else {
		sim_process(chip, idl_buf_span(&received), answer);
	}
	if (fault == FAULT_ANSWER) {
		flip_a_bit(chip, &answer->data);
		answer->sw = answer->data.len > 0 ? answer->sw : IDL_SW_NOT_FOUND;
	}
	idl_buf_free(&received);
}

int
sim_chip_transmit(void *arg, struct idl_span command, struct idl_answer *answer)
{
	struct sim_chip *chip = arg;
	struct idl_apdu apdu = {0};
	bool extended = idl_apdu_decode(command, &apdu) && apdu.extended;
	size_t limit = sim_number(chip->switches, SIM_READER_LIMIT);
	enum fault fault;

	idl_buf_free(&answer->data);
	chip->counts.commands++;
	chip->counts.extended_commands += extended;
	fault = next_fault(chip, (apdu.cla & IDL_CLA_SM) == IDL_CLA_SM);
	if ((chip->removed |= fault == FAULT_REMOVED))
		return IDL_ERR_REMOVED;
	if ((extended && sim_is(chip->switches, SIM_EXTENDED, "mute")) ||
		(limit > 0 && apdu.data.len > limit))
		return IDL_ERR_TRANSMIT;
	if ((chip->out_of_field |= fault == FAULT_FIELD)) {
		answer->sw = IDL_SW_AUTHENTICATION_FAILED;
		return IDL_OK;
	}
	deliver(chip, fault, command, answer);
	chip->counts.bytes += command.len + answer->data.len + 2;
	if (limit > 0 && answer->data.len > limit) {
		chip->counts.refused_lengths++;
		fault = FAULT_LOST;
	}
	return fault == FAULT_LOST || answer->data.failed ? IDL_ERR_TRANSMIT : IDL_OK;
}
