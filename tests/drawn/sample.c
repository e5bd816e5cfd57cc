/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/drawn/sample.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/text.h"
#include "sim/draw/cost.h"
#include "sim/draw/draw.h"

#define QUICK_SAMPLE 60

static const char *const outcome_names[OUTCOME_COUNT] = {
	[AUTHENTIC] = "authentic",
	[TERMINAL_REFUSED] = "terminal refused",
	[UNVERIFIED] = "unverified",
	[FAILED] = "failed",
	[REJECTED] = "input rejected",
	[INTERRUPTED] = "interrupted",
	[OTHER_ERROR] = "other error",
};

static uint32_t
number_from(const char *variable, size_t number)
{
	const char *text = getenv(variable);

	if (text != NULL && (!idl_parse_number(text, INT32_MAX, &number) || number == 0))
		fail_msg("%s must be a positive number", variable);
	return (uint32_t)number;
}

uint32_t
sample_size(void)
{
	return number_from("IDL_DRAWN_COUNT", QUICK_SAMPLE);
}

uint32_t
first_seed(void)
{
	return number_from("IDL_DRAWN_FIRST", 1);
}

static const char *
draw_switches(uint32_t seed, const char *forgery, const char *faults)
{
	struct sim_switches switches;
	struct idl_buf words = {0};
	struct idl_why why;

	assert_ok(sim_draw(seed, forgery, faults == NULL, &switches, &why));
	if (faults != NULL)
		assert_ok(sim_switches_set_all(&switches, idl_span_text(faults), ' ', &why));
	sim_switches_write_words(&switches, &words);
	return (const char *)keep(&words).data;
}

static int
inspect(struct rig *rig)
{
	const struct sim_switches *switches = &rig->card.switches;
	const char *input = NULL;
	int r;

	if (sim_is(switches, SIM_READER_LENGTH, "extended"))
		rig_switch(rig, "long-reader");
	if (sim_is(switches, SIM_PASSWORD, "can"))
		input = format("can:%s", sim_value(switches, SIM_NUMBER));
	if ((r = rig_login(rig, input)) != IDL_OK)
		return r;
	return rig_inspect(rig);
}

static enum outcome
outcome_of_error(int error)
{
	if (error == IDL_ERR_REJECTED)
		return REJECTED;
	return error == IDL_ERR_INTERRUPTED ? INTERRUPTED : OTHER_ERROR;
}

static void
note_verdict(const struct rig *rig, struct reading *reading)
{
	const struct idl_check *terminal = rig_check(rig, IDL_CHECK_TERMINAL);
	const struct idl_dossier *dossier = rig_dossier(rig);

	reading->reason = format("%s", dossier->reason);
	if (dossier->verdict == IDL_VERDICT_FAILED) {
		reading->outcome = FAILED;
	} else if (dossier->verdict == IDL_VERDICT_UNVERIFIED) {
		reading->outcome = UNVERIFIED;
	} else if (!sim_is(&rig->card.switches, SIM_TERMINAL, "none") && terminal->result != IDL_PASSED) {
		reading->outcome = TERMINAL_REFUSED;
		reading->reason = format("%s", terminal->reason);
	} else {
		reading->outcome = AUTHENTIC;
	}
}

struct reading
read_drawn(uint32_t seed, const char *forgery, const char *faults, struct tally *tally)
{
	struct reading reading = {.seed = seed, .switches = draw_switches(seed, forgery, faults)};
	struct rig *rig = rig_new(reading.switches);
	int r = inspect(rig);

	if (r == IDL_OK) {
		note_verdict(rig, &reading);
		rig_check_files(rig);
	} else {
		reading.outcome = outcome_of_error(r);
		reading.reason = format("%s", rig_explain(rig, r));
	}
	reading.commands = rig_counts(rig).commands;
	reading.least_commands = sim_least_commands(&rig->card);
	tally->readings++;
	tally->outcomes[reading.outcome]++;
	rig_free(rig);
	return reading;
}

void
print_reading(const struct reading *reading)
{
	printf("# seed %" PRIu32 ": %s after %zu commands, where %zu would do: %s\n#   %s\n", reading->seed,
		outcome_names[reading->outcome], reading->commands, reading->least_commands, reading->reason,
		reading->switches);
}

void
print_tally(const char *name, const struct tally *tally)
{
	printf("# %s: %zu readings", name, tally->readings);
	for (size_t i = 0; i < OUTCOME_COUNT; i++)
		printf(", %zu %s", tally->outcomes[i], outcome_names[i]);
	printf("\n");
}
