/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/mrz.h"

#include <stdio.h>
#include <string.h>

#include "base/date.h"
#include "base/text.h"

#define LINE_LEN IDL_MRZ_LINE_LEN
#define COUNTRY_AT 2
#define NUMBER_AT 5
#define NUMBER_LEN IDL_MRZ_NUMBER_LEN
#define DATE_LEN 6
#define BIRTH_AT LINE_LEN
#define EXPIRY_AT (LINE_LEN + 8)
#define MRZ_CHARACTERS "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ<"
#define GUILLEMET 0xab
#define FIRST_DASH 0x2010
#define LAST_DASH 0x2015
/* A longer list of possible typing errors would not help, and is left out. */
#define MAX_HINTS 6

/* The filler counts as 0. */
static unsigned int
value_of(unsigned int character)
{
	if (character >= 'A')
		return character - 'A' + 10;
	if (character >= '0' && character <= '9')
		return character - '0';
	return 0;
}

uint8_t
idl_check_digit(struct idl_span characters)
{
	static const unsigned int weights[] = {7, 3, 1};
	unsigned int sum = 0;

	for (size_t i = 0; i < characters.len; i++)
		sum += weights[i % 3] * value_of(characters.data[i]);
	return (uint8_t)('0' + sum % 10);
}

/* Tells whether the field's last character is the check digit of the others. */
static bool
is_checked(struct idl_span field)
{
	return field.len > 0 &&
		idl_check_digit(idl_span_first(field, field.len - 1)) == field.data[field.len - 1];
}

/*
 * Returns the character that is easily misread as this one, or 0. 6 and G are left out, since they have the
 * same effect on a check digit.
 */
static uint8_t
look_alike(uint8_t character)
{
	static const uint8_t pairs[][2] = {{'0', 'O'}, {'1', 'I'}, {'2', 'Z'}, {'5', 'S'}, {'8', 'B'}};

	for (size_t i = 0; i < IDL_COUNT(pairs); i++) {
		if (character == pairs[i][0])
			return pairs[i][1];
		if (character == pairs[i][1])
			return pairs[i][0];
	}
	return 0;
}

/*
 * Names each look-alike that would make the check digit fit, and returns their number. One change in ten fits
 * by accident, so the first that fits need not be the typing error.
 */
static size_t
suggest_corrections(struct idl_span field, struct idl_buf *hints)
{
	uint8_t trial[LINE_LEN];
	size_t count = 0;

	for (size_t at = 0; at < field.len; at++) {
		uint8_t other = look_alike(field.data[at]);

		if (other == 0)
			continue;
		memcpy(trial, field.data, field.len);
		trial[at] = other;
		if (!is_checked(idl_span(trial, field.len)))
			continue;
		idl_buf_add_text(hints, count == 0 ? ". It would fit if" : ", or if");
		idl_buf_printf(hints, " character %zu were the %s %c, not %c", at + 1,
			other >= 'A' ? "letter" : "digit", other, field.data[at]);
		count++;
	}
	idl_wipe(trial, sizeof(trial));
	return count;
}

/* The field is at most one line long. */
static int
verify_field(const char *name, struct idl_span field, struct idl_why *why)
{
	struct idl_buf hints = {0};

	if (is_checked(field))
		return IDL_OK;
	if (suggest_corrections(field, &hints) > MAX_HINTS)
		idl_buf_free(&hints);
	idl_fail(why, IDL_ERR_INPUT, "the check digit of %s is wrong; compare all of it with the card%s",
		name, idl_buf_text(&hints));
	idl_buf_free(&hints);
	return IDL_ERR_INPUT;
}

/*
 * The input string is made as for a passport, from the number and both dates with their check digits. A
 * number of more than nine characters has a filler in the place of its check digit, and continues after that.
 */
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

/*
 * Spaces and dashes do not count, including those that a word processor or a web page puts into copied text.
 */
static bool
is_blank(uint32_t c)
{
	static const uint32_t blanks[] = {
		'-',    /* hyphen-minus */
		0x00a0, /* no-break space */
		0x00ad, /* soft hyphen */
		0x200b, /* zero-width space */
		0x202f, /* narrow no-break space */
		0x2212, /* minus sign */
		0xfeff, /* byte order mark */
	};

	for (size_t i = 0; i < IDL_COUNT(blanks); i++)
		if (c == blanks[i])
			return true;
	return c <= ' ' || (c >= FIRST_DASH && c <= LAST_DASH);
}

void
idl_mrz_compact(struct idl_span typed, struct idl_buf *compact)
{
	uint32_t c = 0;

	/* A byte that is not UTF-8 is taken as ISO 8859-1. */
	while (idl_take_utf8(&typed, &c) || idl_take_uint(&typed, 1, &c)) {
		if (c == GUILLEMET)
			idl_buf_add_text(compact, "<<");
		else if (c >= 'a' && c <= 'z')
			idl_add_utf8(compact, c - 'a' + 'A');
		else if (!is_blank(c))
			idl_add_utf8(compact, c);
	}
}

/*
 * The second of three lines starts with a date, the sex and another date. A one-line MRZ has no dates there.
 */
static bool
has_dates(const uint8_t *second)
{
	return strspn((const char *)second, "0123456789<") >= DATE_LEN + 1 &&
		strchr("MFX<", second[DATE_LEN + 1]) != NULL &&
		strspn((const char *)second + EXPIRY_AT - BIRTH_AT, "0123456789") >= DATE_LEN + 1;
}

