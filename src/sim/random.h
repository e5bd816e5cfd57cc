/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Numbers that a seed repeats. They are for choices, and never for keys. */

#ifndef IDL_SIM_RANDOM_H
#define IDL_SIM_RANDOM_H

#include <stddef.h>
#include <stdint.h>

/* Advances the state, and returns a number below the bound. */
size_t sim_random_below(uint64_t *state, size_t bound);

#endif
