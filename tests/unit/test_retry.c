/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How often each form of a request is tried, and when a broken link is given up. See docs/chips.md. */

#include "licence/retry.h"
#include "tests/unit/exchanges.h"
#include "tests/unit/support.h"

/* A request that has two forms. */
#define REQUEST IDL_LONG_COMMAND
#define MOST_TRIES 32

static void
start(struct idl_search *search, struct idl_known_form known, enum idl_effort effort)
{
	struct idl_forms forms = {.of[REQUEST] = known};

	idl_search_start(search, &forms, REQUEST, idl_all_forms(REQUEST), 0, effort);
}

static int
fail_with(struct idl_search *search, struct idl_exchange exchange)
{
	struct idl_why why = {0};
	struct idl_channel channel = {.why = &why, .last = exchange};

	return idl_search_fail(search, &channel, exchange.error != IDL_OK ? exchange.error : IDL_ERR_REFUSED);
}

static const struct search {
	const char *name;
	enum idl_effort effort;
	struct idl_exchange answers[3]; /* the last one repeats */
	const char *tries;              /* the index of each form that is sent, and a bar for a new session */
	struct idl_known_form known;
} searches[] = {
	{"any refusal ends a quick search", IDL_EFFORT_QUICK, {{PLAIN(0x6a86)}}, "01"},
	{"a refusal under a MAC is believed", IDL_EFFORT_NORMAL, {{MAC(0x6a86)}}, "01"},
	{"evidence takes two sessions", IDL_EFFORT_EVIDENCE, {{MAC(0x6982)}}, "01|01"},
	{"a plain refusal takes three rounds", IDL_EFFORT_NORMAL, {{PLAIN(0x6a86)}}, "01|01|01"},
	{"a bare refusal ends its session", IDL_EFFORT_NORMAL, {{BARE(0x6a86)}}, "0|1|0|1|0|1"},
	{"only the forms in doubt are tried again", IDL_EFFORT_NORMAL, {{MAC(0x6a86)}, {BARE(0x6a86)}},
		"01|1|1"},
	{"a status that may be noise takes twelve tries", IDL_EFFORT_NORMAL, {{PLAIN(0x6988)}},
		"01|01|01|01|01|01"},
	{"an execution error is tried again in its session", IDL_EFFORT_NORMAL, {{MAC(0x6f00)}},
		"0011|0011|0011"},
	{"a lost answer is tried again in a new session", IDL_EFFORT_NORMAL, {{SILENCE}},
		"0|0|1|1|0|0|1|1|0|0|1|1"},
	{"so is a status that a reader made up", IDL_EFFORT_NORMAL, {{PLAIN(0x6f01)}, {MAC(0x6a86)}}, "0|01"},
	{"a form that has worked comes first, and four times", IDL_EFFORT_NORMAL, {{MAC(0x6f00)}},
		"111100|111100|111100", {IDL_FORM_WORKS, 1}},
	{"a likely form comes first, and twice", IDL_EFFORT_NORMAL, {{MAC(0x6f00)}}, "1100|1100|1100",
		{IDL_FORM_LIKELY, 1}},
	{"a command into a session that a refusal ended is no try", IDL_EFFORT_NORMAL,
		{{BARE(0x6988), .after_refusal = true}, {MAC(0x6f00)}, {MAC(0x6a86)}}, "0|001"},
};

static void
tries_the_forms(void **state)
{
	const struct search *row = *state;
	const struct idl_exchange *answer = row->answers;
	const char *tries = "";
	struct idl_search search;
	int r = IDL_OK;

	start(&search, row->known, row->effort);
	for (int i = 0; i < MOST_TRIES && r != IDL_ERR_REFUSED; i++) {
		tries = format("%s%s%u", tries, r == IDL_ERR_AGAIN ? "|" : "", search.index);
		r = fail_with(&search, *answer);
		if (answer + 1 < row->answers + IDL_COUNT(row->answers) && answer[1].sw != 0)
			answer++;
	}
	assert_string_equal(tries, row->tries);
}

