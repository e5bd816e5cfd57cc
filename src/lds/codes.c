/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/codes.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"

/* Only the codes up to this one take a letter for a side or a limb. */
#define LAST_WITH_LETTER "44"
#define MAIN_CODE_LEN 2
#define MAX_CODES_IN_ENTRY 8

struct glossary {
	struct idl_span lines;
	const char *profile;
};

/*
 * The line of a national code starts with its profile's name and a colon. This skips them if they name the
 * profile in use.
 */
static void
skip_profile_name(const struct glossary *glossary, struct idl_span *line)
{
	struct idl_span rest = *line;

	if (glossary->profile != NULL && idl_take_prefix(&rest, idl_span_text(glossary->profile)) &&
		idl_take_prefix(&rest, IDL_BYTES(':')))
		*line = rest;
}

/* Each line is a code, a tab and the meaning. The last line for a code counts. */
static bool
look_up(const struct glossary *glossary, struct idl_span code, struct idl_span *meaning)
{
	struct idl_span rest = glossary->lines, line, key;
	bool found = false;

	while (rest.len > 0) {
		idl_take_until(&rest, '\n', &line);
		skip_profile_name(glossary, &line);
		if (idl_take_until(&line, '\t', &key) && idl_span_equal(key, code)) {
			*meaning = idl_trim(line);
			found = true;
		}
	}
	return found;
}

static bool
ends_in_letter(struct idl_span code)
{
	return code.len > MAIN_CODE_LEN && islower(code.data[code.len - 1]) &&
		memcmp(code.data, LAST_WITH_LETTER, MAIN_CODE_LEN) <= 0;
}

/* A sub-code that is not known gets the meaning of its main code. */
static void
add_meaning(const struct glossary *glossary, struct idl_span code, struct idl_buf *out)
{
	struct idl_span letter = IDL_EMPTY, rest, main_code, meaning;

	if (ends_in_letter(code)) {
		code.len--;
		letter = idl_span(code.data + code.len, 1);
	}
	rest = code;
	idl_take_until(&rest, '.', &main_code);
	if (!look_up(glossary, code, &meaning) && !look_up(glossary, main_code, &meaning))
		return;
	if (out->len > 0)
		idl_buf_add_text(out, "; ");
	idl_add_printable(out, meaning);
	if (letter.len > 0 && look_up(glossary, letter, &meaning)) {
		idl_buf_add_text(out, ", ");
		idl_add_printable(out, meaning);
	}
}

/*
 * Some issuers put several codes into one entry. The text in brackets is a limit or a date, and has no code.
 */
static void
add_meanings(const struct glossary *glossary, struct idl_span restriction, struct idl_buf *out)
{
	struct idl_span codes, code;

	idl_take_until(&restriction, '(', &codes);
	for (size_t count = 0; codes.len > 0 && count < MAX_CODES_IN_ENTRY; count++) {
		size_t len = 0;

		while (len < codes.len && strchr("+, ", codes.data[len]) == NULL)
			len++;
		idl_take(&codes, len, &code);
		idl_skip(&codes, 1);
		if (len >= MAIN_CODE_LEN)
			add_meaning(glossary, code, out);
	}
}

static void
explain(struct idl_problems *problems, struct idl_category_period *period, const struct glossary *glossary)
{
	for (size_t i = 0; i < period->restriction_count; i++) {
		struct idl_restriction *restriction = &period->restrictions[i];

		add_meanings(glossary, idl_buf_span(&restriction->code), &restriction->meaning);
		problems->failed |= restriction->meaning.failed;
	}
}

void
idl_explain_restrictions(struct idl_problems *problems, struct idl_categories *categories,
	const struct idl_profiles *profiles, const struct idl_profile *profile)
{
	struct glossary glossary = {idl_buf_span(&profiles->codes), profile != NULL ? profile->name : NULL};

	for (size_t i = 0; i < categories->count; i++)
		for (size_t k = 0; k < categories->items[i].period_count; k++)
			explain(problems, &categories->items[i].periods[k], &glossary);
}
