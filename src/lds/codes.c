/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/codes.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"

/* Only the codes up to this one take a letter for a side or a limb. */
#define LAST_WITH_LETTER "44"

struct glossary {
	struct idl_span lines;
	const char *profile;
};

/* A line is the code, a tab and the meaning. A national code has its profile's name and a colon before it. */
static bool
look_up(const struct glossary *glossary, struct idl_span code, struct idl_span *meaning)
{
	struct idl_span rest = glossary->lines, line, key;
	bool found = false;

	while (rest.len > 0) {
		idl_take_until(&rest, '\n', &line);
		if (glossary->profile != NULL && idl_span_starts(line, idl_span_text(glossary->profile)) &&
			line.len > strlen(glossary->profile) && line.data[strlen(glossary->profile)] == ':')
			idl_skip(&line, strlen(glossary->profile) + 1);
		if (idl_take_until(&line, '\t', &key) && idl_span_equal(key, code)) {
			*meaning = idl_trim(line);
			found = true;
		}
	}
	return found;
}

/* A sub-code that is not known means what its main code does. */
static void
add_meaning(const struct glossary *glossary, struct idl_span code, struct idl_buf *out)
{
	struct idl_span letter = IDL_EMPTY, rest = code, main, meaning;

	idl_take_until(&rest, '.', &main);
	if (code.len > 2 && islower(code.data[code.len - 1]) && memcmp(code.data, LAST_WITH_LETTER, 2) <= 0) {
		letter = idl_span(code.data + --code.len, 1);
		main.len = IDL_MIN(main.len, code.len);
	}
	if (code.len == 0 || (!look_up(glossary, code, &meaning) && !look_up(glossary, main, &meaning)))
		return;
	idl_buf_add_text(out, out->len > 0 ? "; " : "");
	idl_add_printable(out, meaning);
	if (letter.len > 0 && look_up(glossary, letter, &meaning)) {
		idl_buf_add_text(out, ", ");
		idl_add_printable(out, meaning);
	}
}

/* Some issuers put several codes into one entry. What follows a bracket is no code. */
static void
add_meanings(const struct glossary *glossary, struct idl_span restriction, struct idl_buf *out)
{
	struct idl_span codes, code;

	idl_take_until(&restriction, '(', &codes);
	for (size_t count = 0; codes.len > 0 && count < 8; count++) {
		size_t len = 0;

		while (len < codes.len && strchr("+, ", codes.data[len]) == NULL)
			len++;
		idl_take(&codes, len, &code);
		idl_skip(&codes, 1);
		if (len > 1)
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
