/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The tables from which switches are drawn. */

#ifndef IDL_SIM_DRAW_CHOICE_H
#define IDL_SIM_DRAW_CHOICE_H

#include "sim/draw/traits.h"

#define SIM_MAX_OPTIONS 16

/*
 * If its condition holds, a choice sets one of its options with the given probability. A condition sees what
 * the earlier choices have set. A table ends with a choice that has no options. Any change to a table changes
 * the chips that the seeds give.
 */
struct sim_choice {
	unsigned int percent;
	sim_condition *condition;             /* NULL for always */
	const char *options[SIM_MAX_OPTIONS]; /* equally likely; each holds one or more switches */
};

extern const struct sim_choice sim_licence_choices[], sim_reader_choices[], sim_habit_choices[],
	sim_fault_choices[];

#endif
