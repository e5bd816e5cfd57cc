/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The switches of the virtual licence: what is issued, and how its chip behaves. */

#ifndef IDL_SIM_SWITCHES_H
#define IDL_SIM_SWITCHES_H

#include "base/buf.h"
#include "sim/chip/switches.h"
#include "sim/issue/switches.h"
#include "sim/reader/switches.h"

/*
 * A switch is X(identifier, name, default, choices, meaning). It takes one of its choices if they
 * have bars between them, a list of them if they have commas, and any value if they are NULL.
 */
#define SIM_SWITCHES(X) SIM_ISSUE_SWITCHES(X) SIM_CHIP_SWITCHES(X) SIM_READER_SWITCHES(X)
#define SIM_SWITCH_ID(id, name, value, choices, meaning) SIM_##id,

enum sim_switch {
	SIM_SWITCHES(SIM_SWITCH_ID) SIM_SWITCH_COUNT
};

#define SIM_VALUE_LEN 256

struct sim_switches {
	char values[SIM_SWITCH_COUNT][SIM_VALUE_LEN];
};

void sim_switches_init(struct sim_switches *switches);
/* Takes NAME=VALUE, or the word "benchmark" for the licence that docs/performance.md measures. */
int sim_switches_set(struct sim_switches *switches, struct idl_span assignment, struct idl_why *why);
/* Takes assignments with the separator between them. */
int sim_switches_set_all(
	struct sim_switches *switches, struct idl_span text, uint8_t separator, struct idl_why *why);
/* Appends a line for each switch that is not at its default. */
void sim_switches_write(const struct sim_switches *switches, struct idl_buf *out);
/* Appends the same as words, with spaces between. */
void sim_switches_write_words(const struct sim_switches *switches, struct idl_buf *out);
void sim_switches_describe(struct idl_buf *out);

const char *sim_value(const struct sim_switches *switches, enum sim_switch id);
bool sim_is(const struct sim_switches *switches, enum sim_switch id, const char *value);
size_t sim_number(const struct sim_switches *switches, enum sim_switch id);
/* 0 unless the value is a status word. */
uint16_t sim_status(const struct sim_switches *switches, enum sim_switch id);
/* Whether a list holds this word, or the word "all". */
bool sim_includes(const struct sim_switches *switches, enum sim_switch id, const char *word);
bool sim_lists(const struct sim_switches *switches, enum sim_switch id, unsigned int number);

#endif
