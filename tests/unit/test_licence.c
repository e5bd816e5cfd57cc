/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The entry points of licence.h: what each refuses, and what it leaves behind. */

#include <string.h>

#include "tests/unit/rig.h"

#define SMALL RIG_QUICK "groups=1,11 "
#define CHALLENGE hex("0102030405060708")

static const struct idl_apdu read_dg1 = {.ins = IDL_INS_READ_BINARY, .p1 = IDL_P1_SFI | IDL_DG1, .le = 1};

static int
read_file(const struct rig *rig, enum idl_file file)
{
	struct idl_span bytes;

	return idl_licence_read(rig->licence, file, &bytes);
}

static int
sign(const struct rig *rig, struct idl_span challenge)
{
	struct idl_chip_signature signature = {0};
	int r = idl_licence_sign(rig->licence, challenge, &signature);

	idl_buf_free(&signature.bytes);
	return r;
}

static int
wrap(const struct rig *rig, const struct idl_apdu *apdu)
{
	struct idl_buf command = {0};
	int r = idl_licence_wrap(rig->licence, apdu, &command);

	idl_buf_free(&command);
	return r;
}

static int
get_key(const struct rig *rig)
{
	struct idl_public_key key = {0};
	int r = idl_licence_active_key(rig->licence, &key);

	idl_public_key_free(&key);
	return r;
}

/* Each entry point that needs a login gives this error, and sends nothing. */
static void
expect_all_to_fail(struct rig *rig, int error)
{
	size_t commands = rig_counts(rig).commands;

	assert_int_equal(read_file(rig, IDL_EF_SOD), error);
	assert_int_equal(idl_licence_inspect(rig->licence, 0), error);
	assert_int_equal(get_key(rig), error);
	assert_int_equal(sign(rig, CHALLENGE), error);
	rig_set(rig, "require_authentic", "true");
	assert_int_equal(wrap(rig, &read_dg1), error);
	assert_null(idl_licence_dossier(rig->licence));
	assert_int_equal(rig_counts(rig).commands, commands);
}

static void
a_locked_licence_gives_nothing(void **state)
{
	struct rig *rig = rig_new(SMALL);

	(void)state;
	assert_int_equal(rig_login(rig, ""), IDL_ERR_LOCKED);
	expect_all_to_fail(rig, IDL_ERR_LOCKED);
	assert_contains(rig_explain(rig, IDL_ERR_LOCKED), "require_authentic is set");
	rig_free(rig);
}

static void
a_removed_card_gives_nothing(void **state)
{
	struct rig *rig = rig_new(SMALL);
	size_t commands;

	(void)state;
	assert_ok(rig_login(rig, NULL));
	commands = rig_counts(rig).commands;
	idl_licence_removed(rig->licence);
	expect_all_to_fail(rig, IDL_ERR_REMOVED);
	assert_int_equal(read_file(rig, IDL_EF_CARD_ACCESS), IDL_ERR_REMOVED);
	assert_int_equal(rig_login(rig, NULL), IDL_ERR_REMOVED);
	assert_int_equal(rig_counts(rig).commands, commands);
	rig_free(rig);
}

static int
read_dg11(const struct rig *rig)
{
	return read_file(rig, IDL_DG11);
}

static int
inspect(const struct rig *rig)
{
	return idl_licence_inspect(rig->licence, 0);
}

static int
sign_challenge(const struct rig *rig)
{
	return sign(rig, CHALLENGE);
}

static int
wrap_after_reset(const struct rig *rig)
{
	idl_licence_reacquired(rig->licence, true);
	return wrap(rig, &read_dg1);
}

static const struct entry_point {
	const char *name;
	int (*call)(const struct rig *rig);
} entry_points[] = {
	{"read", read_dg11},
	{"inspect", inspect},
	{"active_key", get_key},
	{"sign", sign_challenge},
	{"wrap", wrap_after_reset},
};

static void
the_login_is_wiped_when_a_call_finds_the_card_gone(void **state)
{
	const struct entry_point *row = *state;
	struct rig *rig = rig_new(SMALL);
	const struct idl_dossier *dossier;

	assert_ok(rig_login(rig, NULL));
	dossier = rig_dossier(rig);
	rig_switch(rig, "fault=removed fault-every=1");
	assert_int_equal(row->call(rig), IDL_ERR_REMOVED);
	assert_null(idl_licence_dossier(rig->licence));
	assert_null(dossier->files[IDL_EF_SOD].bytes.data);
	rig_free(rig);
}

