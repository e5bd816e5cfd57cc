/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How often a chip gets an input, and what the user is told when it does not open the chip. */

#include <string.h>

#include "tests/unit/rig.h"

#define WRONG "1WRONG"

static const char *const accesses[] = {"access=pace", "access=pace-only", "access=bap"};

static void
a_rejected_input_is_sent_once(void **state)
{
	static const char *const statuses[] = {"6300", "6982", "6985", "6988", "6a80"};
	struct rig *rig = rig_new(format(RIG_QUICK "%s", *(const char *const *)*state));

	for (size_t i = 0; i < IDL_COUNT(statuses); i++) {
		rig_switch(rig, format("rejection=%s", statuses[i]));
		rig_restart(rig);
		assert_int_equal(rig_login(rig, WRONG), IDL_ERR_REJECTED);
		assert_null(strstr(rig_explain(rig, IDL_ERR_REJECTED), "can:"));
		assert_int_equal(rig_counts(rig).attempts, 1);
	}
	rig_free(rig);
}

static void
an_unanswered_input_is_sent_four_times(void **state)
{
	static const char *const answers[] = {"silence", "empty", "wrong-shape"};
	struct rig *rig = rig_new(format(RIG_QUICK "%s", *(const char *const *)*state));

	for (size_t i = 0; i < IDL_COUNT(answers); i++) {
		rig_switch(rig, format("rejection=%s", answers[i]));
		rig_restart(rig);
		assert_int_equal(rig_login(rig, WRONG), IDL_ERR_INTERRUPTED);
		assert_contains(rig_explain(rig, IDL_ERR_INTERRUPTED),
			"either the input is wrong, or the link is bad");
		assert_int_equal(rig_counts(rig).attempts, 4);
	}
	rig_free(rig);
}

static void
the_right_input_works_after_a_wrong_one(void **state)
{
	static const char *const answers[] = {"6300", "silence"};
	struct rig *rig = rig_new(format(RIG_QUICK "rejection-lasts=yes %s", *(const char *const *)*state));

	for (size_t i = 0; i < IDL_COUNT(answers); i++) {
		rig_switch(rig, format("rejection=%s", answers[i]));
		rig_restart(rig);
		assert_int_not_equal(rig_login(rig, WRONG), IDL_OK);
		rig_expect_authentic(rig, 0);
	}
	rig_free(rig);
}

static bool
carries_password(struct idl_span command)
{
	return idl_span_starts(command, IDL_BYTES(0, IDL_INS_GENERAL_AUTHENTICATE)) ||
		idl_span_starts(command, IDL_BYTES(0, IDL_INS_EXTERNAL_AUTHENTICATE));
}

static const struct lacking_chip {
	const char *switches;
	uint16_t sw; /* its answer to each command that carries a password */
	int error;
	size_t passwords;
} lacking_chips[] = {
	{"access=pace", IDL_SW_NO_REFERENCE, IDL_ERR_REFUSED, 1},
	{"access=bap", IDL_SW_NO_INSTRUCTION, IDL_ERR_UNSUPPORTED, IDL_MAX_PASSWORD_TRIES},
};

static const struct lacking_chip *lacking_chip;

static int
lack_the_protocol(void *chip, struct idl_span command, struct idl_answer *answer)
{
	int r = sim_chip_transmit(chip, command, answer);

	if (carries_password(command)) {
		idl_buf_free(&answer->data);
		answer->sw = lacking_chip->sw;
	}
	return r;
}

static void
a_chip_that_lacks_the_last_step_gets_the_input_in_no_other_protocol(void **state)
{
	struct rig *rig;

	lacking_chip = *state;
	rig = rig_new(format(RIG_QUICK "%s", lacking_chip->switches));
	rig->transport.transmit = lack_the_protocol;
	assert_int_equal(rig_login(rig, NULL), lacking_chip->error);
	assert_int_equal(rig_counts(rig).attempts, lacking_chip->passwords);
	rig_free(rig);
}

