/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "sim/draw/draw.h"

#include <inttypes.h>
#include <stdio.h>

#include "lds/files.h"
#include "sim/draw/choice.h"
#include "sim/random.h"

struct drawing {
	uint64_t state;
	struct sim_switches *switches;
	struct idl_why *why;
	int error; /* the first error; no switch is set after it */
};

const char *const sim_forgeries[] = {"altered-group", "altered-sod", "clone", "withheld-dg13",
	"withheld-dg14", "weak-card-access", "no-card-access", "non-match", "revoked", "passport", NULL};

static void
set(struct drawing *drawing, const char *assignments)
{
	if (drawing->error == IDL_OK)
		drawing->error = sim_switches_set_all(
			drawing->switches, idl_span_text(assignments), ' ', drawing->why);
}

static void
set_value(struct drawing *drawing, const char *name, const char *value)
{
	char assignment[SIM_VALUE_LEN];

	snprintf(assignment, sizeof(assignment), "%s=%s", name, value);
	set(drawing, assignment);
}

static void
choose(struct drawing *drawing, const struct sim_choice *table)
{
	for (const struct sim_choice *choice = table; choice->options[0] != NULL; choice++) {
		size_t count = 1;

		if (choice->condition != NULL && !choice->condition(drawing->switches))
			continue;
		while (count < SIM_MAX_OPTIONS && choice->options[count] != NULL)
			count++;
		if (sim_random_below(&drawing->state, 100) < choice->percent)
			set(drawing, choice->options[sim_random_below(&drawing->state, count)]);
	}
}

static void
choose_faults(struct drawing *drawing, uint32_t seed)
{
	char number[sizeof("4294967296")];

	choose(drawing, sim_fault_choices);
	if (sim_is(drawing->switches, SIM_FAULT, "none") && sim_number(drawing->switches, SIM_DROP_RATE) == 0)
		return;
	/* The fault-seed must not be 0, which asks for a new seed each time. */
	snprintf(number, sizeof(number), "%" PRIu32, seed % UINT32_MAX + 1);
	set_value(drawing, "fault-seed", number);
}

static bool
is_forged(const struct drawing *drawing, const char *forgery)
{
	return sim_is(drawing->switches, SIM_FORGE, forgery);
}

/* The licence gains the part that is to be forged, if it lacks that. */
static void
forge(struct drawing *drawing, const char *forgery)
{
	const struct sim_switches *switches = drawing->switches;
	bool has_key =
		sim_has_active_key(switches) || sim_has_chip_key(switches) || sim_has_pace_cam(switches);

	set_value(drawing, "forge", forgery);
	if (is_forged(drawing, "clone") && !has_key)
		set(drawing, "active=ecdsa-sha256:12");
	if (is_forged(drawing, "withheld-dg13") && !sim_has_active_key(switches))
		set(drawing, "active=ecdsa-sha256:12");
	if (is_forged(drawing, "withheld-dg14") && !sim_has_chip_key(switches))
		set(drawing, "chip=ecdh-aes128:12");
	if ((is_forged(drawing, "weak-card-access") || is_forged(drawing, "no-card-access")) &&
		!sim_has_pace(switches))
		set(drawing, "access=pace");
	if (is_forged(drawing, "non-match") && !sim_lists(switches, SIM_GROUPS, IDL_DG12))
		set(drawing, "groups=1,2,3,4,5,11,12");
	/* A CAN is not the input string, and so DG12 says nothing about it. */
	if (is_forged(drawing, "non-match"))
		set(drawing, "password=any");
}

int
sim_draw(uint32_t seed, const char *forgery, bool with_faults, struct sim_switches *switches,
	struct idl_why *why)
{
	struct drawing drawing = {seed, switches, why, IDL_OK};

	sim_switches_init(switches);
	choose(&drawing, sim_licence_choices);
	choose(&drawing, sim_reader_choices);
	choose(&drawing, sim_habit_choices);
	if (with_faults)
		choose_faults(&drawing, seed);
	if (forgery != NULL)
		forge(&drawing, forgery);
	return drawing.error;
}
