/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A disturbed link, a card that goes, and a chip that cheats. */

#include <string.h>

#include "tests/unit/mint.h"
#include "tests/unit/rig.h"

static const char *const faults[] = {"answer", "command", "status", "lost", "reset", "foreign"};

static const struct licence {
	const char *switches;
	size_t unprotected; /* the commands up to the end of PACE or BAP */
} licences[] = {
	{"terminal=ecdsa-sha256:12 groups=1,12", 8},
	{"access=bap chip=ecdh-3des:12 groups=1,12", 19},
	{"pace=ecdh-cam-aes128:12 chip=none groups=1", 8},
	{"access=none chip=none groups=1,12", 6},
	{"extended=declared long-reader active=rsa-sha256:2048 long-answer=cut", 9},
};

/*
 * Before secure messaging starts, noise can look like a wrong input or another card. Every later fault must
 * be survived.
 */
static void
one_fault_anywhere_is_survived(void **state)
{
	const struct licence *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->switches));
	size_t commands;

	rig_expect_authentic(rig, 0);
	commands = rig_counts(rig).commands;
	for (size_t i = 0; i < IDL_COUNT(faults) * commands; i++) {
		const char *fault = format("fault=%s fault-at=%zu", faults[i / commands], i % commands + 1);
		int r;

		rig_switch(rig, fault);
		rig_restart(rig);
		r = rig_inspect(rig);
		if (r != IDL_OK && i % commands < row->unprotected) {
			assert_true(
				r == IDL_ERR_REJECTED || r == IDL_ERR_INTERRUPTED || r == IDL_ERR_NO_LICENCE);
			assert_true(rig_counts(rig).attempts <= 1);
			continue;
		}
		if (r != IDL_OK || rig_dossier(rig)->chip != IDL_CHIP_GENUINE ||
			rig_dossier(rig)->verdict != IDL_VERDICT_AUTHENTIC)
			assert_string_equal(
				format("%s: %s", fault,
					r != IDL_OK ? rig_explain(rig, r) : rig_dossier(rig)->reason),
				"genuine");
		rig_expect_authentic(rig, 0);
	}
	rig_free(rig);
}

static const char *const clones[] = {"active=none", "chip=none", "active=none chip=ecdh-3des:12 access=bap",
	"active=none chip=none pace=ecdh-cam-aes128:12", "chip=none access=none"};

static void
no_faults_make_a_clone_genuine(void **state)
{
	struct rig *rig = rig_new(format(RIG_QUICK "groups=1 forge=clone %s", *(const char *const *)*state));
	uint64_t seed = 383;
	size_t verdicts = 0;

	for (int round = 0; round < 90; round++) {
		rig_switch(rig,
			format("fault=%s fault-at=%u fault-every=%u",
				faults[(size_t)round % IDL_COUNT(faults)], 1 + next_random(&seed) % 45,
				round % 2 == 0 ? 0 : 1 + next_random(&seed) % 15));
		rig_restart(rig);
		if (rig_inspect(rig) != IDL_OK)
			continue;
		assert_int_not_equal(rig_dossier(rig)->verdict, IDL_VERDICT_AUTHENTIC);
		assert_int_not_equal(rig_dossier(rig)->chip, IDL_CHIP_GENUINE);
		verdicts += rig_dossier(rig)->verdict == IDL_VERDICT_FAILED;
	}
	assert_true(verdicts > 30);
	rig_free(rig);
}

static void
resumes_at_the_same_offset_with_the_same_rights(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "terminal=ecdsa-sha256:12 sizes=DG7:40000");
	struct idl_span bytes;

	(void)state;
	assert_ok(rig_login(rig, NULL));
	sim_chip_restart_counts(rig->chip);
	rig_switch(rig, "fault=reset fault-at=50 fault-every=60");
	assert_ok(idl_licence_read(rig->licence, IDL_DG7, &bytes));
	assert_span_equal(bytes, sim_card_file(&rig->card, IDL_DG7));
	assert_true(rig_counts(rig).sessions >= 3);
	/* In each new session, one byte confirms its keys and one makes the file current. */
	assert_int_equal(rig_counts(rig).bytes_read, bytes.len + 2 * rig_counts(rig).sessions);
	rig_free(rig);
}