static void
a_login_does_not_stand_for_another_input(void **state)
{
	struct rig *rig = rig_new(SMALL);

	(void)state;
	assert_ok(rig_login(rig, NULL));
	assert_ok(rig_login(rig, ""));
	assert_int_equal(rig_login(rig, "1WRONG"), IDL_ERR_REJECTED);
	assert_null(idl_licence_dossier(rig->licence));
	rig_free(rig);
}

static void
a_challenge_of_another_length_is_not_sent(void **state)
{
	struct rig *rig = rig_new(SMALL);

	(void)state;
	assert_ok(rig_login(rig, NULL));
	sim_chip_restart_counts(rig->chip);
	assert_int_equal(sign(rig, hex("01020304050607")), IDL_ERR_ARGUMENT);
	assert_int_equal(rig_counts(rig).commands, 0);
	assert_ok(sign(rig, CHALLENGE));
	rig_free(rig);
}

static void
a_group_without_a_hash_is_not_read(void **state)
{
	struct rig *rig = rig_new(SMALL);

	(void)state;
	assert_ok(rig_login(rig, NULL));
	assert_int_equal(read_file(rig, IDL_DG5), IDL_ERR_NOT_FOUND);
	assert_string_equal(rig_explain(rig, IDL_ERR_NOT_FOUND), "EF.SOD does not list DG5");
	rig_replace(rig, IDL_EF_SOD, hex("7700"));
	rig_restart(rig);
	assert_ok(rig_login(rig, NULL));
	assert_int_equal(read_file(rig, IDL_DG1), IDL_ERR_MALFORMED);
	rig_free(rig);
}

static void
require_authentic_stops_a_users_own_read(void **state)
{
	struct rig *rig = rig_new(SMALL "forge=clone");

	(void)state;
	rig_set(rig, "require_authentic", "true");
	assert_ok(rig_login(rig, NULL));
	assert_int_equal(wrap(rig, &read_dg1), IDL_ERR_NOT_AUTHENTIC);
	assert_ok(wrap(rig, &(struct idl_apdu){.ins = IDL_INS_GET_CHALLENGE, .le = 8}));
	rig_free(rig);
}

static void
require_authentic_needs_a_verdict_on_all_groups(void **state)
{
	struct rig *rig = rig_new(SMALL);

	(void)state;
	rig_replace(rig, IDL_DG11, hex("6D03 800141"));
	rig_set(rig, "require_authentic", "true");
	assert_ok(rig_login(rig, NULL));
	assert_ok(idl_licence_inspect(rig->licence, IDL_BIT(IDL_DG1)));
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_AUTHENTIC);
	assert_int_equal(read_file(rig, IDL_DG1), IDL_ERR_NOT_AUTHENTIC);
	rig_free(rig);
}

static void
a_flag_takes_no_other_word(void **state)
{
	struct idl_settings settings = {.require_authentic = true};
	struct idl_why why;

	(void)state;
	assert_int_equal(idl_settings_set(&settings, "require_authentic", "ture", &why), IDL_ERR_ARGUMENT);
	assert_true(settings.require_authentic);
}

static int
examine(struct rig *rig, struct idl_resume *resume)
{
	struct idl_input input;
	struct idl_why why;
	int r;

	assert_int_equal(rig_login(rig, ""), IDL_ERR_LOCKED);
	assert_ok(idl_input_parse(sim_card_get(&rig->card, SIM_MRZ_FILE), &input, &why));
	r = idl_licence_examine(rig->licence, &input, RIG_ALL_FILES, resume);
	idl_input_free(&input);
	return r;
}

static void
examines_without_a_resume(void **state)
{
	struct rig *rig = rig_new(SMALL);

	(void)state;
	assert_ok(examine(rig, NULL));
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_AUTHENTIC);
	rig_free(rig);
}

