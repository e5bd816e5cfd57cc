/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Chips that stray from the standards in the ways that docs/chips.md lists. */

#include "lds/tags.h"
#include "tests/unit/rig.h"

static const char *const odd_chips[] = {
	"select-mf=6982",
	"select-mf=6a81",
	"select-mf=6a86",
	"select-mf=6a87",
	"select-mf=empty",
	"select-mf=6982 access=bap",
	"sfi=6a82",
	"sfi=6a81",
	"sfi=6b00",
	"sfi=6986",
	"sfi=forgets",
	"sfi=6a82 errors=bare access=bap",
	"sfi=6b00 end-of-file=6b00 max-read=100 errors=bare",
	"padding=300",
	"padding=1 end-of-file=6b00",
	"hidden=yes access=pace-only",
	"hidden=yes access=pace-only encoding=iso end-of-file=6c",
	"access=pace-only",
	"parameter-id=required",
	"leading-zero=yes",
	"leading-zero=yes pace=dh-gm-aes128:0",
	"pace=dh-im-aes256:0 access=pace-only",
	"chip-info=no chip=ecdh-3des:12",
	"active=ecdsa-sha256:15 active-info=no",
	"signature=der",
	"active=rsa-sha256:2048",
	"active=rsa-sha256:2048 long-answer=pieces",
	"active=rsa-sha256:2048 long-answer=cut long-reader",
	"active=rsa-sha256:2048 long-answer=6700 long-reader errors=bare",
	"active=rsa-sha256:2048 signature=no-65536 long-reader",
	"active=rsa-sha256:2048 extended=no long-reader",
	"active=rsa-sha256:1024 signature=no-65536 long-reader",
	"answer-limit=100",
	"answer-limit=100 long-answer=pieces",
	"answer-limit=100 access=none chip=none",
	"extended=declared long-reader",
	"extended=atr long-reader access=bap",
	"extended=refused long-reader",
	"extended=mute long-reader",
	"extended=declared",
	"extended=declared long-reader end-of-file=6b00",
	"extended=declared long-reader end-of-file=6c errors=bare",
	"extended=declared long-reader max-read=1000 too-long=fewer",
	"extended=declared long-reader max-read=192",
	"groups=1,6 sizes=DG6:200000",
	"groups=1,6 sizes=DG6:200000 extended=declared long-reader",
	"groups=1,6 sizes=DG6:32770 access=bap chip=none end-of-file=6b00",
	"groups=1,6 sizes=DG6:70000 access=none chip=none max-read=128 too-long=6c",
	"groups=1,6 sizes=DG6:1048576 extended=declared long-reader",
};

static const char *const ends_of_file[] = {"9000", "6282", "6282-empty", "6c", "6b00", "6700"};

/* Each way to end a file, with each way to refuse a length, each way to say so, and each kind of link. */
static void
reads_whatever_ends_a_file(void **state)
{
	static const char *const limits[] = {"max-read=0", "max-read=192 too-long=6700",
		"max-read=200 too-long=6c", "max-read=100 too-long=6f00", "max-read=57 too-long=fewer"};
	static const char *const errors[] = {"protected", "bare", "fatal"};
	static const char *const links[] = {"access=pace", "access=bap chip=none", "access=none chip=none"};

	for (size_t link = 0; link < IDL_COUNT(links); link++) {
		struct rig *rig = rig_new(
			format(RIG_QUICK "end-of-file=%s %s", *(const char *const *)*state, links[link]));

		for (size_t i = 0; i < IDL_COUNT(limits) * IDL_COUNT(errors); i++) {
			rig_switch(rig,
				format("%s errors=%s", limits[i / IDL_COUNT(errors)],
					errors[i % IDL_COUNT(errors)]));
			rig_restart(rig);
			rig_expect_authentic(rig, 0);
			assert_int_equal(rig_dossier(rig)->chip, IDL_CHIP_GENUINE);
		}
		rig_free(rig);
	}
}

static const char *const refusers[] = {
	"max-read=192",
	"max-read=200 too-long=6c access=bap",
	"max-read=64 errors=bare",
	"extended=refused long-reader",
	"end-of-file=6b00",
	"end-of-file=6c access=bap",
};

