/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The link between the reader and the chip, and what each fault does to an exchange. */

#include "base/text.h"
#include "sim/chip/state.h"

#define SW_CARD_MUTE 0x6f01

/* What happened to the chip while the reader made up a status. The values index the switch "fault-effect". */
enum {
	EFFECT_RUN = 1,   /* a bit: the chip ran the command */
	EFFECT_RESET = 2, /* a bit: the chip lost its power */
	EFFECT_ANY = 4,   /* both bits are drawn at random */
};

/* Random faults flip a random bit. A fault at a given command always flips the same one. */
static void
flip_a_bit(struct sim_chip *chip, struct idl_buf *bytes)
{
	size_t offset = bytes->len * 2 / 3, bit = 2;

	if (bytes->len == 0)
		return;
	if (sim_number(chip->switches, SIM_FAULT_RATE) > 0) {
		bit = sim_fault_random(chip, 8);
		offset = sim_fault_random(chip, bytes->len);
	}
	bytes->data[offset] ^= (uint8_t)(1U << bit);
}

static bool
is_made_up(enum sim_fault fault)
{
	return fault == SIM_MADE_UP_6F01 || fault == SIM_MADE_UP_6300;
}

static size_t
choose_effect(struct sim_chip *chip)
{
	size_t effect = (size_t)idl_find_word(IDL_WORDS("unheard", "run", "reset", "run-reset", "any"),
		sim_value(chip->switches, SIM_FAULT_EFFECT));

	return effect == EFFECT_ANY ? sim_fault_random(chip, EFFECT_ANY) : effect;
}

static void
make_up_status(struct sim_chip *chip, enum sim_fault fault, size_t effect, struct idl_answer *answer)
{
	if ((effect & EFFECT_RESET) != 0)
		sim_lose_power(chip);
	chip->delivery = SIM_DELIVER;
	idl_buf_free(&answer->data);
	answer->sw = fault == SIM_MADE_UP_6F01 ? SW_CARD_MUTE : IDL_SW_AUTHENTICATION_FAILED;
}

static void
deliver(struct sim_chip *chip, enum sim_fault fault, struct idl_span command, struct idl_answer *answer)
{
	size_t effect = is_made_up(fault) ? choose_effect(chip) : EFFECT_RUN;
	struct idl_buf received = {0};

	idl_buf_add(&received, command);
	if (fault == SIM_DAMAGED_COMMAND)
		flip_a_bit(chip, &received);
	if (fault == SIM_FOREIGN_SESSION)
		chip->session.sm.mac.bytes[0] ^= 0x80; /* as if another program had opened its own session */
	if (fault == SIM_SILENT_RESET)
		sim_chip_reset(chip);
	if (fault == SIM_CHIP_ERROR) {
		sim_end_session(chip);
		answer->sw = IDL_SW_FAULT;
	} else if ((effect & EFFECT_RUN) != 0) {
		sim_process(chip, idl_buf_span(&received), answer);
	}
	if (fault == SIM_DAMAGED_ANSWER) {
		flip_a_bit(chip, &answer->data);
		if (answer->data.len == 0)
			answer->sw = IDL_SW_NOT_FOUND;
	}
	if (is_made_up(fault))
		make_up_status(chip, fault, effect, answer);
	idl_buf_free(&received);
}

static bool
exceeds_reader(const struct sim_chip *chip, size_t len)
{
	size_t limit = sim_number(chip->switches, SIM_READER_LIMIT);

	return limit > 0 && len > limit;
}

static bool
reaches_chip(const struct sim_chip *chip, const struct idl_apdu *apdu, bool extended)
{
	if (extended &&
		(sim_is(chip->switches, SIM_EXTENDED, "mute") ||
			sim_is(chip->switches, SIM_READER_LENGTH, "short")))
		return false;
	return !exceeds_reader(chip, apdu->data.len);
}

static int
carry_answer(struct sim_chip *chip, struct idl_answer *answer)
{
	enum sim_fault fault;

	if (exceeds_reader(chip, answer->data.len)) {
		chip->counts.refused_lengths++;
		return IDL_ERR_TRANSMIT;
	}
	if (chip->delivery == SIM_DELIVER_NOTHING || answer->data.failed)
		return IDL_ERR_TRANSMIT;
	fault = sim_length_fault(chip, answer->data.len);
	if (is_made_up(fault))
		make_up_status(chip, fault, choose_effect(chip), answer);
	return fault == SIM_LOST_ANSWER ? IDL_ERR_TRANSMIT : IDL_OK;
}

int
sim_chip_transmit(void *arg, struct idl_span command, struct idl_answer *answer)
{
	struct sim_chip *chip = arg;
	struct idl_apdu apdu = {0};
	bool extended = idl_apdu_decode(command, &apdu) && apdu.extended;
	enum sim_fault fault;
	int r;

	idl_buf_free(&answer->data);
	chip->delivery = SIM_DELIVER;
	chip->counts.commands++;
	if (extended)
		chip->counts.extended_commands++;
	fault = sim_next_fault(chip, &apdu);
	if (fault == SIM_REMOVAL)
		chip->link.removed = true;
	if (chip->link.removed)
		return IDL_ERR_REMOVED;
	if (!reaches_chip(chip, &apdu, extended))
		return IDL_ERR_TRANSMIT;
	if (fault == SIM_OUT_OF_FIELD)
		chip->link.out_of_field = true;
	if (chip->link.out_of_field) {
		answer->sw = IDL_SW_AUTHENTICATION_FAILED;
		return IDL_OK;
	}
	deliver(chip, fault, command, answer);
	chip->counts.bytes += command.len + answer->data.len + IDL_STATUS_LEN;
	r = carry_answer(chip, answer);
	return fault == SIM_LOST_ANSWER ? IDL_ERR_TRANSMIT : r;
}
