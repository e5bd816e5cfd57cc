/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One chip takes the place of another that opens with the same input. Only the chips' answers can show it. */

#include "tests/unit/mint.h"
#include "tests/unit/rig.h"

static struct sim_chip *in_reader;

static int
transmit(void *unused, struct idl_span command, struct idl_answer *answer)
{
	(void)unused;
	return sim_chip_transmit(in_reader, command, answer);
}

static int
reset(void *unused)
{
	(void)unused;
	return sim_chip_reset(in_reader);
}

/* Puts a genuine licence into the reader. The clone has all its files and its input, but other keys. */
static struct rig *
licence_and_clone(const char *switches, struct rig **clone)
{
	struct rig *rig = rig_new(format(RIG_QUICK "%s", switches));

	*clone = rig_new(format(RIG_QUICK "%s", switches));
	for (enum idl_file file = IDL_EF_COM; file <= IDL_EF_SOD; file++)
		if (sim_card_file(&rig->card, file).len > 0)
			rig_replace(*clone, file, sim_card_file(&rig->card, file));
	in_reader = rig->chip;
	rig->transport.transmit = transmit;
	rig->transport.reset = reset;
	return rig;
}

/* The swap happens while the caller does not hold the card's lock. */
static void
swap_for(const struct rig *rig, const struct rig *clone)
{
	in_reader = clone->chip;
	idl_licence_reacquired(rig->licence, false);
}

static void
inspect_dg1_as_genuine(struct rig *rig)
{
	assert_ok(rig_login(rig, NULL));
	assert_ok(idl_licence_inspect(rig->licence, IDL_BIT(IDL_DG1)));
	assert_int_equal(rig_dossier(rig)->chip, IDL_CHIP_GENUINE);
}

static const char *const only_active_authentication[] = {
	"chip=none", "chip=none access=bap", "chip=none access=none"};

static void
active_authentication_runs_again_after_a_reconnection(void **state)
{
	struct rig *clone, *rig = licence_and_clone(*(const char *const *)*state, &clone);

	inspect_dg1_as_genuine(rig);
	swap_for(rig, clone);
	assert_ok(rig_inspect(rig));
	assert_int_equal(rig_check(rig, IDL_CHECK_HASHES)->result, IDL_PASSED);
	assert_int_equal(rig_check(rig, IDL_CHECK_ACTIVE)->result, IDL_FAILED);
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_FAILED);
	rig_free(rig);
	rig_free(clone);
}

static void
require_authentic_renews_the_verdict_after_further_commands(void **state)
{
	struct rig *clone, *rig = licence_and_clone(*(const char *const *)*state, &clone);
	struct idl_span bytes;

	rig_set(rig, "require_authentic", "true");
	assert_ok(rig_login(rig, NULL));
	assert_ok(idl_licence_read(rig->licence, IDL_DG1, &bytes));
	swap_for(rig, clone);
	/* EF.COM needs no verdict, and has not been read yet. */
	assert_ok(idl_licence_read(rig->licence, IDL_EF_COM, &bytes));
	assert_int_equal(idl_licence_read(rig->licence, IDL_DG1, &bytes), IDL_ERR_NOT_AUTHENTIC);
	rig_free(rig);
	rig_free(clone);
}

static const char *const with_and_without_dg13[] = {"active=ecdsa-sha256:12", "active=none"};

static void
a_chip_that_no_longer_passes_chip_authentication_is_another_card(void **state)
{
	struct rig *clone, *rig = licence_and_clone(*(const char *const *)*state, &clone);
	struct idl_span bytes;

	inspect_dg1_as_genuine(rig);
	swap_for(rig, clone);
	assert_int_equal(idl_licence_read(rig->licence, IDL_DG11, &bytes), IDL_ERR_REMOVED);
	assert_contains(rig_explain(rig, IDL_ERR_REMOVED), "no longer holds its key");
	assert_null(idl_licence_dossier(rig->licence));
	rig_free(rig);
	rig_free(clone);
}

