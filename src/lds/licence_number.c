/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/licence_number.h"

#include <string.h>

#include "lds/mrz.h"

/* Offsets in the input string of a one-line MRZ, which starts with the configuration and the state. */
#define STATE_AT 1
#define AFTER_STATE (STATE_AT + IDL_COUNTRY_LEN)
#define DUTCH_NUMBER_AT (AFTER_STATE + 1)

#define DUTCH_NUMBER_LEN 10
#define FRENCH_NUMBER_LEN 9
/* A shorter number could equal another field of a one-line MRZ by accident. */
#define MIN_DISTINCT_LEN 6

static bool
is_digit(uint32_t c)
{
	return c >= '0' && c <= '9';
}

static bool
is_capital(uint32_t c)
{
	return c >= 'A' && c <= 'Z';
}

/* Takes the next character that is no space, punctuation or filler, and gives it in upper case. */
static bool
take_character(struct idl_span *in, uint32_t *c)
{
	while (idl_take_uint(in, 1, c)) {
		if (*c >= 'a' && *c <= 'z')
			*c -= 'a' - 'A';
		if (is_digit(*c) || is_capital(*c) || *c < ' ' || *c > '~')
			return true;
	}
	return false;
}

static size_t
count_characters(struct idl_span text)
{
	size_t count = 0;
	uint32_t c;

	while (take_character(&text, &c))
		count++;
	return count;
}

static bool
fits_mrz_alphabet(struct idl_span number)
{
	uint32_t c;

	while (take_character(&number, &c))
		if (!is_digit(c) && !is_capital(c))
			return false;
	return true;
}

/* Takes the characters of the prefix from the front of the text. On failure the text is untouched. */
static bool
take_characters(struct idl_span *text, struct idl_span prefix)
{
	struct idl_span rest = *text;
	uint32_t wanted, found;

	while (take_character(&prefix, &wanted))
		if (!take_character(&rest, &found) || found != wanted)
			return false;
	*text = rest;
	return true;
}

static bool
have_same_characters(struct idl_span a, struct idl_span b)
{
	return take_characters(&a, b) && count_characters(a) == 0;
}

static struct idl_span
without_leading_zeros(struct idl_span text)
{
	while (take_characters(&text, IDL_BYTES('0')))
		continue;
	return text;
}

/* Zeros before a number may be padding, or a part of it. */
static enum idl_match
match_field(struct idl_span number, struct idl_span field)
{
	if (have_same_characters(number, field))
		return IDL_MATCH_YES;
	if (have_same_characters(without_leading_zeros(number), without_leading_zeros(field)))
		return IDL_MATCH_UNDECIDED;
	return IDL_MATCH_NO;
}

/* An issuer may cut a long number off where its room in the MRZ ends. */
static bool
may_be_cut_off(struct idl_span number, struct idl_span room)
{
	return count_characters(room) >= MIN_DISTINCT_LEN && room.data[room.len - 1] != '<' &&
		take_characters(&number, room);
}

static enum idl_match
match_three_lines(struct idl_span number, struct idl_span field)
{
	enum idl_match match = match_field(number, field);

	if (match == IDL_MATCH_NO && field.len == IDL_MRZ_NUMBER_LEN && may_be_cut_off(number, field))
		return IDL_MATCH_UNDECIDED;
	return match;
}

/*
 * The layout of a one-line MRZ is the issuer's choice. The characters from start to end are known to be a
 * whole field only where France or the Netherlands put the number, or between fillers.
 */
static bool
is_whole_field(struct idl_span line, size_t start, size_t end)
{
	const uint8_t *state = line.data + STATE_AT;
	size_t len = end - start;

	if (start == AFTER_STATE && len == FRENCH_NUMBER_LEN && memcmp(state, "FRA", IDL_COUNTRY_LEN) == 0)
		return true;
	if (start == DUTCH_NUMBER_AT && len >= DUTCH_NUMBER_LEN && is_capital(state[0]) &&
		is_digit(line.data[AFTER_STATE]))
		return true;
	if (end < line.len && line.data[end] != '<')
		return false;
	return (start == AFTER_STATE && is_capital(state[0])) || line.data[start - 1] == '<';
}

static enum idl_match
match_one_line(struct idl_span number, struct idl_span line)
{
	bool distinct = count_characters(number) >= MIN_DISTINCT_LEN;
	enum idl_match match = IDL_MATCH_NO;

	for (size_t start = STATE_AT; start < line.len; start++) {
		struct idl_span from_start = line, rest;

		idl_skip(&from_start, start);
		rest = from_start;
		if (line.data[start] == '<')
			continue;
		if (distinct && take_characters(&rest, number) &&
			is_whole_field(line, start, line.len - rest.len))
			return IDL_MATCH_YES;
		rest = from_start;
		if (take_characters(&rest, without_leading_zeros(number)) ||
			may_be_cut_off(number, from_start))
			match = IDL_MATCH_UNDECIDED;
	}
	return match;
}

static enum idl_match
better(enum idl_match a, enum idl_match b)
{
	if (a > b)
		return a;
	return b;
}

/*
 * A string may fit more than one form, so the result is IDL_MATCH_NO only if the number differs in each of
 * them.
 */
enum idl_match
idl_licence_number_match(struct idl_span number, struct idl_span string)
{
	enum idl_match match;
	struct idl_span field;

	if (count_characters(number) == 0)
		return IDL_MATCH_UNDECIDED;
	match = match_field(number, string);
	if (idl_mrz_number(string, &field))
		match = better(match, match_three_lines(number, field));
	if (idl_mrz_is_one_line(string))
		match = better(match, match_one_line(number, string));
	/* Issuers spell a letter that the MRZ lacks in different ways. */
	if (!fits_mrz_alphabet(number))
		match = better(match, IDL_MATCH_UNDECIDED);
	return match;
}