static void
asks_for_no_refused_size_again(void **state)
{
	struct rig *rig = rig_new(format(RIG_QUICK "groups=1,5,6,11,12 %s", *(const char *const *)*state));

	rig_expect_authentic(rig, 0);
	assert_in_range(rig_counts(rig).refused_lengths, 1, 6);
	idl_licence_logout(rig->licence);
	sim_chip_restart_counts(rig->chip);
	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_counts(rig).refused_lengths, 0);
	rig_free(rig);
}

static const char *const stale_sessions[] = {"plain=6987", "plain=6982", "plain=6988 encoding=iso",
	"plain=run", "plain=6982 encoding=iso access=bap"};

static void
finds_a_chip_in_another_programs_session(void **state)
{
	struct rig *rig = rig_new(format(RIG_QUICK "reset=no atr=random %s", *(const char *const *)*state));

	assert_ok(rig_login(rig, NULL));
	idl_licence_free(&rig->licence);
	assert_ok(sim_chip_reset(rig->chip));
	rig->transport.atr = sim_chip_atr(rig->chip);
	assert_true(rig_counts(rig).in_session);
	rig_expect_authentic(rig, 0);
	rig_free(rig);
}

static void
add_profile(struct rig *rig, struct idl_profile profile, struct idl_span aid)
{
	struct idl_why why;

	for (; profile.aid_len < aid.len; profile.aid_len++)
		profile.aid[profile.aid_len] = aid.data[profile.aid_len];
	assert_ok(idl_profiles_add(&rig->profiles, &profile, &why));
}

static void
a_forced_profile_names_a_hidden_application(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "hidden=no-dir access=pace-only encoding=iso");
	struct idl_why why;

	(void)state;
	assert_int_equal(rig_login(rig, NULL), IDL_ERR_NO_LICENCE);
	add_profile(rig, (struct idl_profile){.name = "iso"}, idl_aid_iso);
	assert_ok(idl_profiles_force(&rig->profiles, "iso", &why));
	rig_restart(rig);
	rig_expect_authentic(rig, 0);
	rig_free(rig);
}

static void
a_profile_brings_an_application_and_a_read_limit(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "aid=A00000099901 access=bap max-read=96");

	(void)state;
	add_profile(rig, (struct idl_profile){.name = "utopia", .country = "UTO", .max_read = 96},
		hex("A00000099901"));
	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_counts(rig).refused_lengths, 0);
	rig_free(rig);
}

static void
a_refusal_of_bap_is_no_wrong_input(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "access=pace-only pace=dh-gm-aes128:1");

	(void)state;
	assert_int_equal(rig_login(rig, NULL), IDL_ERR_UNSUPPORTED);
	assert_contains(rig_explain(rig, IDL_ERR_UNSUPPORTED), "does not offer BAP (status 6A88)");
	assert_contains(rig_explain(rig, IDL_ERR_UNSUPPORTED), "need extended length");
	rig_free(rig);
}

static const struct doubt {
	const char *switches, *reason;
} doubts[] = {
	{"chip=none active=rsa-sha256:2048 long-answer=cut", "needs extended length"},
	{"active=none chip=dh-aes128:1 chaining=no", "needs extended length"},
	{"groups=1,6 sizes=DG6:40000 odd-read=no",
		"DG6: the chip refused a command (status 6D00 at offset 32781)"},
};

/* What the reader cannot do with a chip is neither a forgery nor a success. */
static void
what_cannot_be_done_leaves_the_licence_unverified(void **state)
{
	const struct doubt *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->switches));

	assert_ok(rig_inspect(rig));
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_UNVERIFIED);
	assert_contains(rig_dossier(rig)->reason, row->reason);
	assert_int_equal(rig_dossier(rig)->files[IDL_DG1].state, IDL_VERIFIED);
	rig_free(rig);
}

static void
forbid_internal_authenticate(void *unused, const struct idl_apdu *command, struct idl_answer *answer)
{
	(void)unused;
	(void)answer;
	assert_int_not_equal(command->ins, IDL_INS_INTERNAL_AUTHENTICATE);
}

