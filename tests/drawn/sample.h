/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Readings of drawn chips, and their tally. */

#ifndef IDL_TESTS_DRAWN_SAMPLE_H
#define IDL_TESTS_DRAWN_SAMPLE_H

#include "tests/unit/rig.h"

enum outcome {
	AUTHENTIC,
	TERMINAL_REFUSED, /* authentic, but without the groups that the terminal has a right to */
	UNVERIFIED,
	FAILED,
	REJECTED,
	INTERRUPTED,
	OTHER_ERROR,
	OUTCOME_COUNT,
};

struct reading {
	uint32_t seed;
	const char *switches, *reason; /* both stay valid until the test ends */
	enum outcome outcome;
	size_t commands, least_commands;
};

struct tally {
	size_t readings, outcomes[OUTCOME_COUNT];
};

/* The variables IDL_DRAWN_COUNT and IDL_DRAWN_FIRST set these. */
uint32_t sample_size(void);
uint32_t first_seed(void);

/*
 * Inspects the chip of a seed. The faults are switches that replace the drawn faults; NULL keeps the drawn
 * ones.
 */
struct reading read_drawn(uint32_t seed, const char *forgery, const char *faults, struct tally *tally);
/* These two print TAP comments. */
void print_reading(const struct reading *reading);
void print_tally(const char *name, const struct tally *tally);

#endif