static bool
is_first_of_three_lines(const struct idl_buf *line)
{
	if (line->len + IDL_MRZ_NEAR < LINE_LEN || line->len > LINE_LEN + IDL_MRZ_NEAR)
		return false;
	/* The line starts with a document code. A one-line MRZ has the digit for BAP in its second place. */
	if (strchr("DACI", line->data[0]) == NULL || line->data[1] <= '9')
		return false;
	/* A one-line MRZ starts with D and ends in a check digit, so anything else rules it out. */
	if (line->data[line->len - 1] == '<')
		return true;
	return line->data[0] != 'D' && strspn(idl_buf_text(line), MRZ_CHARACTERS) == LINE_LEN;
}

bool
idl_mrz_is_first_line(struct idl_span typed)
{
	struct idl_buf line = {0};
	bool is_first;

	idl_mrz_compact(typed, &line);
	is_first = is_first_of_three_lines(&line);
	idl_buf_free(&line);
	return is_first;
}

/*
 * The third line has the name, which is no part of the input string. It may be cut short, or have any
 * character.
 */
static bool
has_three_lines(const struct idl_buf *mrz)
{
	size_t valid_len = strspn(idl_buf_text(mrz), MRZ_CHARACTERS);

	if (valid_len < 2 * LINE_LEN)
		return false;
	if (valid_len == mrz->len && valid_len == 3 * LINE_LEN)
		return true;
	return has_dates(mrz->data + LINE_LEN);
}

static bool
has_one_line(const struct idl_buf *mrz)
{
	return mrz->len == LINE_LEN && mrz->data[0] == 'D' &&
		strspn(idl_buf_text(mrz), MRZ_CHARACTERS) == LINE_LEN;
}

int
idl_mrz_parse(struct idl_span typed, struct idl_buf *string, char country[IDL_COUNTRY_LEN + 1],
	bool *three_lines, struct idl_why *why)
{
	struct idl_buf mrz = {0};
	int r = IDL_ERR_NOT_FOUND;

	idl_mrz_compact(typed, &mrz);
	*three_lines = has_three_lines(&mrz);
	if (*three_lines) {
		r = parse_three_lines((const uint8_t *)idl_buf_text(&mrz), string, why);
	} else if (has_one_line(&mrz)) {
		idl_buf_add(string, idl_span(mrz.data + 1, LINE_LEN - 2));
		r = verify_field("the MRZ", idl_buf_span(&mrz), why);
	}
	if (r == IDL_OK)
		memcpy(country, mrz.data + COUNTRY_AT, IDL_COUNTRY_LEN);
	if (mrz.failed)
		r = IDL_ERR_MEMORY;
	idl_buf_free(&mrz);
	return r;
}

/* Appends a number as its field in an MRZ has it: padded with fillers, and with its check digit. */
static bool
add_number(struct idl_buf *string, struct idl_span typed)
{
	idl_mrz_compact(typed, string);
	if (string->len == 0 || strspn(idl_buf_text(string), MRZ_CHARACTERS) != string->len)
		return false;
	while (string->len < NUMBER_LEN && !string->failed)
		idl_buf_add_text(string, "<");
	idl_buf_add_uint(string, idl_check_digit(idl_buf_span(string)), 1);
	return true;
}

/* Appends a date as YYMMDD, with its check digit. */
static bool
add_date(struct idl_buf *string, struct idl_span typed)
{
	char text[IDL_DATE_LEN + 1];
	idl_date date;

	typed = idl_trim(typed);
	snprintf(text, sizeof(text), "%.*s", (int)typed.len, typed.data);
	if (!idl_date_parse(text, &date))
		return false;
	snprintf(text, sizeof(text), "%06u", date % 1000000);
	idl_buf_printf(string, "%s%c", text, idl_check_digit(idl_span_text(text)));
	return true;
}

int
idl_mrz_from_fields(struct idl_span fields, struct idl_buf *string, struct idl_why *why)
{
	struct idl_span number, birth;

	if (!idl_take_until(&fields, ',', &number) || !idl_take_until(&fields, ',', &birth) ||
		!add_number(string, number) || !add_date(string, birth) || !add_date(string, fields))
		return idl_fail(why, IDL_ERR_INPUT,
			"'fields:' takes NUMBER,BIRTH,EXPIRY, with the dates as YYYY-MM-DD");
	return IDL_OK;
}

bool
idl_mrz_number(struct idl_span string, struct idl_span *number)
{
	struct idl_span checked, birth;
	size_t dates_len = 2 * (size_t)(DATE_LEN + 1);

	if (string.len < NUMBER_LEN + 1 + dates_len || !idl_take(&string, string.len - dates_len, &checked) ||
		!idl_take(&string, DATE_LEN + 1, &birth))
		return false;
	*number = idl_span_first(checked, checked.len - 1);
	return is_checked(checked) && is_checked(birth) && is_checked(string);
}

bool
idl_is_passport_style(struct idl_span string)
{
	struct idl_span number;

	return idl_mrz_number(string, &number) && number.len == NUMBER_LEN;
}

bool
idl_mrz_is_one_line(struct idl_span string)
{
	for (size_t i = 0; i < string.len; i++)
		if (string.data[i] == '\0' || strchr(MRZ_CHARACTERS, string.data[i]) == NULL)
			return false;
	return string.len == LINE_LEN - 2;
}