static void
leaves_out_a_terminal_authentication_that_is_too_slow(void **state)
{
	struct rig *rig = rig_new(SMALL "terminal=ecdsa-sha256:12");
	struct idl_resume resume = {0};

	(void)state;
	resume.drops.too_slow[IDL_SLOW_TERMINAL_AUTHENTICATION].error = IDL_ERR_REMOVED;
	assert_ok(examine(rig, &resume));
	assert_contains(rig_check(rig, IDL_CHECK_TERMINAL)->reason, "lost each time at the same step");
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_AUTHENTIC);
	idl_resume_free(&resume);
	rig_free(rig);
}

static void
a_denied_signature_is_not_kept_for_a_saved_folder(void **state)
{
	struct rig *rig = rig_new(SMALL "chip=none");

	(void)state;
	assert_ok(rig_inspect(rig));
	assert_int_equal(rig_dossier(rig)->challenge.len, IDL_CHALLENGE_LEN);
	rig_switch(rig, "signature=refused");
	rig_restart(rig);
	assert_ok(rig_inspect(rig));
	assert_int_equal(rig_check(rig, IDL_CHECK_ACTIVE)->result, IDL_FAILED);
	assert_int_equal(rig_dossier(rig)->challenge.len, 0);
	rig_free(rig);
}

static void
a_key_seed_is_never_sent_as_the_password_of_pace(void **state)
{
	struct rig *rig = rig_new(SMALL "access=pace-only");

	(void)state;
	assert_int_equal(rig_login(rig, "seed:000102030405060708090A0B0C0D0E0F"), IDL_ERR_UNSUPPORTED);
	assert_int_equal(rig_counts(rig).attempts, 0);
	rig_free(rig);
}

static const struct explanation {
	const char *switches;
	enum idl_check_id check;
	const char *reason;
} explanations[] = {
	{"chip=none forge=altered-sod", IDL_CHECK_CHIP, "DG14"},
	{"chip=none", IDL_CHECK_CHIP, "has no key for Chip Authentication"},
	{"", IDL_CHECK_TERMINAL, "does not use it"},
	{"terminal=ecdsa-sha256:12 terminal-info=no kat=only", IDL_CHECK_TERMINAL,
		"needs Chip Authentication first"},
};

static void
says_why_a_protocol_was_skipped(void **state)
{
	const struct explanation *row = *state;
	struct rig *rig = rig_new(format(SMALL "%s", row->switches));

	assert_ok(rig_inspect(rig));
	assert_int_equal(rig_check(rig, row->check)->result, IDL_SKIPPED);
	assert_contains(rig_check(rig, row->check)->reason, row->reason);
	rig_free(rig);
}

static void
ef_cvca_explains_a_lock_that_dg14_does_not_announce(void **state)
{
	struct rig *rig = rig_new(SMALL "terminal=ecdsa-sha256:12 terminal-info=no");

	(void)state;
	idl_list_free(&rig->settings.terminal_certificates);
	idl_buf_free(&rig->settings.terminal_key);
	assert_ok(rig_login(rig, NULL));
	assert_int_equal(read_file(rig, IDL_DG7), IDL_ERR_LOCKED);
	assert_contains(rig_explain(rig, IDL_ERR_LOCKED),
		"without Terminal Authentication: no terminal certificates");
	rig_free(rig);
}

static const struct signature {
	const char *name, *switches;
	size_t len;      /* to which the answer is padded, or cut */
	uint8_t der_len; /* if this is set, the answer starts as a SEQUENCE of that length */
	enum idl_result result;
} signatures[] = {
	{"a plain one with bytes after it", "", 70, 0, IDL_PASSED},
	{"a whole DER one that is short and wrong", "", 8, 6, IDL_FAILED},
	{"a DER one that is cut to Le", "signature-le=exact", 64, 70, IDL_SKIPPED},
};

static void
resize_signature(void *arg, const struct idl_apdu *command, struct idl_answer *answer)
{
	const struct signature *const *row = arg;

	if (command->ins != IDL_INS_INTERNAL_AUTHENTICATE || answer->sw != IDL_SW_OK)
		return;
	idl_buf_extend(&answer->data, (*row)->len);
	idl_buf_truncate(&answer->data, (*row)->len);
	if ((*row)->der_len != 0) {
		answer->data.data[0] = IDL_TAG_SEQUENCE;
		answer->data.data[1] = (*row)->der_len;
	}
}

