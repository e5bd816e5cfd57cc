/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "sim/random.h"

/* This is SplitMix64, so that consecutive seeds give unrelated numbers. */
size_t
sim_random_below(uint64_t *state, size_t bound)
{
	uint64_t z = *state += 0x9e3779b97f4a7c15ULL;

	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9ULL;
	z = (z ^ z >> 27) * 0x94d049bb133111ebULL;
	return (size_t)((z ^ z >> 31) % bound);
}