static void
gives_up_on_a_dead_link(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK);
	struct idl_span bytes;

	(void)state;
	assert_ok(rig_login(rig, NULL));
	sim_chip_restart_counts(rig->chip);
	rig_switch(rig, "fault=lost fault-every=1");
	assert_int_equal(idl_licence_read(rig->licence, IDL_DG1, &bytes), IDL_ERR_TRANSMIT);
	assert_in_range(rig_counts(rig).commands, 2, 20);
	rig_switch(rig, "fault=none");
	rig_expect_authentic(rig, 0);
	rig_free(rig);
}

static void
a_card_pulled_at_any_command_counts_as_removed(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "groups=1");
	struct idl_span bytes;
	size_t commands;

	(void)state;
	rig_expect_authentic(rig, 0);
	commands = rig_counts(rig).commands;
	for (size_t at = 2; at <= commands; at++) {
		rig_switch(rig, format("fault=removed fault-at=%zu", at));
		rig_restart(rig);
		assert_int_equal(rig_inspect(rig), IDL_ERR_REMOVED);
		assert_contains(rig_explain(rig, IDL_ERR_REMOVED), "card removed");
		assert_null(idl_licence_dossier(rig->licence));
		assert_int_equal(idl_licence_read(rig->licence, IDL_EF_SOD, &bytes), IDL_ERR_REMOVED);
		assert_int_equal(rig_counts(rig).commands, at);
	}
	rig_free(rig);
}

static struct sim_chip *in_reader;

static int
transmit_to_either(void *unused, struct idl_span command, struct idl_answer *answer)
{
	(void)unused;
	return sim_chip_transmit(in_reader, command, answer);
}

static const struct successor {
	const char *switches;
	bool takes_the_input;
} successors[] = {{"mrz=2", false}, {"mrz=1", true}};

/* A reader that misses the change shows it as a lost session. */
static void
an_unnoticed_change_of_card_passes_nothing_on(void **state)
{
	const struct successor *row = *state;
	struct rig *rig = rig_new(RIG_QUICK), *next = rig_new(format(RIG_QUICK "%s", row->switches));
	struct idl_span bytes;

	in_reader = rig->chip;
	rig->transport.transmit = transmit_to_either;
	assert_ok(rig_login(rig, NULL));
	in_reader = next->chip;
	assert_int_not_equal(idl_licence_read(rig->licence, IDL_DG13, &bytes), IDL_OK);
	if (row->takes_the_input) {
		assert_ok(idl_licence_inspect(rig->licence, RIG_ALL_FILES));
		assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_FAILED);
	} else {
		assert_int_equal(idl_licence_inspect(rig->licence, RIG_ALL_FILES), IDL_ERR_REMOVED);
		assert_int_equal(rig_counts(next).attempts, IDL_MAX_PASSWORD_TRIES);
	}
	idl_licence_logout(rig->licence);
	assert_int_equal(rig_login(rig, NULL), IDL_ERR_REMOVED);
	rig_free(rig);
	rig_free(next);
}

static const struct attack {
	const char *switches;
	int error;
	const char *cause;
} attacks[] = {
	{"attack=invalid-key", IDL_ERR_BAD_KEY, "mapping: invalid public key"},
	{"attack=invalid-key pace=dh-im-aes128:0", IDL_ERR_BAD_KEY, "key agreement: invalid public key"},
	{"attack=small-subgroup pace=dh-gm-aes128:0", IDL_ERR_BAD_KEY, "invalid public key"},
	{"attack=reflect-key", IDL_ERR_BAD_KEY, "own key back"},
	{"attack=reflect-token", IDL_ERR_INTERRUPTED, "token does not prove"},
	{"attack=reflect-token access=bap", IDL_ERR_INTERRUPTED, "answer does not prove"},
	{"attack=replay", IDL_ERR_TRANSMIT, "integrity check"},
	{"attack=no-mac", IDL_ERR_TRANSMIT, "integrity check"},
	{"attack=no-status", IDL_ERR_TRANSMIT, "integrity check"},
	{"attack=bare-9000", IDL_ERR_TRANSMIT, "integrity check"},
	{"attack=endless", IDL_ERR_LIMIT, "GET RESPONSE"},
};