static unsigned int rejections_to_make_up;

static int
make_up_rejections(void *chip, struct idl_span command, struct idl_answer *answer)
{
	int r = sim_chip_transmit(chip, command, answer);

	if (rejections_to_make_up > 0 && carries_password(command)) {
		rejections_to_make_up--;
		idl_buf_free(&answer->data);
		answer->sw = IDL_SW_AUTHENTICATION_FAILED;
	}
	return r;
}

static void
a_chip_that_took_the_input_gets_it_again(void **state)
{
	struct rig *rig = rig_new(format(RIG_QUICK "%s", *(const char *const *)*state));

	rig->transport.transmit = make_up_rejections;
	assert_ok(rig_login(rig, NULL));
	idl_licence_reacquired(rig->licence, true);
	rejections_to_make_up = 3;
	rig_expect_authentic(rig, 0);
	assert_int_equal(rejections_to_make_up, 0);
	rig_free(rig);
}

static const char *const can_only[] = {"access=pace-only", "access=pace-only parameter-id=refused"};

static void
names_the_can_where_a_chip_takes_only_that(void **state)
{
	struct rig *rig = rig_new(format(RIG_QUICK "password=can %s", *(const char *const *)*state));

	assert_int_equal(rig_login(rig, NULL), IDL_ERR_REJECTED);
	assert_contains(rig_explain(rig, IDL_ERR_REJECTED), "can:");
	assert_int_equal(rig_counts(rig).attempts, 0);
	assert_ok(rig_login(rig, "can:4711081520"));
	rig_free(rig);
}

static void
names_no_can_where_pace_fails_for_any_password(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "access=pace-only pace-works=no");

	(void)state;
	assert_int_equal(rig_login(rig, NULL), IDL_ERR_UNSUPPORTED);
	assert_null(strstr(rig_explain(rig, IDL_ERR_UNSUPPORTED), "can:"));
	rig_free(rig);
}

static const struct late_pace {
	const char *name;
	uint16_t sw; /* the answer to BAP */
	int error;
	size_t passwords;
} late_paces[] = {
	{"BAP took one try", IDL_SW_NO_REFERENCE, IDL_ERR_REJECTED, 2},
	{"BAP took all tries", IDL_SW_NO_INSTRUCTION, IDL_ERR_UNSUPPORTED, IDL_MAX_PASSWORD_TRIES},
};

static const struct late_pace *late_pace;

static void
show_card_access_only_after_bap(void *rig, const struct idl_apdu *command, struct idl_answer *answer)
{
	if (command->ins == IDL_INS_EXTERNAL_AUTHENTICATE) {
		answer->sw = late_pace->sw;
	} else if (rig_counts(rig).attempts == 0 && command->ins != IDL_INS_GET_CHALLENGE &&
		answer->data.len > 0) {
		idl_buf_free(&answer->data);
		answer->sw = IDL_SW_NOT_FOUND;
	}
}

static void
pace_after_bap_gets_only_the_tries_that_are_left(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK);

	late_pace = *state;
	sim_chip_tamper(rig->chip, show_card_access_only_after_bap, rig);
	assert_int_equal(rig_login(rig, WRONG), late_pace->error);
	assert_int_equal(rig_counts(rig).attempts, late_pace->passwords);
	rig_free(rig);
}

int
main(void)
{
	add_cases(a_rejected_input_is_sent_once, accesses);
	add_cases(an_unanswered_input_is_sent_four_times, accesses);
	add_cases(the_right_input_works_after_a_wrong_one, accesses);
	add_cases(a_chip_that_took_the_input_gets_it_again, accesses);
	add_cases(names_the_can_where_a_chip_takes_only_that, can_only);
	add_test(names_no_can_where_pace_fails_for_any_password);
	add_cases(a_chip_that_lacks_the_last_step_gets_the_input_in_no_other_protocol, lacking_chips);
	add_cases(pace_after_bap_gets_only_the_tries_that_are_left, late_paces);
	return run_added_tests();
}