static void
a_denial_that_success_follows_is_no_evidence(void **state)
{
	struct idl_forms forms = {0};
	struct idl_search search;

	(void)state;
	start(&search, forms.of[REQUEST], IDL_EFFORT_EVIDENCE);
	assert_ok(fail_with(&search, (struct idl_exchange){MAC(0x6982)}));
	idl_search_succeed(&search, &forms);
	assert_false(idl_search_is_evidence(&search));
}

static const struct evidence {
	const char *name;
	uint16_t statuses[2]; /* for the form that has worked, and for the other */
	bool is_evidence;
} evidence[] = {
	{"it is denied", {0x6982, 0x6700}, true},
	{"only the other form is denied", {0x6700, 0x6982}, false},
};

static void
the_form_that_has_worked_decides(void **state)
{
	const struct evidence *row = *state;
	struct idl_search search;
	int r = IDL_OK;

	start(&search, (struct idl_known_form){IDL_FORM_WORKS, 0}, IDL_EFFORT_EVIDENCE);
	for (int i = 0; i < MOST_TRIES && r != IDL_ERR_REFUSED; i++)
		r = fail_with(&search, (struct idl_exchange){MAC(row->statuses[search.index])});
	assert_int_equal(search.sw, row->statuses[0]);
	assert_int_equal(idl_search_is_evidence(&search), row->is_evidence);
}

static void
no_form_is_blamed_for_a_removed_card(void **state)
{
	struct idl_search search;

	(void)state;
	start(&search, (struct idl_known_form){0}, IDL_EFFORT_NORMAL);
	assert_int_equal(
		fail_with(&search, (struct idl_exchange){.error = IDL_ERR_REMOVED}), IDL_ERR_REMOVED);
	assert_int_equal(search.failures, 0);
}

static void
nothing_is_tried_once_the_budget_is_spent(void **state)
{
	size_t budget = 1;
	struct idl_why why = {0};
	struct idl_channel channel = {.why = &why, .last = {MAC(0x6982)}, .budget = &budget};
	struct idl_search search;

	(void)state;
	assert_true(idl_error_allows_another_try(&channel, IDL_ERR_REFUSED));
	budget = 0;
	assert_false(idl_error_allows_another_try(&channel, IDL_ERR_REFUSED));

	/* IDL_ERR_REFUSED would tell the caller that the chip has refused every form. */
	start(&search, (struct idl_known_form){0}, IDL_EFFORT_NORMAL);
	assert_int_equal(idl_search_fail(&search, &channel, IDL_ERR_REFUSED), IDL_ERR_TRANSMIT);
}

static const struct faults {
	const char *name;
	enum idl_advance between_faults;
	const char *recoveries; /* for each fault: s for a new session, R for a reset, and ! for giving up */
} faults[] = {
	{"no answer", IDL_ADVANCE_NONE, "ssssRssssRs!"},
	{"only answers without a MAC", IDL_ADVANCE_ANSWER, "ssssRssssRssssRssssRssssRssssRs!"},
	{"answers under a MAC, but no progress", IDL_ADVANCE_PROTECTED_ANSWER,
		"sssssssssssssssssssssssssssssss!"},
	{"progress", IDL_ADVANCE_PROGRESS, "ssssssssssssssssssssssssssssssssssssssss"},
};

static void
recovers_from_faults(void **state)
{
	static const char letters[] = {
		[IDL_RECOVER_BY_NEW_SESSION] = 's', [IDL_RECOVER_BY_RESET] = 'R', [IDL_GIVE_UP] = '!'};
	const struct faults *row = *state;
	struct idl_fault_count count = {0};

	for (const char *expected = row->recoveries; *expected != '\0'; expected++)
		assert_int_equal(letters[idl_count_fault(&count, row->between_faults)], *expected);
}

int
main(void)
{
	add_cases(tries_the_forms, searches);
	add_test(a_denial_that_success_follows_is_no_evidence);
	add_cases(the_form_that_has_worked_decides, evidence);
	add_test(no_form_is_blamed_for_a_removed_card);
	add_test(nothing_is_tried_once_the_budget_is_spent);
	add_cases(recovers_from_faults, faults);
	return run_added_tests();
}