static void
refuses(void **state)
{
	const struct attack *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->switches));

	assert_int_equal(rig_inspect(rig), row->error);
	assert_contains(rig_explain(rig, row->error), row->cause);
	assert_in_range(rig_counts(rig).commands, 1, 600);
	assert_null(idl_licence_dossier(rig->licence));
	rig_free(rig);
}

static const struct attack excesses[] = {
	{"attack=huge", IDL_ERR_LIMIT, "limit of 1048576 bytes"},
	{"attack=trickle", IDL_ERR_LIMIT, "fewer than the limit"},
};

static void
stops_at_a_limit(void **state)
{
	const struct attack *row = *state;
	struct rig *rig = rig_new(RIG_QUICK "groups=1,6");
	struct idl_span bytes;

	assert_ok(rig_login(rig, NULL));
	rig_switch(rig, row->switches);
	assert_int_equal(idl_licence_read(rig->licence, IDL_DG6, &bytes), row->error);
	assert_contains(rig_explain(rig, row->error), row->cause);
	assert_in_range(rig_counts(rig).commands, 1, 400);
	rig_switch(rig, "attack=none");
	assert_ok(rig_inspect(rig));
	assert_int_not_equal(rig_dossier(rig)->verdict, IDL_VERDICT_AUTHENTIC);
	rig_free(rig);
}

static void
refuses_a_replayed_signature(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "chip=none attack=replay-signature");

	(void)state;
	rig_expect_authentic(rig, 0);
	idl_licence_logout(rig->licence);
	assert_ok(rig_inspect(rig));
	assert_int_equal(rig_dossier(rig)->chip, IDL_CHIP_FAILED);
	rig_free(rig);
}

static void
a_file_that_ends_early_is_unread_and_no_forgery(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK);
	struct idl_buf cut = {0};
	struct idl_span bytes;

	(void)state;
	idl_buf_add(&cut, idl_span_first(sim_card_file(&rig->card, IDL_DG5), 500));
	assert_ok(sim_card_put_file(&rig->card, IDL_DG5, &cut));
	assert_ok(rig_inspect(rig));
	assert_int_equal(idl_licence_read(rig->licence, IDL_DG5, &bytes), IDL_ERR_MALFORMED);
	assert_contains(rig_dossier(rig)->reason, "DG5: it ends before its stated length");
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_UNVERIFIED);
	rig_free(rig);
}

/* The chip refuses some forms of PACE, which must not count as progress in search after search. */
static void
gives_up_on_a_field_too_weak_for_pace(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "access=pace-only fault=lost fault-on=pace fault-rate=100");

	(void)state;
	assert_int_equal(rig_inspect(rig), IDL_ERR_TRANSMIT);
	assert_contains(rig_explain(rig, IDL_ERR_TRANSMIT), "the link to the chip failed");
	assert_in_range(rig_counts(rig).commands, 1, 300);
	rig_free(rig);
}

/* A step is a command or a reset. The card is gone from the step of that number on. */
static size_t steps, gone_at;

static int
transmit_until_gone(void *chip, struct idl_span command, struct idl_answer *answer)
{
	return ++steps >= gone_at ? IDL_ERR_REMOVED : sim_chip_transmit(chip, command, answer);
}

static int
reset_until_gone(void *chip)
{
	return ++steps >= gone_at ? IDL_ERR_REMOVED : sim_chip_reset(chip);
}

/* A link test goes on for hundreds of commands, which are all alike. */
#define MAX_SWEPT_STEPS 64

static const struct detour {
	const char *name, *switches, *input;
} detours[] = {
	{"a wrong input", "access=bap", "1WRONG"},
	{"a hidden application", "hidden=yes access=pace-only", ""},
	{"BAP in its second form", "access=bap bap-le=00"},
	{"PACE in every form", "pace-works=no"},
	{"a change to PACE-CAM", "pace=ecdh-gm-aes128:12,ecdh-cam-aes128:12 card-access=first chip=none"},
	{"a chip that takes any AID", "any-aid=yes access=bap"},
	{"EAP", "access=bap eap=yes chip=ecdh-3des:12"},
	{"a link test in the clear", "access=none chip=none forge=altered-group"},
};

