/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The tables from which switches are drawn. */

#ifndef IDL_SIM_DRAW_CHOICE_H
#define IDL_SIM_DRAW_CHOICE_H

#include "sim/draw/traits.h"

#define SIM_MAX_OPTIONS 16

/* A table ends with a choice without options. A condition sees what the choices before it have set. */
struct sim_choice {
	unsigned int percent;
	sim_condition *condition;             /* NULL for always */
	const char *options[SIM_MAX_OPTIONS]; /* equally likely; each is switches with spaces between */
};

extern const struct sim_choice sim_licence_choices[], sim_reader_choices[], sim_habit_choices[],
	sim_fault_choices[];

#endif
