/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/input.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/limits.h"
#include "base/text.h"

#define SEED_LEN 16
#define MIN_CAN 6
#define MAX_CAN 12
#define DIGITS "0123456789"

/* Text that is not UTF-8 is taken to be ISO 8859-1 already. */
static int
parse_text(struct idl_span text, struct idl_buf *string, struct idl_why *why)
{
	struct idl_span rest = text;
	bool fits = true;
	uint32_t c;

	while (idl_take_utf8(&rest, &c)) {
		if (c > UINT8_MAX)
			fits = false;
		idl_buf_add_uint(string, c, 1);
	}
	if (rest.len > 0)
		return idl_buf_set(string, text);
	if (!fits)
		return idl_fail(why, IDL_ERR_INPUT, "the input has a character outside ISO 8859-1");
	return IDL_OK;
}

static bool
take_form(struct idl_span *text, const char *form)
{
	size_t len = strlen(form);

	return text->len >= len && strncasecmp((const char *)text->data, form, len) == 0 &&
		idl_skip(text, len);
}

/*
 * The first character of an input string names the configuration of BAP. A passport-style string has no such
 * character, since it starts with the licence number.
 */
static enum idl_cipher
bap_configuration(struct idl_span string)
{
	if (string.data[0] < '2' || string.data[0] > '4' || idl_is_passport_style(string))
		return IDL_3DES;
	return (enum idl_cipher)(string.data[0] - '0');
}

/*
 * Any text is a valid input string, so a mistyped MRZ or CAN cannot be refused here. The hint says what it
 * resembles, and is shown if the chip rejects it.
 */
static void
note_near_miss(struct idl_span typed, char hint[IDL_HINT_LEN])
{
	struct idl_buf mrz = {0};
	size_t len = 0;
	uint32_t c;

	idl_mrz_compact(typed, &mrz);
	for (struct idl_span rest = idl_buf_span(&mrz); idl_take_utf8(&rest, &c);)
		len++;
	if (len >= MIN_CAN && len <= MAX_CAN && strspn(idl_buf_text(&mrz), DIGITS) == len)
		snprintf(hint, IDL_HINT_LEN, "a licence number needs can: before it");
	else if (len == IDL_MRZ_LINE_LEN)
		snprintf(hint, IDL_HINT_LEN, "an MRZ starts with D, and has only letters, digits and <");
	else if (len + IDL_MRZ_NEAR >= IDL_MRZ_LINE_LEN && len <= IDL_MRZ_LINE_LEN + IDL_MRZ_NEAR)
		snprintf(hint, IDL_HINT_LEN, "%zu characters; an MRZ has 30", len);
	else if (len > IDL_MRZ_LINE_LEN && memchr(mrz.data, '<', mrz.len) != NULL)
		snprintf(hint, IDL_HINT_LEN, "%zu characters; an MRZ of three lines has 30 in each", len);
	idl_buf_free(&mrz);
}

static int
parse_can(struct idl_span text, struct idl_buf *string, struct idl_why *why)
{
	idl_buf_add(string, idl_trim(text));
	if (strspn(idl_buf_text(string), DIGITS) != string->len)
		return idl_fail(why, IDL_ERR_INPUT, "'can:' must be followed by digits");
	return IDL_OK;
}

static int
parse_hex(struct idl_span text, struct idl_buf *string, struct idl_why *why)
{
	if (!idl_add_unhex(string, text))
		return idl_fail(why, IDL_ERR_INPUT, "'hex:' must be followed by pairs of hexadecimal digits");
	return IDL_OK;
}

static int
parse_seed(struct idl_span text, struct idl_buf *string, struct idl_why *why)
{
	if (!idl_add_unhex(string, text) || string->len < SEED_LEN || string->len > IDL_MAX_KEY)
		return idl_fail(why, IDL_ERR_INPUT, "'seed:' must be followed by 16 to 32 bytes in hex");
	return IDL_OK;
}

/* Sets *no_configuration for the forms whose first character never names a configuration of BAP. */
static int
parse_form(struct idl_span typed, struct idl_input *input, bool *no_configuration, struct idl_why *why)
{
	struct idl_buf *string = &input->string;
	int r;

	if (take_form(&typed, "can:")) {
		input->can = true;
		return parse_can(typed, string, why);
	}
	if (take_form(&typed, "hex:"))
		return parse_hex(typed, string, why);
	if (take_form(&typed, "seed:")) {
		input->seed = true;
		*no_configuration = true;
		return parse_seed(typed, string, why);
	}
	if (take_form(&typed, "fields:")) {
		*no_configuration = true;
		return idl_mrz_from_fields(typed, string, why);
	}
	if (take_form(&typed, "raw:"))
		return parse_text(typed, string, why);
	if ((r = idl_mrz_parse(typed, string, input->country, no_configuration, why)) != IDL_ERR_NOT_FOUND)
		return r;
	note_near_miss(typed, input->hint);
	return parse_text(typed, string, why);
}

int
idl_input_parse(struct idl_span typed, struct idl_input *input, struct idl_why *why)
{
	bool no_configuration = false;
	int r;

	*input = (struct idl_input){0};
	r = parse_form(typed, input, &no_configuration, why);
	if (input->string.failed)
		r = IDL_ERR_MEMORY;
	else if (r == IDL_OK && (input->string.len == 0 || input->string.len > IDL_MAX_INPUT))
		r = idl_fail(why, IDL_ERR_INPUT, "the input must have 1 to %d characters", IDL_MAX_INPUT);
	else if (r == IDL_OK)
		input->bap = no_configuration ? IDL_3DES : bap_configuration(idl_buf_span(&input->string));
	if (r != IDL_OK)
		idl_input_free(input);
	return r;
}

int
idl_input_copy(struct idl_input *to, const struct idl_input *from)
{
	idl_input_free(to);
	*to = *from;
	to->string = (struct idl_buf){0};
	return idl_buf_set(&to->string, idl_buf_span(&from->string));
}

bool
idl_input_equal(const struct idl_input *a, const struct idl_input *b)
{
	return a->can == b->can && a->seed == b->seed &&
		idl_span_equal_secret(idl_buf_span(&a->string), idl_buf_span(&b->string));
}

void
idl_input_free(struct idl_input *input)
{
	idl_buf_free(&input->string);
	*input = (struct idl_input){0};
}