static void
only_a_whole_signature_can_be_wrong(void **state)
{
	const struct signature *row = *state;
	struct rig *rig = rig_new(format(SMALL "chip=none %s", row->switches));

	sim_chip_tamper(rig->chip, resize_signature, &row);
	assert_ok(rig_inspect(rig));
	assert_int_equal(rig_check(rig, IDL_CHECK_ACTIVE)->result, row->result);
	rig_free(rig);
}

static void
an_endless_signature_leaves_the_chip_unproven(void **state)
{
	struct rig *rig = rig_new(SMALL "chip=none");
	struct idl_public_key key;

	(void)state;
	assert_ok(rig_login(rig, NULL));
	assert_ok(idl_licence_active_key(rig->licence, &key));
	idl_public_key_free(&key);
	rig_switch(rig, "attack=endless");
	assert_int_equal(sign(rig, CHALLENGE), IDL_ERR_UNSUPPORTED);
	rig_free(rig);
}

/* The proof is right, so only the broken signature of the file that has its key keeps it from passing. */
static void
pace_cam_takes_no_key_from_an_altered_card_security(void **state)
{
	struct rig *rig = rig_new(SMALL "pace=ecdh-cam-aes128:12 chip=none chip-info=no active=none");
	struct idl_buf altered = {0};

	(void)state;
	assert_ok(rig_inspect(rig));
	assert_int_equal(rig_check(rig, IDL_CHECK_CHIP)->result, IDL_PASSED);
	idl_buf_add(&altered, sim_card_file(&rig->card, IDL_EF_CARD_SECURITY));
	altered.data[altered.len - 1] ^= 1;
	rig_replace(rig, IDL_EF_CARD_SECURITY, keep(&altered));
	rig_restart(rig);
	assert_ok(rig_inspect(rig));
	assert_int_not_equal(rig_check(rig, IDL_CHECK_CHIP)->result, IDL_PASSED);
	rig_free(rig);
}

static const struct selection {
	const char *name, *commands[2], *answer; /* to a read of one byte of the current file */
} selections[] = {
	{"DG1 by SELECT", {"00A4020C020001"}, "61 9000"},
	{"DG1 by its short EF identifier", {"00B0810001"}, "61 9000"},
	{"DG1 by an odd read", {"00B1000103 540100 03"}, "61 9000"},
	{"EF.CardAccess in the master file", {"00A4000C023F00", "00A4020C02011C"}, "31 9000"},
	{"an odd read of an absent file whose P1 is that of SELECT by name", {"00B1040103 540100 03"},
		"6986"},
	{"no file", {NULL}, "6986"},
};

static void
a_users_selection_outlasts_our_own_commands(void **state)
{
	const struct selection *row = *state;
	struct rig *rig = rig_new(SMALL);
	size_t commands;

	assert_ok(rig_login(rig, NULL));
	for (size_t i = 0; i < IDL_COUNT(row->commands) && row->commands[i] != NULL; i++)
		rig_pass_through(rig, row->commands[i]);
	idl_licence_reacquired(rig->licence, true);
	assert_ok(read_file(rig, IDL_DG11));
	assert_span_equal(rig_pass_through(rig, "00B0000001"), hex(row->answer));
	commands = rig_counts(rig).commands;
	rig_pass_through(rig, "00B0000001");
	assert_int_equal(rig_counts(rig).commands, commands + 1);
	rig_free(rig);
}

static void
a_command_to_a_chip_without_keys_is_left_as_it_is(void **state)
{
	struct rig *rig = rig_new(SMALL "access=none chip=none");
	struct idl_buf command = {0};

	(void)state;
	assert_ok(rig_login(rig, NULL));
	assert_ok(idl_licence_wrap(rig->licence, &read_dg1, &command));
	assert_int_equal(keep(&command).len, 0);
	rig_free(rig);
}

/* Turns PACE's version from 2 into 1, with which it still runs, in the first EF.CardAccess that is read. */
static void
damage_card_access_once(void *arg, const struct idl_apdu *command, struct idl_answer *answer)
{
	struct idl_span version = hex("020102 02010C");
	bool *damaged = arg;
	uint8_t *found;

	if (*damaged || command->ins != IDL_INS_READ_BINARY || answer->data.len == 0)
		return;
	assert_non_null(found = memmem(answer->data.data, answer->data.len, version.data, version.len));
	found[2] = 1;
	*damaged = true;
}

