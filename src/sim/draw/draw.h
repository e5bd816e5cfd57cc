/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Draws a licence, the habits of its chip, a reader and the faults of the link, from a seed. */

#ifndef IDL_SIM_DRAW_DRAW_H
#define IDL_SIM_DRAW_DRAW_H

#include "sim/switches.h"

/* The values of the switch "forge" that must not end as authentic, up to a NULL. */
extern const char *const sim_forgeries[];

/*
 * Sets all switches. Without a forgery, the chip is genuine: a terminal that knew its habits could read
 * it, and have it prove its key if the signed data announces one. A seed gives the same habits and the same
 * reader whatever the forgery, and with or without faults. The licence gains any part that the forgery needs.
 */
int sim_draw(uint32_t seed, const char *forgery, bool with_faults, struct sim_switches *switches,
	struct idl_why *why);

#endif