static void
asks_for_no_signature_without_a_key(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "active=none chip=none");

	(void)state;
	sim_chip_tamper(rig->chip, forbid_internal_authenticate, NULL);
	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_check(rig, IDL_CHECK_ACTIVE)->result, IDL_SKIPPED);
	assert_int_equal(rig_dossier(rig)->chip, IDL_CHIP_UNPROVEN);
	rig_free(rig);
}

static const struct length_setting {
	const char *name, *switches, *setting;
	bool extended;
} length_settings[] = {
	{"auto, undeclared", "long-reader", "auto", false},
	{"auto, declared", "long-reader extended=declared", "auto", true},
	{"on", "", "on", true},
	{"off", "long-reader extended=declared", "off", false},
};

static void
extends_length_as_set(void **state)
{
	const struct length_setting *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->switches));

	rig_set(rig, "extended_length", row->setting);
	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_counts(rig).extended_commands > 0, row->extended);
	rig_free(rig);
}

static void
reads_each_file_once_and_on_demand(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "groups=1,6");
	size_t before, size = sim_card_file(&rig->card, IDL_DG6).len;
	struct idl_span bytes;

	(void)state;
	assert_ok(rig_login(rig, NULL));
	before = rig_counts(rig).bytes_read;
	assert_true(before < size);
	assert_ok(idl_licence_read(rig->licence, IDL_DG6, &bytes));
	assert_ok(rig_login(rig, NULL));
	assert_ok(idl_licence_read(rig->licence, IDL_DG6, &bytes));
	assert_int_equal(rig_counts(rig).bytes_read, before + size);
	rig_free(rig);
}

static void
a_card_that_takes_any_aid_is_no_licence_by_a_card_access_without_pace(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "any-aid=yes");

	(void)state;
	assert_int_equal(rig_login(rig, ""), IDL_ERR_LOCKED);
	/* The only entry is for Chip Authentication. */
	rig_replace(rig, IDL_EF_CARD_ACCESS, hex("3111 300F 060A04007F00070202030202 020101"));
	rig_restart(rig);
	assert_int_equal(rig_login(rig, ""), IDL_ERR_NO_LICENCE);
	rig_free(rig);
}

/* Each row changes one tag in the only template of EF.DIR. */
static const struct directory_tag {
	const char *name;
	size_t offset;
	uint8_t tag;
	int result;
} directory_tags[] = {
	{"an application template", 0, IDL_TAG_APPLICATION, IDL_ERR_LOCKED},
	{"a discretionary template", 0, 0x73, IDL_ERR_NO_LICENCE},
	{"a label in the place of the AID", 2, 0x50, IDL_ERR_NO_LICENCE},
};

static void
change_directory_tag(void *arg, const struct idl_apdu *command, struct idl_answer *answer)
{
	const struct directory_tag *const *row = arg;

	(void)command;
	if (answer->data.len > (*row)->offset && answer->data.data[0] == IDL_TAG_APPLICATION)
		answer->data.data[(*row)->offset] = (*row)->tag;
}

static void
ef_dir_names_a_licence_only_by_the_aid_of_an_application_template(void **state)
{
	const struct directory_tag *row = *state;
	struct rig *rig = rig_new(RIG_QUICK "hidden=yes access=pace-only");

	sim_chip_tamper(rig->chip, change_directory_tag, &row);
	assert_int_equal(rig_login(rig, ""), row->result);
	rig_free(rig);
}

static void
lose_first_record(void *arg, const struct idl_apdu *command, struct idl_answer *answer)
{
	bool *lost = arg;

	if (*lost || command->ins != IDL_INS_READ_RECORD)
		return;
	idl_buf_free(&answer->data);
	answer->sw = IDL_SW_AUTHENTICATION_FAILED;
	*lost = true;
}