static void
nothing_more_is_tried_once_the_card_is_gone(void **state)
{
	const struct detour *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "groups=1 %s", row->switches));

	rig->transport.transmit = transmit_until_gone;
	rig->transport.reset = reset_until_gone;
	for (gone_at = 1; gone_at <= MAX_SWEPT_STEPS; gone_at++) {
		int r;

		steps = 0;
		rig_restart(rig);
		if ((r = rig_login(rig, row->input)) == IDL_OK)
			r = rig_inspect(rig);
		if (steps < gone_at)
			break;
		assert_int_equal(r, IDL_ERR_REMOVED);
		assert_int_equal(steps, gone_at);
	}
	assert_true(gone_at > 1);
	rig_free(rig);
}

static void
note_last_select(void *arg, const struct idl_apdu *command, struct idl_answer *answer)
{
	size_t *last_select = arg;

	(void)answer;
	if (command->ins == IDL_INS_SELECT)
		*last_select = steps;
}

/* When all else has failed, the master file is selected to ask whether the chip takes only its CAN. */
static void
a_card_that_goes_while_a_failure_is_explained_counts_as_removed(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "access=pace-only pace-works=no");
	size_t last_select = 0;

	(void)state;
	rig->transport.transmit = transmit_until_gone;
	rig->transport.reset = reset_until_gone;
	steps = 0;
	gone_at = SIZE_MAX;
	sim_chip_tamper(rig->chip, note_last_select, &last_select);
	assert_int_equal(rig_login(rig, NULL), IDL_ERR_UNSUPPORTED);
	steps = 0;
	gone_at = last_select;
	rig_restart(rig);
	assert_int_equal(rig_login(rig, NULL), IDL_ERR_REMOVED);
	assert_int_equal(steps, gone_at);
	rig_free(rig);
}

/* The last command asks whether PACE starts with the input string, after it has started with the CAN. */
static void
a_card_that_goes_at_the_last_question_is_not_said_to_need_its_can(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "access=pace-only password=can");

	(void)state;
	rig->transport.transmit = transmit_until_gone;
	rig->transport.reset = reset_until_gone;
	steps = 0;
	gone_at = SIZE_MAX;
	assert_int_equal(rig_login(rig, NULL), IDL_ERR_REJECTED);
	gone_at = steps;
	steps = 0;
	rig_restart(rig);
	assert_int_equal(rig_login(rig, NULL), IDL_ERR_REMOVED);
	rig_free(rig);
}

static size_t stalls_left;

/* While stalls are left, the chip wastes commands: it asks for GET RESPONSE, and gives no data. */
static int
transmit_after_stalling(void *chip, struct idl_span command, struct idl_answer *answer)
{
	static struct idl_span held;
	static size_t rounds;

	if (!idl_span_starts(command, IDL_BYTES(0, IDL_INS_GET_RESPONSE))) {
		struct idl_buf copy = {0};

		idl_buf_add(&copy, command);
		held = keep(&copy);
		rounds = 0;
	}
	if (stalls_left == 0 || rounds == IDL_MAX_GET_RESPONSE)
		return sim_chip_transmit(chip, held, answer);
	stalls_left--;
	rounds++;
	answer->sw = IDL_SW_MORE;
	return IDL_OK;
}

/* Logs in to a new chip that wastes so many commands once it has been detected. */
static int
log_in_with_stalls(struct rig *rig, size_t stalls)
{
	rig->transport.transmit = transmit_after_stalling;
	rig_restart(rig);
	stalls_left = 0;
	assert_int_equal(rig_login(rig, ""), IDL_ERR_LOCKED);
	stalls_left = stalls;
	return rig_login(rig, NULL);
}

/*
 * A listing reads the key in DG13 with the commands that the login has left. Here it needs a new session
 * first, and the budget ends at each of its commands in turn. The check goes on with the same login.
 */
