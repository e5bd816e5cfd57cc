/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a full inspection would cost an ideal terminal, which knows the chip's habits. */

#ifndef IDL_SIM_DRAW_COST_H
#define IDL_SIM_DRAW_COST_H

#include "sim/card.h"

/*
 * The number of commands for an issued, genuine licence on a link without faults, from its switches
 * and the sizes of its files. The ideal terminal knows each form and length that the chip takes, but nothing
 * about this licence. It takes the first of several suites, and uses extended length only where both the chip
 * and the reader declare it.
 */
size_t sim_least_commands(const struct sim_card *card);

#endif
