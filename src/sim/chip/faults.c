/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "sim/chip/faults.h"

#include "base/text.h"
#include "sim/chip/state.h"
#include "sim/random.h"

#define EMPTY_TEMPLATE_LEN 2

size_t
sim_fault_random(struct sim_chip *chip, size_t bound)
{
	uint64_t *state = &chip->link.random_state;

	if (*state == 0)
		*state = sim_number(chip->switches, SIM_FAULT_SEED);
	if (*state == 0)
		idl_random(chip->crypto, (uint8_t *)state, sizeof(*state));
	return sim_random_below(state, bound);
}

static bool
happens(struct sim_chip *chip, size_t percent)
{
	return sim_fault_random(chip, 100) < percent;
}

static enum sim_fault
fault_by_name(const char *name)
{
	return (enum sim_fault)idl_find_word(IDL_WORDS("answer", "command", "status", "lost", "reset",
						     "foreign", "6f01", "6300", "removed", "field", "none"),
		name);
}

static bool
is_protected(const struct idl_apdu *apdu)
{
	return (apdu->cla & IDL_CLA_SM) == IDL_CLA_SM;
}

/* The first step of PACE only asks for the nonce, with an empty template. */
static bool
is_pace_with_keys(const struct idl_apdu *apdu)
{
	return apdu->ins == IDL_INS_GENERAL_AUTHENTICATE && !is_protected(apdu) &&
		apdu->data.len > EMPTY_TEMPLATE_LEN;
}

static bool
is_damage(enum sim_fault fault)
{
	return fault == SIM_DAMAGED_ANSWER || fault == SIM_DAMAGED_COMMAND;
}

static bool
is_due(struct sim_chip *chip, const struct idl_apdu *apdu)
{
	const struct sim_switches *switches = chip->switches;
	size_t at = sim_number(switches, SIM_FAULT_AT), every = sim_number(switches, SIM_FAULT_EVERY);
	size_t rate = sim_number(switches, SIM_FAULT_RATE), now = chip->counts.commands;

	if (rate == 0)
		return now == at || (every > 0 && now > at && (now - at) % every == 0);
	if (!is_protected(apdu) && sim_is(switches, SIM_FAULT_ON, "protected"))
		return false;
	if (!is_pace_with_keys(apdu) && sim_is(switches, SIM_FAULT_ON, "pace"))
		return false;
	return happens(chip, rate);
}

static enum sim_fault
choose_kind(struct sim_chip *chip)
{
	if (sim_is(chip->switches, SIM_FAULT, "mixed"))
		return (enum sim_fault)sim_fault_random(chip, SIM_FOREIGN_SESSION + 1);
	if (sim_is(chip->switches, SIM_FAULT, "transient"))
		return (enum sim_fault)sim_fault_random(chip, SIM_MADE_UP_6300 + 1);
	return fault_by_name(sim_value(chip->switches, SIM_FAULT));
}

/*
 * Until a terminal has opened the chip, it cannot tell two faults from the rejection of its input:
 * 6300 for the command that carries the password, and a reset, after which that command gets 6985.
 */
static bool
looks_like_a_rejection(const struct sim_chip *chip, enum sim_fault fault, const struct idl_apdu *apdu)
{
	if (chip->was_opened || sim_is(chip->switches, SIM_ACCESS, "none"))
		return false;
	if (fault == SIM_MADE_UP_6300)
		return apdu->cla == 0 &&
			(apdu->ins == IDL_INS_EXTERNAL_AUTHENTICATE ||
				apdu->ins == IDL_INS_GENERAL_AUTHENTICATE);
	return fault == SIM_SILENT_RESET;
}

enum sim_fault
sim_next_fault(struct sim_chip *chip, const struct idl_apdu *apdu)
{
	bool discernible = sim_is(chip->switches, SIM_FAULT_ON, "discernible");
	struct sim_link *link = &chip->link;

	if (link->burst_left == 0 && is_due(chip, apdu)) {
		link->burst_fault = choose_kind(chip);
		link->burst_left = sim_number(chip->switches, SIM_FAULT_BURST);
	}
	if (link->burst_left == 0)
		return SIM_NO_FAULT;
	link->burst_left--;
	if (discernible && looks_like_a_rejection(chip, link->burst_fault, apdu))
		return SIM_NO_FAULT;
	/* The CRC of ISO/IEC 14443 turns a damaged frame into a lost one. */
	if (is_damage(link->burst_fault) && !is_protected(apdu) &&
		(discernible || sim_is(chip->switches, SIM_FAULT, "transient")))
		return SIM_LOST_ANSWER;
	return link->burst_fault;
}

enum sim_fault
sim_length_fault(struct sim_chip *chip, size_t len)
{
	size_t rate = sim_number(chip->switches, SIM_DROP_RATE);

	if (rate == 0 || len <= sim_number(chip->switches, SIM_DROP_ABOVE) || !happens(chip, rate))
		return SIM_NO_FAULT;
	return fault_by_name(sim_value(chip->switches, SIM_DROP_AS));
}
