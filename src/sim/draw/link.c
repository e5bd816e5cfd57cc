/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The reader, and the faults that a link of ISO/IEC 14443 has in spite of its CRC. */

#include "sim/draw/choice.h"

static bool
is_short(const struct sim_switches *switches)
{
	return sim_is(switches, SIM_READER_LENGTH, "short");
}

/* A reader that loses long messages must still carry each key, certificate and signature. */
static bool
may_lose_short_apdus(const struct sim_switches *switches)
{
	return is_short(switches) && !sim_has_terminal(switches) &&
		sim_first_signature(switches, SIM_ACTIVE).bits <= IDL_MIN_MODULUS_BITS;
}

static bool
has_faults(const struct sim_switches *switches)
{
	return !sim_is(switches, SIM_FAULT, "none");
}

static bool
has_drops(const struct sim_switches *switches)
{
	return sim_number(switches, SIM_DROP_RATE) > 0;
}

static bool
is_extended(const struct sim_switches *switches)
{
	return !is_short(switches);
}

const struct sim_choice sim_reader_choices[] = {
	{100, NULL, {"reader-length=short", "reader-length=extended"}},
	{6, may_lose_short_apdus, {"reader-limit=200", "reader-limit=250"}},
	{6, is_extended, {"reader-limit=512", "reader-limit=1024", "reader-limit=4096"}},
	{15, NULL, {"reset=no"}},
	{0},
};

const struct sim_choice sim_fault_choices[] = {
	{50, NULL,
		{"fault=transient", "fault=transient", "fault=transient", "fault=lost", "fault=6f01",
			"fault=6300", "fault=reset", "fault=foreign", "fault=answer", "fault=command"}},
	{100, has_faults, {"fault-on=discernible"}},
	{100, has_faults, {"fault-rate=1", "fault-rate=1", "fault-rate=2", "fault-rate=3", "fault-rate=5"}},
	{20, has_faults, {"fault-burst=2", "fault-burst=3"}},
	{12, NULL, {"drop-rate=10", "drop-rate=25", "drop-rate=50", "drop-rate=75"}},
	{100, has_drops, {"drop-above=160", "drop-above=200"}},
	{50, has_drops, {"drop-as=6f01", "drop-as=6300"}},
	{0},
};