static void
a_status_that_a_reader_makes_up_does_not_end_ef_dir(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "hidden=yes access=pace-only dir-structure=records");
	bool lost = false;

	(void)state;
	rig->detection = IDL_DETECT_QUICKLY;
	sim_chip_tamper(rig->chip, lose_first_record, &lost);
	assert_int_equal(rig_login(rig, ""), IDL_ERR_LOCKED);
	assert_true(lost);
	rig_free(rig);
}

static void
refuse_reads_and_forbid_records(void *unused, const struct idl_apdu *command, struct idl_answer *answer)
{
	(void)unused;
	assert_int_not_equal(command->ins, IDL_INS_READ_RECORD);
	if (command->ins != IDL_INS_SELECT) {
		idl_buf_free(&answer->data);
		answer->sw = IDL_SW_WRONG_P1P2;
	}
}

static void
asks_for_records_only_if_ef_dir_is_refused_for_its_structure(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "hidden=yes access=pace-only");

	(void)state;
	sim_chip_tamper(rig->chip, refuse_reads_and_forbid_records, NULL);
	assert_int_equal(rig_login(rig, ""), IDL_ERR_NO_LICENCE);
	rig_free(rig);
}

/* This chip gives the rest of a long file only to odd reads. The licence is the last entry of its EF.DIR. */
#define LONG_DIRECTORY_BY_ODD_READS \
	RIG_QUICK "hidden=yes access=pace-only dir-entries=40 ef-forms=none sfi=forgets "

static void
finds_a_licence_at_the_end_of_a_long_ef_dir_by_odd_reads(void **state)
{
	struct rig *rig =
		rig_new(format(LONG_DIRECTORY_BY_ODD_READS "end-of-file=%s", *(const char *const *)*state));

	rig->detection = IDL_DETECT_QUICKLY;
	assert_int_equal(rig_login(rig, ""), IDL_ERR_LOCKED);
	assert_in_range(rig_counts(rig).commands, 1, 50);
	rig_free(rig);
}

static void
refuse_second_odd_read(void *arg, const struct idl_apdu *command, struct idl_answer *answer)
{
	size_t *reads = arg;

	assert_int_not_equal(command->ins, IDL_INS_READ_RECORD);
	if (command->ins == IDL_INS_READ_BINARY_ODD && answer->data.len > 0 && ++*reads == 2) {
		idl_buf_free(&answer->data);
		answer->sw = IDL_SW_OTHER_STRUCTURE;
	}
}

static void
one_6981_for_a_read_that_has_worked_does_not_turn_ef_dir_into_records(void **state)
{
	struct rig *rig = rig_new(LONG_DIRECTORY_BY_ODD_READS);
	size_t reads = 0;

	(void)state;
	rig->detection = IDL_DETECT_QUICKLY;
	sim_chip_tamper(rig->chip, refuse_second_odd_read, &reads);
	assert_int_equal(rig_login(rig, ""), IDL_ERR_LOCKED);
	assert_true(reads > 2);
	rig_free(rig);
}

/* The EU's AID is the first that detection selects, and ISO's is the second. */
static const struct denied_aid {
	const char *name;
	bool is_first;
	size_t selects;
} denied_aids[] = {{"the first", true, 3}, {"the second", false, 2}};

struct aid_counter {
	struct idl_span denied;
	size_t selects;
};

static void
deny_one_aid(void *arg, const struct idl_apdu *command, struct idl_answer *answer)
{
	struct aid_counter *counter = arg;

	if (command->ins != IDL_INS_SELECT || command->p1 != IDL_P1_APPLICATION)
		return;
	counter->selects++;
	if (idl_span_equal(command->data, counter->denied))
		answer->sw = IDL_SW_DENIED;
}

/* Only the very first command can have been denied because it ended an old session. */
static void
a_denied_aid_is_selected_again_only_if_it_came_first(void **state)
{
	const struct denied_aid *row = *state;
	struct rig *rig = rig_new(RIG_QUICK "aid=A00000099901");
	struct aid_counter counter = {row->is_first ? idl_aid_eu : idl_aid_iso};

	rig->detection = IDL_DETECT_QUICKLY;
	sim_chip_tamper(rig->chip, deny_one_aid, &counter);
	assert_int_equal(rig_login(rig, ""), IDL_ERR_NO_LICENCE);
	assert_int_equal(counter.selects, row->selects);
	rig_free(rig);
}

