/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The virtual chip, under any switches and any commands. */

#include "sim/chip/chip.h"
#include "tests/fuzz/fuzz.h"

void
fuzz(struct idl_span input)
{
	static struct sim_card card;
	struct idl_answer answer = {0};
	struct sim_chip *chip = NULL;
	struct idl_why why;

	card = *fuzz_card(fuzz_number(&input, 1));
	sim_switches_set_all(&card.switches, fuzz_part(&input), ' ', &why);
	if (sim_chip_new(fuzz_crypto(), &card, &chip, &why) != IDL_OK)
		return;
	while (input.len > 0)
		sim_chip_transmit(chip, fuzz_part(&input), &answer);
	idl_buf_free(&answer.data);
	sim_chip_free(&chip);
}