static void
spend_the_budget_at_each_command_of_a_new_session(void (*check)(struct rig *rig))
{
	struct rig *rig = rig_new(RIG_QUICK "groups=1,11 terminal=ecdsa-sha256:12");
	size_t spare, left;

	assert_ok(log_in_with_stalls(rig, 0));
	spare = IDL_MAX_LISTING_COMMANDS - rig_counts(rig).commands;
	for (left = 0; left < spare; left++) {
		struct idl_public_key key;
		int r;

		assert_ok(log_in_with_stalls(rig, spare - left));
		sim_chip_restart_counts(rig->chip);
		idl_licence_reacquired(rig->licence, true);
		r = idl_licence_active_key(rig->licence, &key);
		idl_public_key_free(&key);
		assert_int_equal(rig_counts(rig).commands, left);
		if (r == IDL_OK)
			break;
		assert_int_equal(r, IDL_ERR_TRANSMIT);
		assert_contains(rig_explain(rig, r), "more than the limit of");
		check(rig);
	}
	assert_in_range(left, 1, MAX_SWEPT_STEPS);
	rig_free(rig);
}

static void
expect_all_rights(struct rig *rig)
{
	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_check(rig, IDL_CHECK_TERMINAL)->result, IDL_PASSED);
}

static void
a_budget_that_ends_in_terminal_authentication_costs_no_rights(void **state)
{
	(void)state;
	spend_the_budget_at_each_command_of_a_new_session(expect_all_rights);
}

static void
expect_a_chip_without_the_key_to_be_noticed(struct rig *rig)
{
	struct idl_span bytes;

	rig_switch(rig, "attack=old-keys");
	assert_int_equal(idl_licence_read(rig->licence, IDL_DG11, &bytes), IDL_ERR_REMOVED);
	assert_contains(rig_explain(rig, IDL_ERR_REMOVED), "no longer holds its key");
	rig_switch(rig, "attack=none");
}

static void
a_budget_that_ends_in_chip_authentication_spares_no_later_session_the_proof(void **state)
{
	(void)state;
	spend_the_budget_at_each_command_of_a_new_session(expect_a_chip_without_the_key_to_be_noticed);
}

/* These chips refuse the first form of Chip Authentication, or of Terminal Authentication. */
static const char *const refusing_chips[] = {
	"chip=ecdh-3des:12 kat=no", "terminal=ecdsa-sha256:12 binding=static"};

static void
a_refused_form_at_the_end_of_the_budget_is_not_given_as_the_cause(void **state)
{
	struct rig *rig = rig_new(format(RIG_QUICK "groups=1 %s", *(const char *const *)*state));
	size_t commands;

	assert_ok(log_in_with_stalls(rig, 0));
	commands = rig_counts(rig).commands;
	for (size_t lacking = 1; lacking <= commands / 2; lacking++) {
		assert_int_equal(log_in_with_stalls(rig, IDL_MAX_LISTING_COMMANDS - commands + lacking),
			IDL_ERR_TRANSMIT);
		assert_contains(rig_explain(rig, IDL_ERR_TRANSMIT), "more than the limit of");
	}
	rig_free(rig);
}

static const struct outage {
	const char *name, *switches;
} outages[] = {
	{"EAP, whose cipher is named in EF.COM", "access=bap eap=yes eap-sm=2 chip=ecdh-3des:12 protected="},
	{"a change to PACE-CAM", "pace=ecdh-cam-aes128:12,ecdh-gm-aes256:12 chip=none chip-info=no"},
};

/* The link is dead while one step is tried, and then works again. No other key can prove the chip. */
static void
a_login_leaves_out_no_step_for_which_the_link_was_dead(void **state)
{
	const struct outage *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "groups=1 active=none %s", row->switches));
	size_t commands, failures = 0;

	assert_ok(rig_login(rig, NULL));
	commands = rig_counts(rig).commands;
	for (size_t at = 1; at <= commands; at++) {
		int r;

		rig_switch(
			rig, format("fault=lost fault-at=%zu fault-burst=%d", at, IDL_MAX_SILENT_FAULTS + 1));
		rig_restart(rig);
		if ((r = rig_login(rig, NULL)) != IDL_OK) {
			assert_int_equal(r, IDL_ERR_TRANSMIT);
			failures++;
			continue;
		}
		rig_expect_authentic(rig, 0);
		assert_int_equal(rig_check(rig, IDL_CHECK_CHIP)->result, IDL_PASSED);
	}
	assert_true(failures > 0);
	rig_free(rig);
}

