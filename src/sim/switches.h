/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The switches of the virtual licence: what is issued, and how its chip behaves. */

#ifndef IDL_SIM_SWITCHES_H
#define IDL_SIM_SWITCHES_H

#include "base/buf.h"
#include "sim/chip/switches.h"
#include "sim/issue/switches.h"
#include "sim/reader/switches.h"

/*
 * A switch is X(identifier, name, default, choices, meaning). If the choices have bars between them, the
 * switch takes one of them. If they have commas, it takes a list of them. If they are NULL, it takes any
 * number where its default is a number, and otherwise any text.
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
/* Appends the same assignments on one line, with spaces between them. */
void sim_switches_write_words(const struct sim_switches *switches, struct idl_buf *out);
void sim_switches_describe(struct idl_buf *out);

const char *sim_value(const struct sim_switches *switches, enum sim_switch id);
bool sim_is(const struct sim_switches *switches, enum sim_switch id, const char *value);
size_t sim_number(const struct sim_switches *switches, enum sim_switch id);
/* The status word with which the value starts, or 0 if it has none. */
uint16_t sim_status(const struct sim_switches *switches, enum sim_switch id);
/* Whether a list holds this word, or the word "all". */
bool sim_includes(const struct sim_switches *switches, enum sim_switch id, const char *word);
/* Whether a list holds this number. */
bool sim_lists(const struct sim_switches *switches, enum sim_switch id, unsigned int number);

#endif