static void
a_login_starts_over_if_noise_had_changed_card_access(void **state)
{
	struct rig *rig = rig_new(SMALL);
	bool damaged = false;

	(void)state;
	sim_chip_tamper(rig->chip, damage_card_access_once, &damaged);
	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_counts(rig).sessions, 2);
	rig_free(rig);
}

static void
drop_leading_zero(void *arg, const struct idl_apdu *command, struct idl_answer *answer)
{
	struct idl_span signature = idl_buf_span(&answer->data);
	struct idl_buf shorter = {0};
	bool *dropped = arg;

	if (command->ins != IDL_INS_INTERNAL_AUTHENTICATE || !idl_take_prefix(&signature, IDL_BYTES(0)))
		return;
	idl_buf_add(&shorter, signature);
	idl_buf_free(&answer->data);
	idl_buf_move(&answer->data, &shorter);
	*dropped = true;
}

/* With a modulus of 1025 bits, at least every second signature starts with a zero byte. */
static void
an_rsa_signature_needs_no_leading_zero(void **state)
{
	struct rig *rig = rig_new(SMALL "chip=none active=rsa-sha256:1025");
	bool dropped = false;

	(void)state;
	assert_ok(rig_inspect(rig));
	sim_chip_tamper(rig->chip, drop_leading_zero, &dropped);
	for (int tries = 0; tries < 64 && !dropped; tries++) {
		sim_chip_restart_counts(rig->chip);
		assert_ok(sign(rig, CHALLENGE));
		assert_int_equal(rig_counts(rig).commands, 1);
	}
	assert_true(dropped);
	rig_free(rig);
}

static void
a_logout_that_gets_no_answer_resets_the_card(void **state)
{
	struct rig *rig = rig_new(SMALL);

	(void)state;
	assert_ok(rig_login(rig, NULL));
	sim_chip_restart_counts(rig->chip);
	rig_switch(rig, "fault=lost fault-at=1");
	idl_licence_logout(rig->licence);
	assert_int_equal(rig_counts(rig).resets, 1);
	assert_false(rig_counts(rig).in_session);
	rig_free(rig);
}

/* The licence keeps a copy of the transport, so a test changes the link after the login through this. */
static int (*transmit)(void *chip, struct idl_span command, struct idl_answer *answer);

static int
transmit_as_set(void *chip, struct idl_span command, struct idl_answer *answer)
{
	return transmit(chip, command, answer);
}

static void
log_in_over_changeable_link(struct rig *rig)
{
	transmit = sim_chip_transmit;
	rig->transport.transmit = transmit_as_set;
	assert_ok(rig_login(rig, NULL));
}

static int
forbid_plain_reads(void *chip, struct idl_span command, struct idl_answer *answer)
{
	assert_false(idl_span_starts(command, IDL_BYTES(0, IDL_INS_READ_BINARY)));
	return sim_chip_transmit(chip, command, answer);
}

static int
run_out_of_memory(void *chip, struct idl_span command, struct idl_answer *answer)
{
	(void)chip;
	(void)command;
	(void)answer;
	return IDL_ERR_MEMORY;
}

/* The error comes while the application is selected again, and takes the session keys with it. */
static void
no_file_is_read_in_the_clear_after_an_error_of_the_host(void **state)
{
	struct rig *rig = rig_new(SMALL "access=none plain=run");

	(void)state;
	log_in_over_changeable_link(rig);
	rig_pass_through(rig, "00A4000C023F00");
	transmit = run_out_of_memory;
	assert_int_equal(read_file(rig, IDL_DG11), IDL_ERR_MEMORY);
	transmit = forbid_plain_reads;
	assert_ok(read_file(rig, IDL_DG11));
	rig_free(rig);
}

static void
no_file_is_read_in_the_clear_after_terminal_authentication_ends_the_session(void **state)
{
	struct rig *rig = rig_new(SMALL "terminal=ecdsa-sha256:12");

	(void)state;
	log_in_over_changeable_link(rig);
	rig_switch(rig, "binding=wrong errors=bare");
	idl_licence_reacquired(rig->licence, true);
	transmit = forbid_plain_reads;
	assert_ok(read_file(rig, IDL_DG11));
	assert_int_equal(rig_check(rig, IDL_CHECK_TERMINAL)->result, IDL_FAILED);
	rig_free(rig);
}

