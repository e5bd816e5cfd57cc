/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/input.h"

#include <string.h>
#include <strings.h>

#include "base/limits.h"
#include "base/text.h"

#define LINE_LEN ((size_t)30)
#define COUNTRY_AT 2
#define NUMBER_AT 5
#define NUMBER_LEN 9
#define DATE_LEN 6
#define BIRTH_AT LINE_LEN
#define EXPIRY_AT (LINE_LEN + 8)
#define MRZ_CHARACTERS "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ<"
#define MAX_HINTS 4

uint8_t
idl_check_digit(struct idl_span characters)
{
	static const unsigned int weights[] = {7, 3, 1};
	unsigned int sum = 0;

	for (size_t i = 0; i < characters.len; i++) {
		unsigned int c = characters.data[i];

		sum += weights[i % 3] * (c >= 'A' ? c - 'A' + 10 : c >= '0' && c <= '9' ? c - '0' : 0);
	}
	return (uint8_t)('0' + sum % 10);
}

/* The last character is the check digit of the others. */
static bool
is_checked(struct idl_span field)
{
	return idl_check_digit(idl_span_first(field, field.len - 1)) == field.data[field.len - 1];
}

static uint8_t
look_alike(uint8_t c)
{
	return c == 'O' ? '0' : c == '0' ? 'O' : c == 'I' ? '1' : c == '1' ? 'I' : c;
}

static int
verify_field(const char *name, struct idl_span field, struct idl_why *why)
{
	uint8_t trial[LINE_LEN];
	int hints = 0;

	if (is_checked(field))
		return IDL_OK;
	idl_fail(why, IDL_ERR_INPUT, "the check digit of %s is wrong", name);
	for (size_t i = 0; i < field.len && hints < MAX_HINTS; i++) {
		memcpy(trial, field.data, field.len);
		trial[i] = look_alike(trial[i]);
		if (is_checked(idl_span(trial, field.len)))
			idl_fail(why, IDL_ERR_INPUT, "%s%s character %zu were %s %c, not %c", why->text,
				hints++ == 0 ? "; it would be right if" : ", or if", i + 1,
				trial[i] >= 'A' ? "the letter" : "the digit", trial[i], field.data[i]);
	}
	if (hints == 0)
		idl_fail(why, IDL_ERR_INPUT, "%s; compare it with the card again", why->text);
	return IDL_ERR_INPUT;
}

/* As for a passport. A number of more than nine characters goes on after a filler. */
static int
parse_three_lines(const uint8_t *mrz, struct idl_buf *string, struct idl_why *why)
{
	struct idl_span birth = idl_span(mrz + BIRTH_AT, DATE_LEN + 1),
			expiry = idl_span(mrz + EXPIRY_AT, DATE_LEN + 1);
	struct idl_span line = idl_span(mrz + NUMBER_AT, LINE_LEN - NUMBER_AT), part = IDL_EMPTY;
	int r;

	idl_take(&line, NUMBER_LEN, &part);
	idl_buf_add(string, part);
	if (idl_take_prefix(&line, IDL_BYTES('<')))
		idl_take_until(&line, '<', &part);
	else
		idl_take(&line, 1, &part);
	idl_buf_add(string, part);
	if ((r = idl_buf_status(string)) != IDL_OK ||
		(r = verify_field("the licence number", idl_buf_span(string), why)) != IDL_OK ||
		(r = verify_field("the birth date", birth, why)) != IDL_OK ||
		(r = verify_field("the expiry date", expiry, why)) != IDL_OK)
		return r;
	idl_buf_add(string, birth);
	idl_buf_add(string, expiry);
	return IDL_OK;
}

static int
parse_mrz(struct idl_span mrz, struct idl_input *input, struct idl_why *why)
{
	memcpy(input->country, mrz.data + COUNTRY_AT, IDL_COUNTRY_LEN);
	if (mrz.len > LINE_LEN)
		return parse_three_lines(mrz.data, &input->string, why);
	idl_buf_add(&input->string, idl_span(mrz.data + 1, LINE_LEN - 2));
	return verify_field("the MRZ", mrz, why);
}

/* Upper case, without any kind of space. */
static bool
compact_to_mrz(struct idl_span text, struct idl_buf *mrz)
{
	uint32_t c;

	while (idl_take_utf8(&text, &c))
		if (c > ' ' && c != 0xa0 && c != 0x200b && c != 0x202f && c != 0xfeff)
			idl_add_utf8(mrz, c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c);
	return text.len == 0 && strspn(idl_buf_text(mrz), MRZ_CHARACTERS) == mrz->len &&
		(mrz->len == 3 * LINE_LEN || (mrz->len == LINE_LEN && mrz->data[0] == 'D'));
}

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
	struct idl_span rest = string, number, birth;

	if (idl_take(&rest, NUMBER_LEN + 1, &number) && idl_take(&rest, DATE_LEN + 1, &birth) &&
		rest.len == DATE_LEN + 1 && is_checked(number) && is_checked(birth) && is_checked(rest))
		return IDL_3DES;
	return string.data[0] >= '2' && string.data[0] <= '4' ? (enum idl_cipher)(string.data[0] - '0')
							      : IDL_3DES;
}

int
idl_input_parse(struct idl_span typed, struct idl_input *input, struct idl_why *why)
{
	struct idl_buf *string = &input->string, mrz = {0};
	int r = IDL_OK;

	*input = (struct idl_input){0};
	if (take_form(&typed, "can:")) {
		input->can = true;
		idl_buf_add(string, idl_trim(typed));
		if (strspn(idl_buf_text(string), "0123456789") != string->len)
			r = idl_fail(why, IDL_ERR_INPUT, "'can:' must be followed by digits");
	} else if (take_form(&typed, "hex:")) {
		if (!idl_add_unhex(string, typed))
			r = idl_fail(
				why, IDL_ERR_INPUT, "'hex:' must be followed by pairs of hexadecimal digits");
	} else if (!take_form(&typed, "raw:") && compact_to_mrz(typed, &mrz)) {
		r = parse_mrz(idl_buf_span(&mrz), input, why);
	} else {
		r = parse_text(typed, string, why);
	}
	if (string->failed || mrz.failed)
		r = IDL_ERR_MEMORY;
	else if (r == IDL_OK && (string->len == 0 || string->len > IDL_MAX_INPUT))
		r = idl_fail(why, IDL_ERR_INPUT, "the input must have 1 to %d characters", IDL_MAX_INPUT);
	else if (r == IDL_OK)
		input->bap = input->country[0] != '\0' && mrz.len > LINE_LEN
			? IDL_3DES
			: bap_configuration(idl_buf_span(string));
	if (r != IDL_OK)
		idl_input_free(input);
	idl_buf_free(&mrz);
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
	return a->can == b->can && idl_span_equal_secret(idl_buf_span(&a->string), idl_buf_span(&b->string));
}

void
idl_input_free(struct idl_input *input)
{
	idl_buf_free(&input->string);
	*input = (struct idl_input){0};
}
