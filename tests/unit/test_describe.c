/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The quirks that the description of a chip names. */

#include <string.h>

#include "licence/describe.h"
#include "tests/unit/support.h"

#define BY_SELECT (IDL_BY_SFI + 1)

static const struct chip {
	const char *name;
	struct idl_known_form select_ef;
	struct idl_lengths lengths;
	const char *quirk; /* NULL for none */
} chips[] = {
	{"no file was read", {0}, {.max_read = SIZE_MAX}, NULL},
	{"short EF identifiers work", {IDL_FORM_WORKS, IDL_BY_SFI}, {.max_read = SIZE_MAX}, NULL},
	{"SELECT is only a guess", {IDL_FORM_LIKELY, BY_SELECT}, {.max_read = SIZE_MAX}, NULL},
	{"SELECT was needed", {IDL_FORM_WORKS, BY_SELECT}, {.max_read = SIZE_MAX},
		"quirk: no short identifiers in the application\n"},
	{"reads were shortened", {0}, {.max_read = 192}, "quirk: reads of at most 192 bytes\n"},
	{"a read past the end failed", {0}, {.max_read = SIZE_MAX, .exact_reads = true},
		"quirk: reads must not pass the end of a file\n"},
};

static void
names_only_the_quirks_that_a_chip_has_shown(void **state)
{
	const struct chip *row = *state;
	struct idl_context ctx = {
		.habits = {.forms.of[IDL_SELECT_EF] = row->select_ef, .lengths = row->lengths}};
	struct idl_buf text = {0};

	idl_describe_chip(&ctx, &(struct idl_card_access){0}, &text);
	if (row->quirk != NULL)
		assert_contains(idl_buf_text(&text), row->quirk);
	else
		assert_null(strstr(idl_buf_text(&text), "quirk"));
	idl_buf_free(&text);
}

int
main(void)
{
	add_cases(names_only_the_quirks_that_a_chip_has_shown, chips);
	return run_added_tests();
}