static unsigned int selects_to_lose;

static int
lose_selects_of_files(void *chip, struct idl_span command, struct idl_answer *answer)
{
	int r = sim_chip_transmit(chip, command, answer);

	if (selects_to_lose == 0 ||
		!idl_span_starts(command, IDL_BYTES(IDL_CLA_SM, IDL_INS_SELECT, IDL_P1_FILE)))
		return r;
	selects_to_lose--;
	return IDL_ERR_TRANSMIT;
}

static void
a_chip_that_answers_under_a_mac_between_faults_is_not_reset(void **state)
{
	struct rig *rig = rig_new(SMALL "chip=none");

	(void)state;
	log_in_over_changeable_link(rig);
	rig_pass_through(rig, "00A4020C020001");
	assert_ok(read_file(rig, IDL_DG11));
	sim_chip_restart_counts(rig->chip);
	selects_to_lose = IDL_FAULTS_BEFORE_RESET + 1;
	transmit = lose_selects_of_files;
	assert_span_equal(rig_pass_through(rig, "00B0000001"), hex("61 9000"));
	assert_int_equal(selects_to_lose, 0);
	assert_int_equal(rig_counts(rig).resets, 0);
	rig_free(rig);
}

static void
refuse_application_in_first_session(void *rig, const struct idl_apdu *command, struct idl_answer *answer)
{
	if (command->ins == IDL_INS_SELECT && command->p1 == IDL_P1_APPLICATION &&
		rig_counts(rig).sessions == 1) {
		idl_buf_free(&answer->data);
		answer->sw = IDL_SW_NOT_FOUND;
	}
}

static void
a_refused_application_is_not_taken_for_a_refused_file(void **state)
{
	struct rig *rig = rig_new(SMALL);

	(void)state;
	assert_ok(rig_login(rig, NULL));
	rig_pass_through(rig, "00A4000C023F00");
	sim_chip_tamper(rig->chip, refuse_application_in_first_session, rig);
	assert_ok(read_file(rig, IDL_DG11));
	assert_int_equal(rig_counts(rig).sessions, 2);
	rig_free(rig);
}

int
main(void)
{
	add_test(a_locked_licence_gives_nothing);
	add_test(a_removed_card_gives_nothing);
	add_cases(the_login_is_wiped_when_a_call_finds_the_card_gone, entry_points);
	add_test(a_login_does_not_stand_for_another_input);
	add_test(a_challenge_of_another_length_is_not_sent);
	add_test(a_group_without_a_hash_is_not_read);
	add_test(require_authentic_stops_a_users_own_read);
	add_test(require_authentic_needs_a_verdict_on_all_groups);
	add_test(a_flag_takes_no_other_word);
	add_test(examines_without_a_resume);
	add_test(leaves_out_a_terminal_authentication_that_is_too_slow);
	add_test(a_denied_signature_is_not_kept_for_a_saved_folder);
	add_test(a_key_seed_is_never_sent_as_the_password_of_pace);
	add_cases(says_why_a_protocol_was_skipped, explanations);
	add_test(ef_cvca_explains_a_lock_that_dg14_does_not_announce);
	add_cases(only_a_whole_signature_can_be_wrong, signatures);
	add_test(an_endless_signature_leaves_the_chip_unproven);
	add_test(pace_cam_takes_no_key_from_an_altered_card_security);
	add_cases(a_users_selection_outlasts_our_own_commands, selections);
	add_test(a_command_to_a_chip_without_keys_is_left_as_it_is);
	add_test(a_login_starts_over_if_noise_had_changed_card_access);
	add_test(an_rsa_signature_needs_no_leading_zero);
	add_test(a_logout_that_gets_no_answer_resets_the_card);
	add_test(no_file_is_read_in_the_clear_after_an_error_of_the_host);
	add_test(no_file_is_read_in_the_clear_after_terminal_authentication_ends_the_session);
	add_test(a_chip_that_answers_under_a_mac_between_faults_is_not_reset);
	add_test(a_refused_application_is_not_taken_for_a_refused_file);
	return run_added_tests();
}