/* Reads the card in the reader as idl-tool does, which keeps files for a card that slips off. */
static void
examine(struct rig *rig, struct idl_resume *resume)
{
	struct idl_input input;
	struct idl_why why;

	idl_licence_free(&rig->licence);
	assert_int_equal(rig_login(rig, ""), IDL_ERR_LOCKED);
	assert_ok(idl_input_parse(sim_card_get(&rig->card, SIM_MRZ_FILE), &input, &why));
	assert_ok(idl_licence_examine(rig->licence, &input, RIG_ALL_FILES, resume));
	idl_input_free(&input);
}

static void
a_clone_gets_no_file_that_was_kept_of_the_genuine_licence(void **state)
{
	struct rig *clone, *rig = licence_and_clone("chip=none", &clone);
	struct idl_resume resume = {0};

	(void)state;
	rig_switch(clone, "missing=11");
	examine(rig, &resume);
	assert_int_equal(rig_dossier(rig)->files[IDL_DG11].state, IDL_VERIFIED);
	in_reader = clone->chip;
	examine(rig, &resume);
	assert_int_equal(rig_dossier(rig)->files[IDL_DG11].bytes.len, 0);
	idl_resume_free(&resume);
	rig_free(rig);
	rig_free(clone);
}

static void
a_copy_of_a_licence_without_keys_has_to_give_dg1_itself(void **state)
{
	struct rig *copy, *rig = licence_and_clone("chip=none active=none", &copy);
	struct idl_resume resume = {0};

	(void)state;
	rig_replace(copy, IDL_DG1, hex("6103 800141"));
	examine(rig, &resume);
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_AUTHENTIC);
	in_reader = copy->chip;
	examine(rig, &resume);
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_FAILED);
	idl_resume_free(&resume);
	rig_free(rig);
	rig_free(copy);
}

static void
a_file_that_was_kept_of_a_forgery_does_not_fail_the_genuine_licence(void **state)
{
	struct rig *forgery, *rig = licence_and_clone("chip=none active=none", &forgery);
	struct idl_resume resume = {0};

	(void)state;
	rig_replace(forgery, IDL_DG11, hex("6D03 800141"));
	in_reader = forgery->chip;
	examine(rig, &resume);
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_FAILED);
	in_reader = rig->chip;
	examine(rig, &resume);
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_AUTHENTIC);
	idl_resume_free(&resume);
	rig_free(rig);
	rig_free(forgery);
}

/* The kept DG11 would pass its hash, since both licences have the same. */
static void
a_licence_with_another_sod_gets_no_file_that_was_kept(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "chip=none active=none");
	struct idl_resume resume = {0};

	(void)state;
	examine(rig, &resume);
	assert_int_equal(rig_dossier(rig)->files[IDL_DG11].state, IDL_VERIFIED);
	rig_sign_anew(rig, "");
	rig_switch(rig, "missing=11");
	rig_restart(rig);
	examine(rig, &resume);
	assert_int_equal(rig_dossier(rig)->files[IDL_DG1].state, IDL_VERIFIED);
	assert_int_equal(rig_dossier(rig)->files[IDL_DG11].bytes.len, 0);
	idl_resume_free(&resume);
	rig_free(rig);
}

static void
the_holder_of_a_kept_dg1_is_not_shown_for_the_next_card(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK);
	struct idl_resume resume = {0};

	(void)state;
	examine(rig, &resume);
	assert_int_equal(rig->holders, 1);
	rig_restart(rig);
	examine(rig, &resume);
	assert_true(idl_resume_has_restored(&resume, IDL_DG1));
	assert_int_equal(rig->holders, 1);
	idl_resume_free(&resume);
	rig_free(rig);
}

int
main(void)
{
	at_end_of_tests(mint_forget);
	add_cases(active_authentication_runs_again_after_a_reconnection, only_active_authentication);
	add_cases(require_authentic_renews_the_verdict_after_further_commands, only_active_authentication);
	add_cases(a_chip_that_no_longer_passes_chip_authentication_is_another_card, with_and_without_dg13);
	add_test(a_clone_gets_no_file_that_was_kept_of_the_genuine_licence);
	add_test(a_copy_of_a_licence_without_keys_has_to_give_dg1_itself);
	add_test(a_file_that_was_kept_of_a_forgery_does_not_fail_the_genuine_licence);
	add_test(a_licence_with_another_sod_gets_no_file_that_was_kept);
	add_test(the_holder_of_a_kept_dg1_is_not_shown_for_the_next_card);
	return run_added_tests();
}
