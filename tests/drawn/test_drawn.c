/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The inspection procedure against samples of drawn chips. An argument names the one sample to run. */

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "sim/draw/draw.h"
#include "tests/drawn/sample.h"

#define DRAWN_FAULTS NULL
#define NO_FAULTS ""
#define MAX_COST_RATIO 3

/* Rounds up. */
static size_t
share_of(size_t total, size_t in_1000)
{
	return (total * in_1000 + 999) / 1000;
}

static void
assert_share(size_t count, size_t total, size_t least_in_1000)
{
	assert_in_range(count, share_of(total, least_in_1000), total);
}

static bool
is_authentic(const struct reading *reading)
{
	return reading->outcome == AUTHENTIC || reading->outcome == TERMINAL_REFUSED;
}

static void
genuine_chips_are_authentic(void **state)
{
	struct tally tally = {0};

	(void)state;
	for (uint32_t i = 0; i < sample_size(); i++) {
		struct reading reading = read_drawn(first_seed() + i, NULL, DRAWN_FAULTS, &tally);

		if (reading.outcome != AUTHENTIC)
			print_reading(&reading);
	}
	print_tally("genuine", &tally);
	assert_int_equal(tally.outcomes[FAILED], 0);
	assert_share(tally.outcomes[AUTHENTIC], tally.readings, 995);
}

struct cost {
	double ratio;
	uint32_t seed;
};

static int
compare_costs(const void *a, const void *b)
{
	const struct cost *first = a, *second = b;

	return (first->ratio > second->ratio) - (first->ratio < second->ratio);
}

/* Only an authentic reading has a cost to compare, since any other may have stopped early. */
static void
no_chip_costs_three_times_the_least(void **state)
{
	struct cost *costs = test_calloc(sample_size(), sizeof(*costs));
	size_t count = 0, too_costly = 0, too_cheap = 0;
	struct tally tally = {0};

	(void)state;
	for (uint32_t i = 0; i < sample_size(); i++) {
		struct reading reading = read_drawn(first_seed() + i, NULL, NO_FAULTS, &tally);
		bool costly = reading.commands > MAX_COST_RATIO * reading.least_commands;
		bool cheap = reading.outcome == AUTHENTIC && 2 * reading.commands < reading.least_commands;

		if (reading.outcome != AUTHENTIC || costly || cheap)
			print_reading(&reading);
		if (reading.outcome == AUTHENTIC)
			costs[count++] = (struct cost){
				(double)reading.commands / (double)reading.least_commands, reading.seed};
		if (costly)
			too_costly++;
		if (cheap)
			too_cheap++;
	}
	print_tally("without faults", &tally);
	qsort(costs, count, sizeof(*costs), compare_costs);
	if (count > 0)
		printf("# cost of %zu readings: median %.2f, worst %.2f at seed %" PRIu32
		       ", best %.2f; %zu above %d\n",
			count, costs[count / 2].ratio, costs[count - 1].ratio, costs[count - 1].seed,
			costs[0].ratio, too_costly, MAX_COST_RATIO);
	test_free(costs);
	assert_int_equal(too_costly, 0);
	assert_int_equal(too_cheap, 0); /* such a reading would show that the measure is wrong */
	assert_int_equal(tally.outcomes[FAILED], 0);
	assert_share(count, tally.readings, 995);
}

static void
no_forgery_is_authentic(void **state)
{
	struct tally tally = {0};
	size_t kinds = 1;

	(void)state;
	while (sim_forgeries[kinds] != NULL)
		kinds++;
	for (uint32_t i = 0; i < sample_size(); i++) {
		uint32_t seed = first_seed() + i;
		struct reading reading = read_drawn(seed, sim_forgeries[seed % kinds], DRAWN_FAULTS, &tally);

		if (is_authentic(&reading))
			print_reading(&reading);
	}
	print_tally("forgeries", &tally);
	assert_int_equal(tally.outcomes[AUTHENTIC] + tally.outcomes[TERMINAL_REFUSED], 0);
}

static void
clones_fail(void **state)
{
	struct tally tally = {0};

	(void)state;
	for (uint32_t i = 0; i < sample_size(); i++) {
		struct reading reading = read_drawn(first_seed() + i, "clone", DRAWN_FAULTS, &tally);

		if (reading.outcome != FAILED)
			print_reading(&reading);
	}
	print_tally("clones", &tally);
	assert_int_equal(tally.outcomes[AUTHENTIC] + tally.outcomes[TERMINAL_REFUSED], 0);
	assert_share(tally.outcomes[FAILED], tally.readings, 950);
}

static const struct bad_link {
	const char *switches;
	uint32_t divisor; /* the row reads this fraction of the sample */
} bad_links[] = {
	{"fault=transient fault-on=all", 1},
	{"fault=lost fault-on=discernible", 10},
	{"fault=6f01 fault-on=discernible", 10},
	{"fault=6300 fault-on=discernible", 10},
	{"fault=status fault-on=discernible", 10},
	{"fault=reset fault-on=discernible", 10},
	{"fault=foreign fault-on=discernible", 10},
	{"fault=answer fault-on=discernible", 10},
	{"fault=command fault-on=discernible", 10},
};

/*
 * A fault that looks like a rejected input ends the reading by design. So where the link can have such
 * faults, up to 2% of the readings may end as rejected and are not counted.
 */
static void
faults_of_5_percent_are_survived(void **state)
{
	const struct bad_link *row = *state;
	uint32_t size = (sample_size() + row->divisor - 1) / row->divisor;
	struct tally tally = {0};
	size_t excused = 0;

	for (uint32_t i = 0; i < size; i++) {
		uint32_t seed = first_seed() + i;
		const char *faults = format("%s fault-rate=5 fault-seed=%" PRIu32, row->switches, seed);
		struct reading reading = read_drawn(seed, NULL, faults, &tally);

		if (reading.outcome != AUTHENTIC)
			print_reading(&reading);
	}
	print_tally(row->switches, &tally);
	if (strstr(row->switches, "discernible") == NULL)
		excused = IDL_MIN(tally.outcomes[REJECTED], share_of(tally.readings, 20));
	assert_int_equal(tally.outcomes[FAILED], 0);
	assert_share(tally.outcomes[AUTHENTIC], tally.readings - excused, 990);
}

static bool
is_wanted(const char *wanted, const char *sample)
{
	return wanted == NULL || strcasecmp(wanted, sample) == 0;
}

int
main(int argc, char **argv)
{
	const char *wanted = argc > 1 ? argv[1] : NULL;

	if (wanted != NULL &&
		idl_find_word(IDL_WORDS("genuine", "cost", "forgeries", "clones", "faults"), wanted) < 0) {
		fprintf(stderr, "Usage: %s [genuine|cost|forgeries|clones|faults]\n", argv[0]);
		return EXIT_FAILURE;
	}
	setvbuf(stdout, NULL, _IOLBF, 0);
	if (is_wanted(wanted, "genuine"))
		add_test(genuine_chips_are_authentic);
	if (is_wanted(wanted, "cost"))
		add_test(no_chip_costs_three_times_the_least);
	if (is_wanted(wanted, "forgeries"))
		add_test(no_forgery_is_authentic);
	if (is_wanted(wanted, "clones"))
		add_test(clones_fail);
	if (is_wanted(wanted, "faults"))
		add_cases(faults_of_5_percent_are_survived, bad_links);
	return run_added_tests();
}
