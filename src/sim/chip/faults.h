/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which fault hits which exchange. */

#ifndef IDL_SIM_CHIP_FAULTS_H
#define IDL_SIM_CHIP_FAULTS_H

#include "sim/chip/chip.h"

/*
 * The order matters. It is that of the names in fault_by_name(). Also, "fault=mixed" picks among the faults
 * up to SIM_FOREIGN_SESSION, and "fault=transient" among those up to SIM_MADE_UP_6300.
 */
enum sim_fault {
	SIM_DAMAGED_ANSWER,
	SIM_DAMAGED_COMMAND,
	SIM_CHIP_ERROR,
	SIM_LOST_ANSWER,
	SIM_SILENT_RESET,
	SIM_FOREIGN_SESSION,
	SIM_MADE_UP_6F01,
	SIM_MADE_UP_6300,
	SIM_REMOVAL,
	SIM_OUT_OF_FIELD,
	SIM_NO_FAULT,
};

/* A number below the bound, from the generator that the switch "fault-seed" seeds. */
size_t sim_fault_random(struct sim_chip *chip, size_t bound);
/*
 * The fault that hits this command. Call this exactly once for each command, since it advances the generator.
 */
enum sim_fault sim_next_fault(struct sim_chip *chip, const struct idl_apdu *apdu);
/* The fault that hits an answer because of its length; see the switch "drop-rate". */
enum sim_fault sim_length_fault(struct sim_chip *chip, size_t len);

#endif