static void
sign_only_for_the_longest_le(void *unused, const struct idl_apdu *command, struct idl_answer *answer)
{
	(void)unused;
	if (command->ins == IDL_INS_INTERNAL_AUTHENTICATE && command->le != IDL_EXTENDED_LE) {
		idl_buf_free(&answer->data);
		answer->sw = IDL_SW_WRONG_LENGTH;
	}
}

static void
a_chip_may_sign_only_for_an_le_of_0000(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "chip=none active=rsa-sha256:2048 long-reader");

	(void)state;
	sim_chip_tamper(rig->chip, sign_only_for_the_longest_le, NULL);
	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_check(rig, IDL_CHECK_ACTIVE)->result, IDL_PASSED);
	rig_free(rig);
}

/* The reader is too short for this suite, so EF.CardAccess is read again before BAP runs. */
static void
reads_card_access_again_from_a_chip_that_refuses_every_select_mf(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "mf-forms=none pace=dh-gm-aes128:1");

	(void)state;
	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_dossier(rig)->access, IDL_ACCESS_BAP);
	assert_int_equal(rig_check(rig, IDL_CHECK_CARD_ACCESS)->result, IDL_PASSED);
	rig_free(rig);
}

static void
a_chip_without_ef_com_does_not_withhold_it(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK);

	(void)state;
	rig_replace(rig, IDL_EF_COM, IDL_EMPTY);
	rig_expect_authentic(rig, 0);
	assert_false(rig_dossier(rig)->files[IDL_EF_COM].withheld);
	assert_int_equal(rig_counts(rig).sessions, 1);
	rig_free(rig);
}

/* The terminal has the right to both groups, and DG14 does not announce Terminal Authentication. */
static void
a_lock_on_dg7_or_dg8_costs_no_further_session(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "terminal=ecdsa-sha256:12 terminal-info=no locked=7,8");

	(void)state;
	rig_expect_authentic(rig, IDL_BIT(IDL_DG7) | IDL_BIT(IDL_DG8));
	assert_int_equal(rig_check(rig, IDL_CHECK_TERMINAL)->result, IDL_PASSED);
	assert_int_equal(rig_counts(rig).sessions, 1);
	rig_free(rig);
}

int
main(void)
{
	add_cases(reads_as_genuine, odd_chips);
	add_cases(reads_whatever_ends_a_file, ends_of_file);
	add_cases(asks_for_no_refused_size_again, refusers);
	add_cases(finds_a_chip_in_another_programs_session, stale_sessions);
	add_test(a_forced_profile_names_a_hidden_application);
	add_test(a_profile_brings_an_application_and_a_read_limit);
	add_test(a_refusal_of_bap_is_no_wrong_input);
	add_cases(what_cannot_be_done_leaves_the_licence_unverified, doubts);
	add_test(asks_for_no_signature_without_a_key);
	add_cases(extends_length_as_set, length_settings);
	add_test(reads_each_file_once_and_on_demand);
	add_test(a_card_that_takes_any_aid_is_no_licence_by_a_card_access_without_pace);
	add_cases(ef_dir_names_a_licence_only_by_the_aid_of_an_application_template, directory_tags);
	add_test(a_status_that_a_reader_makes_up_does_not_end_ef_dir);
	add_test(asks_for_records_only_if_ef_dir_is_refused_for_its_structure);
	add_cases(finds_a_licence_at_the_end_of_a_long_ef_dir_by_odd_reads, ends_of_file);
	add_test(one_6981_for_a_read_that_has_worked_does_not_turn_ef_dir_into_records);
	add_cases(a_denied_aid_is_selected_again_only_if_it_came_first, denied_aids);
	add_test(a_chip_may_sign_only_for_an_le_of_0000);
	add_test(reads_card_access_again_from_a_chip_that_refuses_every_select_mf);
	add_test(a_chip_without_ef_com_does_not_withhold_it);
	add_test(a_lock_on_dg7_or_dg8_costs_no_further_session);
	return run_added_tests();
}