/* The issuer has signed the group as it is, so all its bytes have come before the chip is asked for more. */
static void
a_card_pulled_at_the_end_of_a_group_that_ends_early_counts_as_removed(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "chip=none");
	struct idl_span bytes;
	size_t commands;

	(void)state;
	rig_replace(rig, IDL_DG11, hex("6D09 800141"));
	rig_sign_anew(rig, "");
	assert_ok(rig_login(rig, NULL));
	assert_ok(idl_licence_read(rig->licence, IDL_DG11, &bytes));
	commands = rig_counts(rig).commands;
	rig_switch(rig, format("fault=removed fault-at=%zu", commands));
	rig_restart(rig);
	assert_ok(rig_login(rig, NULL));
	assert_int_equal(idl_licence_read(rig->licence, IDL_DG11, &bytes), IDL_ERR_REMOVED);
	assert_null(idl_licence_dossier(rig->licence));
	rig_free(rig);
}

static void
deny_sod_once(void *arg, const struct idl_apdu *command, struct idl_answer *answer)
{
	bool *denied = arg;

	if (*denied || command->ins != IDL_INS_READ_BINARY ||
		command->p1 != (IDL_P1_SFI | idl_files[IDL_EF_SOD].sfi))
		return;
	idl_buf_free(&answer->data);
	answer->sw = IDL_SW_DENIED;
	*denied = true;
}

/* After the login, only the link test reads EF.SOD. */
static void
a_denial_during_a_link_test_in_the_clear_hides_no_altered_group(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "access=none chip=none groups=1 forge=altered-group");
	bool denied = false;

	(void)state;
	assert_ok(rig_login(rig, NULL));
	sim_chip_tamper(rig->chip, deny_sod_once, &denied);
	assert_ok(rig_inspect(rig));
	assert_true(denied);
	assert_int_equal(rig_dossier(rig)->files[IDL_DG1].state, IDL_MISMATCH);
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_FAILED);
	rig_free(rig);
}

int
main(void)
{
	at_end_of_tests(mint_forget);
	add_cases(one_fault_anywhere_is_survived, licences);
	add_cases(no_faults_make_a_clone_genuine, clones);
	add_test(resumes_at_the_same_offset_with_the_same_rights);
	add_test(gives_up_on_a_dead_link);
	add_test(gives_up_on_a_field_too_weak_for_pace);
	add_test(a_card_pulled_at_any_command_counts_as_removed);
	add_cases(an_unnoticed_change_of_card_passes_nothing_on, successors);
	add_cases(refuses, attacks);
	add_cases(stops_at_a_limit, excesses);
	add_test(refuses_a_replayed_signature);
	add_test(a_file_that_ends_early_is_unread_and_no_forgery);
	add_cases(nothing_more_is_tried_once_the_card_is_gone, detours);
	add_test(a_card_that_goes_while_a_failure_is_explained_counts_as_removed);
	add_test(a_card_that_goes_at_the_last_question_is_not_said_to_need_its_can);
	add_test(a_budget_that_ends_in_terminal_authentication_costs_no_rights);
	add_test(a_budget_that_ends_in_chip_authentication_spares_no_later_session_the_proof);
	add_cases(a_refused_form_at_the_end_of_the_budget_is_not_given_as_the_cause, refusing_chips);
	add_cases(a_login_leaves_out_no_step_for_which_the_link_was_dead, outages);
	add_test(a_card_pulled_at_the_end_of_a_group_that_ends_early_counts_as_removed);
	add_test(a_denial_during_a_link_test_in_the_clear_hides_no_altered_group);
	return run_added_tests();
}
