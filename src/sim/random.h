/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Pseudo-random numbers, which are the same for the same seed. They must never be used for keys. */

#ifndef IDL_SIM_RANDOM_H
#define IDL_SIM_RANDOM_H

#include <stddef.h>
#include <stdint.h>

/* Advances the state, and returns a number below the bound. */
size_t sim_random_below(uint64_t *state, size_t bound);

#endif
