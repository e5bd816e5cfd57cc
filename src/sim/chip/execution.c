/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The execution errors of ISO/IEC 7816-4, from a coprocessor that gives up. */

#include "sim/chip/state.h"

uint16_t
sim_execution_error(struct sim_chip *chip, enum sim_computation computation)
{
	static const char *const names[SIM_COMPUTATION_COUNT] = {
		[SIM_IN_PACE_NONCE] = "pace-nonce",
		[SIM_IN_PACE_MAPPING] = "pace-mapping",
		[SIM_IN_PACE_AGREEMENT] = "pace-agreement",
		[SIM_IN_PACE_TOKEN] = "pace-token",
		[SIM_IN_CHIP_AUTHENTICATION] = "chip",
		[SIM_IN_ACTIVE_AUTHENTICATION] = "active",
	};
	size_t tries = sim_number(chip->switches, SIM_EXECUTION_ERROR_TRIES);
	uint16_t sw = sim_status(chip->switches, SIM_EXECUTION_ERROR);

	if (sw == 0 || !sim_includes(chip->switches, SIM_EXECUTION_ERROR_IN, names[computation]))
		return 0;
	if (tries > 0 && chip->execution_errors[computation] >= tries)
		return 0;
	chip->execution_errors[computation]++;
	return sw;
}
