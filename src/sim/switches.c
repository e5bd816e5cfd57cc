/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "sim/switches.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

#define BENCHMARK "sizes=EF.SOD:1698,DG1:324,DG5:1512,DG6:20000,DG14:468"
#define STATUS_DIGITS 4
#define ROW(id, name, value, choices, meaning) {name, value, choices, meaning},

static const struct {
	const char *name, *value, *choices, *meaning;
} table[SIM_SWITCH_COUNT] = {SIM_SWITCHES(ROW)};

void
sim_switches_init(struct sim_switches *switches)
{
	for (size_t i = 0; i < SIM_SWITCH_COUNT; i++)
		snprintf(switches->values[i], SIM_VALUE_LEN, "%s", table[i].value);
}

static bool
is_among(const char *list, uint8_t separator, struct idl_span wanted)
{
	struct idl_span rest = idl_span_text(list), item;

	while (rest.len > 0) {
		idl_take_until(&rest, separator, &item);
		if (idl_span_equal(item, wanted))
			return true;
	}
	return false;
}

static bool
takes_a_list(size_t i)
{
	return table[i].choices != NULL && strchr(table[i].choices, ',') != NULL;
}

static bool
are_all_among(const char *choices, struct idl_span list)
{
	struct idl_span item;
	bool more = true;

	while (more) {
		more = idl_take_until(&list, ',', &item);
		if (!is_among(choices, ',', item))
			return false;
	}
	return true;
}

static bool
is_allowed(size_t i, const char *value)
{
	size_t number;

	if (takes_a_list(i))
		return are_all_among(table[i].choices, idl_span_text(value));
	if (table[i].choices != NULL)
		return is_among(table[i].choices, '|', idl_span_text(value));
	if (idl_parse_number(table[i].value, SIZE_MAX, &number))
		return idl_parse_number(value, SIZE_MAX, &number);
	return true;
}

static int
refuse_value(size_t i, struct idl_why *why)
{
	if (takes_a_list(i))
		return idl_fail(
			why, IDL_ERR_ARGUMENT, "%s must be a list of %s", table[i].name, table[i].choices);
	if (table[i].choices != NULL)
		return idl_fail(why, IDL_ERR_ARGUMENT, "%s must be %s", table[i].name, table[i].choices);
	return idl_fail(why, IDL_ERR_ARGUMENT, "%s must be a number", table[i].name);
}

int
sim_switches_set(struct sim_switches *switches, struct idl_span assignment, struct idl_why *why)
{
	struct idl_span value = assignment, name;
	char text[SIM_VALUE_LEN];

	if (idl_span_equal(assignment, idl_span_text("benchmark")))
		value = idl_span_text(BENCHMARK);
	if (!idl_take_until(&value, '=', &name) || value.len >= SIM_VALUE_LEN)
		return idl_fail(why, IDL_ERR_ARGUMENT, "'%.*s' is not NAME=VALUE", (int)assignment.len,
			assignment.data);
	snprintf(text, sizeof(text), "%.*s", (int)value.len, value.data);
	for (size_t i = 0; i < SIM_SWITCH_COUNT; i++) {
		if (!idl_span_equal(name, idl_span_text(table[i].name)))
			continue;
		if (!is_allowed(i, text))
			return refuse_value(i, why);
		memcpy(switches->values[i], text, sizeof(text));
		return IDL_OK;
	}
	return idl_fail(why, IDL_ERR_ARGUMENT, "there is no switch '%.*s'; 'idl-sim switches' lists them",
		(int)name.len, name.data);
}

int
sim_switches_set_all(
	struct sim_switches *switches, struct idl_span text, uint8_t separator, struct idl_why *why)
{
	struct idl_span assignment;
	int r = IDL_OK;

	while (r == IDL_OK && text.len > 0) {
		idl_take_until(&text, separator, &assignment);
		assignment = idl_trim(assignment);
		if (assignment.len > 0 && assignment.data[0] != '#')
			r = sim_switches_set(switches, assignment, why);
	}
	return r;
}

void
sim_switches_write(const struct sim_switches *switches, struct idl_buf *out)
{
	idl_buf_add_text(out, "# The switches of this virtual licence; see 'idl-sim switches'.\n");
	for (size_t i = 0; i < SIM_SWITCH_COUNT; i++)
		if (strcmp(switches->values[i], table[i].value) != 0)
			idl_buf_printf(out, "%s=%s\n", table[i].name, switches->values[i]);
}

void
sim_switches_write_words(const struct sim_switches *switches, struct idl_buf *out)
{
	const char *separator = "";

	for (size_t i = 0; i < SIM_SWITCH_COUNT; i++) {
		if (strcmp(switches->values[i], table[i].value) == 0)
			continue;
		idl_buf_printf(out, "%s%s=%s", separator, table[i].name, switches->values[i]);
		separator = " ";
	}
}

void
sim_switches_describe(struct idl_buf *out)
{
	static const char *const headings[SIM_SWITCH_COUNT] = {
		[SIM_ENCODING] = "What is issued",
		[SIM_PROTECTED] = "\nHow the chip behaves",
		[SIM_RESET] = "\nHow the reader and the link behave",
	};

	for (size_t i = 0; i < SIM_SWITCH_COUNT; i++) {
		if (headings[i] != NULL)
			idl_buf_printf(out, "%s, with the defaults:\n", headings[i]);
		idl_buf_printf(out, "  %s=%s\n      %s\n", table[i].name, table[i].value, table[i].meaning);
		if (takes_a_list(i))
			idl_buf_printf(out, "      a list of %s\n", table[i].choices);
		else if (table[i].choices != NULL)
			idl_buf_printf(out, "      one of %s\n", table[i].choices);
	}
}

const char *
sim_value(const struct sim_switches *switches, enum sim_switch id)
{
	return switches->values[id];
}

bool
sim_is(const struct sim_switches *switches, enum sim_switch id, const char *value)
{
	return strcmp(switches->values[id], value) == 0;
}

size_t
sim_number(const struct sim_switches *switches, enum sim_switch id)
{
	return strtoul(switches->values[id], NULL, 10);
}

uint16_t
sim_status(const struct sim_switches *switches, enum sim_switch id)
{
	const char *value = switches->values[id];

	if (strspn(value, "0123456789abcdef") != STATUS_DIGITS)
		return 0;
	return (uint16_t)strtoul(value, NULL, 16);
}

bool
sim_includes(const struct sim_switches *switches, enum sim_switch id, const char *word)
{
	return is_among(switches->values[id], ',', idl_span_text(word)) ||
		is_among(switches->values[id], ',', idl_span_text("all"));
}

bool
sim_lists(const struct sim_switches *switches, enum sim_switch id, unsigned int number)
{
	char text[sizeof("4294967295")];

	snprintf(text, sizeof(text), "%u", number);
	return is_among(switches->values[id], ',', idl_span_text(text));
}
