/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What BAP and PACE do with a password that they have checked. */

#include "sim/chip/state.h"

bool
sim_check_password(struct sim_chip *chip, bool right)
{
	chip->counts.attempts++;
	if (chip->has_rejected && sim_is(chip->switches, SIM_REJECTION_LASTS, "yes"))
		return false;
	return right;
}

uint16_t
sim_reject_password(struct sim_chip *chip, struct idl_buf *out)
{
	uint16_t sw = sim_status(chip->switches, SIM_REJECTION);

	chip->has_rejected = true;
	if (sw != 0)
		return sw;
	if (sim_is(chip->switches, SIM_REJECTION, "silence"))
		chip->delivery = SIM_DELIVER_NOTHING;
	if (sim_is(chip->switches, SIM_REJECTION, "wrong-shape"))
		idl_buf_extend(out, IDL_MAC_LEN);
	return IDL_SW_OK;
}
