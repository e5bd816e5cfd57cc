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

/* Text that is not UTF-8 is taken to be ISO 8859-1 already. */
static int
parse_text(struct idl_span text, struct idl_buf *string, struct idl_why *why)
{
	struct idl_span rest = text;
	bool fits = true;
	uint32_t c;

	while (idl_take_utf8(&rest, &c)) {
		fits &= c <= UINT8_MAX;
		idl_buf_add_uint(string, c, 1);
	}
	if (rest.len > 0)
		return idl_buf_set(string, text);
	return fits ? IDL_OK : idl_fail(why, IDL_ERR_INPUT, "the input has a character outside ISO 8859-1");
}

static bool
take_form(struct idl_span *text, const char *form)
{
	size_t len = strlen(form);

	return text->len >= len && strncasecmp((const char *)text->data, form, len) == 0 &&
		idl_skip(text, len);
}

/* A passport-style string has no configuration digit: it starts with the licence number. */
static enum idl_cipher
bap_configuration(struct idl_span string)
{
	return string.data[0] >= '2' && string.data[0] <= '4' && !idl_is_passport_style(string)
		? (enum idl_cipher)(string.data[0] - '0')
		: IDL_3DES;
}

/* Any text is an input string, so a near miss shows only when the chip rejects it. */
static void
note_near_miss(struct idl_span typed, char hint[IDL_HINT_LEN])
{
	struct idl_buf mrz = {0};
	size_t len = 0;
	uint32_t c;

	idl_mrz_compact(typed, &mrz);
	for (struct idl_span rest = idl_buf_span(&mrz); idl_take_utf8(&rest, &c);)
		len++;
	if (len >= MIN_CAN && len <= MAX_CAN && strspn(idl_buf_text(&mrz), "0123456789") == len)
		snprintf(hint, IDL_HINT_LEN, "a licence number needs can: before it");
	else if (len == IDL_MRZ_LINE_LEN)
		snprintf(hint, IDL_HINT_LEN, "an MRZ starts with D, and has only letters, digits and <");
	else if (len + IDL_MRZ_NEAR >= IDL_MRZ_LINE_LEN && len <= IDL_MRZ_LINE_LEN + IDL_MRZ_NEAR)
		snprintf(hint, IDL_HINT_LEN, "%zu characters; an MRZ has 30", len);
	else if (len > IDL_MRZ_LINE_LEN && memchr(mrz.data, '<', mrz.len) != NULL)
		snprintf(hint, IDL_HINT_LEN, "%zu characters; an MRZ of three lines has 30 in each", len);
	idl_buf_free(&mrz);
}

/* *passport_style is set where the form rules a configuration digit out. */
static int
parse_form(struct idl_span typed, struct idl_input *input, bool *passport_style, struct idl_why *why)
{
	struct idl_buf *string = &input->string;
	int r;

	if ((input->can = take_form(&typed, "can:"))) {
		idl_buf_add(string, idl_trim(typed));
		return strspn(idl_buf_text(string), "0123456789") == string->len
			? IDL_OK
			: idl_fail(why, IDL_ERR_INPUT, "'can:' must be followed by digits");
	}
	if (take_form(&typed, "hex:"))
		return idl_add_unhex(string, typed)
			? IDL_OK
			: idl_fail(why, IDL_ERR_INPUT,
				  "'hex:' must be followed by pairs of hexadecimal digits");
	if ((*passport_style = input->seed = take_form(&typed, "seed:")))
		return idl_add_unhex(string, typed) && string->len >= SEED_LEN && string->len <= IDL_MAX_KEY
			? IDL_OK
			: idl_fail(why, IDL_ERR_INPUT, "'seed:' must be followed by 16 to 32 bytes in hex");
	if ((*passport_style = take_form(&typed, "fields:")))
		return idl_mrz_from_fields(typed, string, why);
	if (take_form(&typed, "raw:"))
		return parse_text(typed, string, why);
	if ((r = idl_mrz_parse(typed, string, input->country, passport_style, why)) != IDL_ERR_NOT_FOUND)
		return r;
	note_near_miss(typed, input->hint);
	return parse_text(typed, string, why);
}

int
idl_input_parse(struct idl_span typed, struct idl_input *input, struct idl_why *why)
{
	bool passport_style = false;
	int r;

	*input = (struct idl_input){0};
	r = parse_form(typed, input, &passport_style, why);
	if (input->string.failed)
		r = IDL_ERR_MEMORY;
	else if (r == IDL_OK && (input->string.len == 0 || input->string.len > IDL_MAX_INPUT))
		r = idl_fail(why, IDL_ERR_INPUT, "the input must have 1 to %d characters", IDL_MAX_INPUT);
	else if (r == IDL_OK)
		input->bap = passport_style ? IDL_3DES : bap_configuration(idl_buf_span(&input->string));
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
