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
/* More candidates than this would help nobody. */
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

/* The last character is the check digit of the others. */
static bool
is_checked(struct idl_span field)
{
	return field.len > 0 &&
		idl_check_digit(idl_span_first(field, field.len - 1)) == field.data[field.len - 1];
}

/*
 * One change in ten fits by chance, so all likely ones that fit are named, or none. 6 and G count the same.
 */
static int
verify_field(const char *name, struct idl_span field, struct idl_why *why)
{
	static const char alike[][3] = {"0O", "1I", "2Z", "5S", "8B"};
	struct idl_buf hints = {0};
	uint8_t trial[LINE_LEN];
	size_t count = 0;

	if (is_checked(field))
		return IDL_OK;
	for (size_t i = 0; i < field.len * IDL_COUNT(alike); i++) {
		size_t at = i / IDL_COUNT(alike);
		const char *pair = alike[i % IDL_COUNT(alike)];

		memcpy(trial, field.data, field.len);
		trial[at] = (uint8_t)pair[trial[at] == (uint8_t)pair[0]];
		if (strchr(pair, field.data[at]) != NULL && is_checked(idl_span(trial, field.len)))
			idl_buf_printf(&hints, "%s character %zu were %s%c, not %c",
				count++ == 0 ? ". It would fit if" : ", or if", at + 1,
				trial[at] >= 'A' ? "the letter " : "the digit ", trial[at], field.data[at]);
	}
	idl_fail(why, IDL_ERR_INPUT, "the check digit of %s is wrong; compare all of it with the card%s",
		name, count <= MAX_HINTS ? idl_buf_text(&hints) : "");
	idl_buf_free(&hints);
	idl_wipe(trial, sizeof(trial));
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

static bool
is_blank(uint32_t c)
{
	return c <= ' ' || c == '-' || c == 0xa0 || c == 0xad || c == 0x200b ||
		(c >= 0x2010 && c <= 0x2015) || c == 0x202f || c == 0x2212 || c == 0xfeff;
}

void
idl_mrz_compact(struct idl_span typed, struct idl_buf *compact)
{
	uint32_t c = 0;

	while (idl_take_utf8(&typed, &c) || idl_take_uint(&typed, 1, &c)) {
		if (c == GUILLEMET)
			idl_buf_add_text(compact, "<<");
		else if (!is_blank(c))
			idl_add_utf8(compact, c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c);
	}
}

/*
 * The second line starts with a date and has another after the sex; a licence's one line has neither there.
 */
static bool
has_dates(const uint8_t *second)
{
	return strspn((const char *)second, "0123456789<") >= DATE_LEN + 1 &&
		strchr("MFX<", second[DATE_LEN + 1]) != NULL &&
		strspn((const char *)second + EXPIRY_AT - BIRTH_AT, "0123456789") >= DATE_LEN + 1;
}

/* A licence's one line has a digit for BAP in its second place, and ends in a check digit. */
bool
idl_mrz_goes_on(struct idl_span typed)
{
	struct idl_buf mrz = {0};
	bool goes_on;

	idl_mrz_compact(typed, &mrz);
	goes_on = mrz.len + IDL_MRZ_NEAR >= LINE_LEN && mrz.len <= LINE_LEN + IDL_MRZ_NEAR &&
		strchr("DACI", mrz.data[0]) != NULL && mrz.data[1] > '9' &&
		(mrz.data[mrz.len - 1] == '<' ||
			(mrz.data[0] != 'D' && strspn(idl_buf_text(&mrz), MRZ_CHARACTERS) == LINE_LEN));
	idl_buf_free(&mrz);
	return goes_on;
}

/* The third line has the name, which is no part of the key. So it may be cut, or have any character. */
int
idl_mrz_parse(struct idl_span typed, struct idl_buf *string, char country[IDL_COUNTRY_LEN + 1], bool *three,
	struct idl_why *why)
{
	struct idl_buf mrz = {0};
	size_t clean;
	int r = IDL_ERR_NOT_FOUND;

	idl_mrz_compact(typed, &mrz);
	clean = strspn(idl_buf_text(&mrz), MRZ_CHARACTERS);
	*three = clean >= 2 * LINE_LEN &&
		((clean == mrz.len && clean == 3 * LINE_LEN) || has_dates(mrz.data + LINE_LEN));
	if (*three) {
		r = parse_three_lines((const uint8_t *)idl_buf_text(&mrz), string, why);
	} else if (clean == LINE_LEN && mrz.len == clean && mrz.data[0] == 'D') {
		idl_buf_add(string, idl_span(mrz.data + 1, LINE_LEN - 2));
		r = verify_field("the MRZ", idl_buf_span(&mrz), why);
	}
	if (r == IDL_OK)
		memcpy(country, mrz.data + COUNTRY_AT, IDL_COUNTRY_LEN);
	r = mrz.failed ? IDL_ERR_MEMORY : r;
	idl_buf_free(&mrz);
	return r;
}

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
	bool sound = idl_take_until(&fields, ',', &number) && idl_take_until(&fields, ',', &birth);

	idl_mrz_compact(number, string);
	sound = sound && string->len > 0 && strspn(idl_buf_text(string), MRZ_CHARACTERS) == string->len;
	while (string->len < NUMBER_LEN && !string->failed)
		idl_buf_add_text(string, "<");
	idl_buf_add_uint(string, idl_check_digit(idl_buf_span(string)), 1);
	if (!sound || !add_date(string, birth) || !add_date(string, fields))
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
