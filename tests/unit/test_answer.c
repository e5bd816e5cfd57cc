/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What each answer of a chip means, as docs/chips.md states it under "Answers". */

#include "licence/answer.h"
#include "tests/unit/exchanges.h"
#include "tests/unit/support.h"

#define BAP_PASSWORD .ins = IDL_INS_EXTERNAL_AUTHENTICATE
#define PACE_STEP .ins = IDL_INS_GENERAL_AUTHENTICATE

static const struct answer {
	const char *name;
	enum idl_answer_kind kind;
	struct idl_exchange exchange;
	struct idl_history history;
} answers[] = {
	{"9000", IDL_ANSWER_DATA, {MAC(0x9000), .completed = true}},
	{"data under a warning", IDL_ANSWER_DATA, {PLAIN(0x6281), .completed = true}},

	{"a wrong length", IDL_ANSWER_REFUSAL, {MAC(0x6700)}},
	{"wrong parameters", IDL_ANSWER_REFUSAL, {MAC(0x6a86)}},
	{"a wrong instruction", IDL_ANSWER_REFUSAL, {BARE(0x6d00)}},
	{"no current file", IDL_ANSWER_REFUSAL, {PLAIN(0x6986)}},
	{"the end of the file, without data", IDL_ANSWER_REFUSAL, {PLAIN(0x6282)}},
	{"a warning without data", IDL_ANSWER_REFUSAL, {MAC(0x6283)}},
	{"6300 where nothing is verified", IDL_ANSWER_REFUSAL, {MAC(0x6300)}},
	{"6988 in a session", IDL_ANSWER_REFUSAL, {BARE(0x6988)}},
	{"6988 for a later plain command", IDL_ANSWER_REFUSAL, {PLAIN(0x6988)}},
	{"6988 for a terminal's signature", IDL_ANSWER_REFUSAL,
		{BARE(0x6988), .ins = IDL_INS_EXTERNAL_AUTHENTICATE}},

	{"a locked file", IDL_ANSWER_DENIAL, {MAC(0x6982)}},
	{"an absent file", IDL_ANSWER_DENIAL, {PLAIN(0x6a82)}},
	{"6300 for the password of BAP", IDL_ANSWER_DENIAL, {PLAIN(0x6300), BAP_PASSWORD}},
	{"6988 for the password of BAP", IDL_ANSWER_DENIAL, {PLAIN(0x6988), BAP_PASSWORD}},
	{"63C2 for the last step of PACE", IDL_ANSWER_DENIAL, {PLAIN(0x63c2), PACE_STEP}},
	{"6300 for a certificate", IDL_ANSWER_DENIAL, {MAC(0x6300), .ins = IDL_INS_PSO}},
	{"a denial under a MAC, in a form that has worked", IDL_ANSWER_DENIAL, {MAC(0x6982)},
		{.form_has_worked = true}},
	{"the same bare denial again, in a form that has worked", IDL_ANSWER_DENIAL, {BARE(0x6982)},
		{.form_has_worked = true, .previous_sw = 0x6982}},

	{"6400 under a MAC", IDL_ANSWER_EXECUTION_ERROR, {MAC(0x6400)}},
	{"6581 under a MAC", IDL_ANSWER_EXECUTION_ERROR, {MAC(0x6581)}},
	{"6F00 under a MAC", IDL_ANSWER_EXECUTION_ERROR, {MAC(0x6f00)}},

	{"no answer", IDL_ANSWER_LOST, {SILENCE}},
	{"a wrong MAC", IDL_ANSWER_LOST, {.secure = true, .error = IDL_ERR_MAC}},
	{"a wrong MAC on a denial", IDL_ANSWER_LOST, {.sw = 0x6982, .secure = true, .error = IDL_ERR_MAC}},
	{"a reader's 6F01", IDL_ANSWER_LOST, {BARE(0x6f01)}},
	{"a reader's 6F01 again", IDL_ANSWER_LOST, {BARE(0x6f01)}, {.previous_sw = 0x6f01}},
	{"a reader's 6F01 for the password", IDL_ANSWER_LOST, {PLAIN(0x6f01), BAP_PASSWORD}},
	{"a reader's 6300", IDL_ANSWER_LOST, {PLAIN(0x6300)}},
	{"6300 for an earlier step of PACE", IDL_ANSWER_LOST,
		{PLAIN(0x6300), PACE_STEP, .cla = IDL_CLA_CHAIN}},
	{"a bare denial, in a form that has worked", IDL_ANSWER_LOST, {BARE(0x6982)},
		{.form_has_worked = true}},
	{"a bare status right after a refusal", IDL_ANSWER_LOST, {BARE(0x6982), .after_refusal = true}},
	{"6988 for the first plain command", IDL_ANSWER_LOST, {.sw = 0x6988}},
};

static void
classifies(void **state)
{
	const struct answer *row = *state;

	assert_int_equal(idl_classify(&row->exchange, row->history), row->kind);
}

static void
data_of_no_use_is_a_refusal(void **state)
{
	struct idl_exchange exchange = {PLAIN(0x9000), .completed = true};

	(void)state;
	assert_int_equal(idl_classify_failure(&exchange, IDL_NO_HISTORY), IDL_ANSWER_REFUSAL);
}

static const struct warning {
	const char *name;
	struct idl_exchange exchange;
	bool casts_doubt;
} warnings[] = {
	{"data with 6281", {MAC(0x6281), .completed = true}, true},
	{"data with 9000", {MAC(0x9000), .completed = true}, false},
	{"data up to the end of the file", {MAC(0x6282), .completed = true}, false},
	{"a denial", {MAC(0x6982)}, false},
};

static void
only_a_warning_casts_doubt_on_data(void **state)
{
	const struct warning *row = *state;

	assert_int_equal(idl_has_warning(&row->exchange), row->casts_doubt);
}

static const struct command {
	const char *name;
	struct idl_exchange exchange;
	bool carries_password;
} commands[] = {
	{"EXTERNAL AUTHENTICATE of BAP", {BAP_PASSWORD}, true},
	{"the last step of PACE", {PACE_STEP}, true},
	{"an earlier step of PACE", {PACE_STEP, .cla = IDL_CLA_CHAIN}, false},
	{"Chip Authentication", {.ins = IDL_INS_GENERAL_AUTHENTICATE, .secure = true}, false},
	{"Terminal Authentication", {.ins = IDL_INS_EXTERNAL_AUTHENTICATE, .secure = true}, false},
	{"GET CHALLENGE", {.ins = IDL_INS_GET_CHALLENGE}, false},
};

static void
knows_which_command_carries_the_password(void **state)
{
	const struct command *row = *state;

	assert_int_equal(idl_carried_password(&row->exchange), row->carries_password);
}

int
main(void)
{
	add_cases(classifies, answers);
	add_test(data_of_no_use_is_a_refusal);
	add_cases(only_a_warning_casts_doubt_on_data, warnings);
	add_cases(knows_which_command_carries_the_password, commands);
	return run_added_tests();
}
