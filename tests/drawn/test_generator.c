/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The generator of chips, and the count of the commands that an ideal terminal needs. */

#include "sim/draw/cost.h"
#include "sim/draw/draw.h"
#include "sim/draw/traits.h"
#include "tests/unit/rig.h"

#define SEEDS 300

static void
draw(uint32_t seed, const char *forgery, bool with_faults, struct sim_switches *switches)
{
	struct idl_why why;

	assert_ok(sim_draw(seed, forgery, with_faults, switches, &why));
}

static void
assert_same(const struct sim_switches *a, const struct sim_switches *b, enum sim_switch first,
	enum sim_switch end)
{
	for (enum sim_switch id = first; id < end; id++)
		if (id != SIM_PASSWORD)
			assert_string_equal(sim_value(a, id), sim_value(b, id));
}

static void
a_seed_keeps_its_habits(void **state)
{
	static struct sim_switches genuine, other;

	(void)state;
	for (uint32_t seed = 0; seed < SEEDS; seed++) {
		draw(seed, NULL, true, &genuine);
		draw(seed, NULL, false, &other);
		assert_same(&genuine, &other, SIM_ENCODING, SIM_FAULT);
		assert_string_equal(sim_value(&other, SIM_FAULT), "none");
		assert_int_equal(sim_number(&other, SIM_DROP_RATE), 0);
		for (const char *const *forgery = sim_forgeries; *forgery != NULL; forgery++) {
			draw(seed, *forgery, true, &other);
			assert_string_equal(sim_value(&other, SIM_FORGE), *forgery);
			assert_same(&genuine, &other, SIM_PROTECTED, SIM_SWITCH_COUNT);
		}
		draw(seed, "clone", true, &other);
		assert_true(
			sim_has_active_key(&other) || sim_has_chip_key(&other) || sim_has_pace_cam(&other));
	}
}

/*
 * A switch is never drawn if it makes the chip a forgery, makes the driver need a setting, or places one
 * fault.
 */
static bool
is_drawn(enum sim_switch id)
{
	static const enum sim_switch others[] = {SIM_PROTECTED, SIM_LOCKED, SIM_MISSING, SIM_EAP_SEED,
		SIM_BAP, SIM_BAP_CMAC, SIM_PACE_WORKS, SIM_LEADING_ZERO, SIM_SELECT_MF, SIM_ATTACK,
		SIM_READER, SIM_FAULT_AT, SIM_FAULT_EVERY, SIM_FAULT_EFFECT};

	for (size_t i = 0; i < IDL_COUNT(others); i++)
		if (others[i] == id)
			return false;
	return true;
}

static void
every_habit_is_drawn(void **state)
{
	static struct sim_switches defaults, drawn;
	bool seen[SIM_SWITCH_COUNT] = {0};

	(void)state;
	sim_switches_init(&defaults);
	for (uint32_t seed = 1; seed <= 1000; seed++) {
		draw(seed, NULL, true, &drawn);
		for (enum sim_switch id = SIM_PROTECTED; id < SIM_SWITCH_COUNT; id++)
			if (!sim_is(&drawn, id, sim_value(&defaults, id)))
				seen[id] = true;
	}
	for (enum sim_switch id = SIM_PROTECTED; id < SIM_SWITCH_COUNT; id++)
		if (seen[id] != is_drawn(id))
			fail_msg("switch %d is %s", (int)id,
				seen[id] ? "drawn, but should not be" : "never drawn");
}

static void
an_unknown_forgery_is_refused(void **state)
{
	static struct sim_switches switches;
	struct idl_why why;

	(void)state;
	assert_int_equal(sim_draw(1, "copy", true, &switches, &why), IDL_ERR_ARGUMENT);
}

/*
 * The benchmark licence has ten files with EF.CardAccess and EF.COM. In blocks of 223 bytes they take
 * 116 reads; PACE, SELECT and the two proofs take 9 more commands. Two commands recognise the licence,
 * and one ends the session. Extended length adds a read of EF.ATR/INFO, and BAP adds two commands that find
 * out the access control.
 */
static const struct cost {
	const char *switches;
	size_t commands;
} costs[] = {
	{"reader-length=short extended=declared", 116 + 9 + 3},
	{"reader-length=extended extended=undeclared", 116 + 9 + 3},
	{"reader-length=extended extended=declared", 10 + 9 + 3 + 1},
	{"reader-length=extended extended=declared max-read=1000", 31 + 9 + 3 + 1},
	{"sfi=6a82", 116 + 10 + 9 + 3},
	{"access=bap", 115 + 6 + 3 + 2},
	{"execution-error=6f00 execution-error-in=active execution-error-tries=2", 116 + 9 + 2 + 3},
	{"execution-error=6f00 execution-error-in=chip", 116 + 7 + 3},
};

static void
counts_the_least_commands(void **state)
{
	const struct cost *row = *state;
	struct rig *rig = rig_new(format("benchmark %s", row->switches));

	assert_int_equal(sim_least_commands(&rig->card), row->commands);
	rig_free(rig);
}

int
main(void)
{
	add_test(a_seed_keeps_its_habits);
	add_test(every_habit_is_drawn);
	add_test(an_unknown_forgery_is_refused);
	add_cases(counts_the_least_commands, costs);
	return run_added_tests();
}
