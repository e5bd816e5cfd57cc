/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Dossiers that are filled by hand, for the states that a virtual chip does not easily lead to. */

#include <string.h>
#include <unistd.h>

#include "base/tlv.h"
#include "tests/unit/answer.h"
#include "tests/unit/mint.h"
#include "verdict/crosscheck.h"
#include "verdict/decoded.h"
#include "verdict/folder.h"

/* These are the contents of groups, without the outer tag. */
#define DG1 "5F020A 5F030355544F 5F0E0131"
#define JPEG "0F FFD8 FFC0000B08 0010 0010 01011100"
#define DG4 ("A212 5F40" JPEG)
#define DG5 ("5F43" JPEG)
#define PACE "3012 060A04007F00070202040202 020102 02010C"
#define PACE_DOMAIN "300F 060904007F000702020402 30020500"

#define SAME_NAME_ROOTS "root; root key=P-256#3 copies=40; "
#define TOO_MANY_CRLS SAME_NAME_ROOTS "crl by=P-256#4 copies=26"

/* The contents of the groups that EF.SOD lists, by their numbers. */
#define GROUPS(...) ((const char *const[IDL_DG14 + 1]){__VA_ARGS__})

static struct idl_dossier dossier;
static struct idl_trust trust;
static struct idl_span signed_groups[IDL_DG14 + 1];

static void
clear(void)
{
	idl_dossier_free(&dossier);
	idl_trust_free(&trust);
}

static struct idl_span
file_of(enum idl_file file, const char *content)
{
	struct idl_buf bytes = {0};

	/* DG10 has no tag of its own, and may have any. */
	idl_tlv_put(&bytes, file == IDL_DG10 ? 0x6a : idl_files[file].tag, hex(content));
	return keep(&bytes);
}

static void
add(enum idl_file file, struct idl_span bytes)
{
	struct idl_buf copy = {0};

	idl_buf_add(&copy, bytes);
	assert_ok(idl_dossier_add(&dossier, file, &copy));
}

static void
add_signed(enum idl_file group)
{
	add(group, signed_groups[group]);
}

/*
 * Starts a chip's dossier with an EF.SOD from a scene of mint.h, and with DG1. The other groups are unread.
 */
static void
start(const char *scene, const char *const contents[IDL_DG14 + 1])
{
	struct idl_list roots = {0};
	struct idl_why why;

	clear();
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++)
		signed_groups[group] = contents[group] != NULL ? file_of(group, contents[group]) : IDL_EMPTY;
	idl_dossier_init(&dossier, test_crypto(), true);
	add(IDL_EF_SOD, mint_sod(scene, signed_groups, &roots));
	assert_ok(idl_trust_add(test_crypto(), &trust, idl_buf_span(&roots.items[0]), &why));
	idl_list_free(&roots);
	add_signed(IDL_DG1);
}

static const char *
judge(void)
{
	assert_ok(idl_judge(&dossier, &trust, idl_period_of(0)));
	return answer_of(&dossier);
}

static bool
has_finding(const char *code)
{
	judge();
	return strstr(finding_codes(&dossier), code) != NULL;
}

static void
a_required_group_that_was_never_read_is_not_proven(void **state)
{
	(void)state;
	start("", GROUPS([IDL_DG1] = DG1, [IDL_DG12] = "8203010108"));
	assert_string_equal(judge(), "unverified incomplete");
	assert_contains(dossier.reason, "DG12 is required");
	add_signed(IDL_DG12);
	assert_string_equal(judge(), "authentic -");
}

static void
a_sod_that_was_not_read_says_nothing_of_the_issuer(void **state)
{
	(void)state;
	start("", GROUPS([IDL_DG1] = DG1));
	idl_dossier_set_error(&dossier, IDL_EF_SOD, IDL_ERR_TRANSMIT, "noise");
	assert_string_equal(judge(), "unverified incomplete");
}

static void
the_reading_keeps_an_altered_group_for_its_record(void **state)
{
	(void)state;
	start("", GROUPS([IDL_DG1] = DG1, [IDL_DG5] = DG5));
	add(IDL_DG5, file_of(IDL_DG5, "00"));
	assert_string_equal(judge(), "failed altered");
	assert_int_equal(dossier.reading.cause, IDL_CAUSE_ALTERED);
}

static void
an_altered_group_gives_no_image(void **state)
{
	struct idl_image image;

	(void)state;
	start("", GROUPS([IDL_DG1] = DG1, [IDL_DG5] = DG5));
	add_signed(IDL_DG5);
	assert_true(idl_dossier_image(&dossier, IDL_DG5, &image));
	add(IDL_DG5, file_of(IDL_DG5, format("%s00", DG5)));
	assert_false(idl_dossier_image(&dossier, IDL_DG5, &image));
}

static void
the_portrait_is_taken_from_a_listed_group(void **state)
{
	(void)state;
	start("", GROUPS([IDL_DG1] = DG1));
	assert_int_equal(idl_dossier_portrait_group(&dossier), IDL_DG4);
	start("", GROUPS([IDL_DG1] = DG1, [IDL_DG6] = "00"));
	assert_int_equal(idl_dossier_portrait_group(&dossier), IDL_DG6);
	start("", GROUPS([IDL_DG1] = DG1, [IDL_DG4] = DG4, [IDL_DG6] = "00"));
	add_signed(IDL_DG4);
	assert_int_equal(idl_dossier_portrait_group(&dossier), IDL_DG4);
	idl_dossier_set_error(&dossier, IDL_DG4, IDL_ERR_LOCKED, "locked");
	assert_int_equal(idl_dossier_portrait_group(&dossier), IDL_DG6);
}

static void
a_chip_must_show_the_card_access_that_dg14_signs(void **state)
{
	(void)state;
	start("", GROUPS([IDL_DG1] = DG1, [IDL_DG14] = ("3114" PACE)));
	add_signed(IDL_DG14);
	assert_string_equal(judge(), "unverified incomplete");

	/* DG14 has no domain parameters, so those of EF.CardAccess are not compared. */
	add(IDL_EF_CARD_ACCESS, hex("3125" PACE PACE_DOMAIN));
	assert_ok(idl_check_card_access(&dossier));
	assert_string_equal(judge(), "authentic -");
}

static void
a_card_access_without_dg14_cannot_be_compared(void **state)
{
	(void)state;
	start("", GROUPS([IDL_DG1] = DG1));
	add(IDL_EF_CARD_ACCESS, hex("3114" PACE));
	assert_ok(idl_check_card_access(&dossier));
	assert_contains(dossier.checks[IDL_CHECK_CARD_ACCESS].reason, "no signed DG14");
}

static void
a_chip_is_not_genuine_while_a_crl_is_left_unchecked(void **state)
{
	(void)state;
	start("", GROUPS([IDL_DG1] = DG1));
	dossier.chip_key_proven = true;
	judge();
	assert_int_equal(dossier.chip, IDL_CHIP_GENUINE);
	start(TOO_MANY_CRLS, GROUPS([IDL_DG1] = DG1));
	dossier.chip_key_proven = true;
	assert_string_equal(judge(), "unverified unsupported");
	assert_int_equal(dossier.checks[IDL_CHECK_CHAIN].result, IDL_PASSED);
	assert_int_equal(dossier.chip, IDL_CHIP_UNPROVEN);
}

static void
only_a_signer_that_is_absent_is_looked_for(void **state)
{
	(void)state;
	start("sod omit=signer", GROUPS([IDL_DG1] = DG1));
	assert_true(idl_dossier_lacks_signer(&dossier));
	start("sod corrupt=signature", GROUPS([IDL_DG1] = DG1));
	assert_false(idl_dossier_lacks_signer(&dossier));

	/* Without a root, the check of EF.CardSecurity is skipped although its signer is known. */
	start("", GROUPS([IDL_DG1] = DG1));
	add(IDL_EF_CARD_SECURITY, mint_signed("0.4.0.127.0.7.3.2.1", hex("3100")));
	idl_trust_free(&trust);
	judge();
	assert_int_equal(dossier.card_security_check.result, IDL_SKIPPED);
	assert_false(idl_dossier_lacks_signer(&dossier));
}

static const struct recorded {
	const char *answer;
	enum idl_result result;
	enum idl_cause cause;
	enum idl_check_id failing; /* in the folder's own files; IDL_CHECK_COUNT for none */
} recorded[] = {
	{"unverified unsupported", IDL_SKIPPED, IDL_CAUSE_UNSUPPORTED, IDL_CHECK_COUNT},
	{"failed non_match", IDL_FAILED, IDL_CAUSE_NON_MATCH, IDL_CHECK_ACTIVE},
	{"failed withheld", IDL_FAILED, IDL_CAUSE_WITHHELD, IDL_CHECK_CARD_ACCESS},
	{"failed downgraded", IDL_FAILED, IDL_CAUSE_DOWNGRADED, IDL_CHECK_ACTIVE},
};

static void
a_folder_has_the_cause_that_its_reading_had(void **state)
{
	const struct recorded *row = *state;

	start("", GROUPS([IDL_DG1] = DG1));
	dossier.live = false;
	dossier.record =
		(struct idl_record){.present = true, .outcome.result = row->result, .cause = row->cause};
	if (row->failing != IDL_CHECK_COUNT)
		idl_check_set(&dossier.checks[row->failing], IDL_FAILED, "another fault");
	assert_string_equal(judge(), row->answer);
}

static void
com_differs_only_in_what_it_could_have_said(void **state)
{
	(void)state;
	start("", GROUPS([IDL_DG1] = DG1, [IDL_DG10] = "00"));
	assert_false(has_finding("com_differs"));
	add(IDL_EF_COM, file_of(IDL_EF_COM, "5C0161"));
	assert_false(has_finding("com_differs"));

	/* This one names EAP, and there is no DG14 that does. */
	add(IDL_EF_COM, file_of(IDL_EF_COM, "5C0161 860F 310D 300B 3009 060728818C5D030202"));
	assert_true(has_finding("com_differs"));
}

static void
a_group_that_is_not_there_is_a_finding(void **state)
{
	(void)state;
	start("", GROUPS([IDL_DG1] = DG1, [IDL_DG5] = DG5));
	idl_dossier_set_error(&dossier, IDL_DG5, IDL_ERR_NOT_FOUND, "DG5 is not there");
	assert_true(has_finding("group_unread"));
	dossier.live = false;
	assert_true(has_finding("folder_incomplete"));
	add_signed(IDL_DG5);
	assert_false(has_finding("folder_incomplete"));
}

static void
a_dg12_that_was_not_read_is_not_called_damaged(void **state)
{
	(void)state;
	start("", GROUPS([IDL_DG1] = DG1, [IDL_DG12] = "8203010108"));
	idl_check_non_match(&dossier, &(struct idl_input){0});
	assert_contains(dossier.checks[IDL_CHECK_NON_MATCH].reason, "DG12 is not there");
	assert_false(has_finding("non_match_unresolved"));
}

/* DG1 ends after the authority "A-1", which DG12 repeats. Only a licence number may differ in punctuation. */
static void
no_other_element_is_taken_for_a_missing_licence_number(void **state)
{
	struct idl_input input;
	struct idl_why why;

	(void)state;
	start("",
		GROUPS([IDL_DG1] = "5F1F17 0141 0142 19740812 20240314 20390314 55544F 03412D31",
			[IDL_DG12] = "8204 00412D31"));
	add_signed(IDL_DG12);
	assert_ok(idl_input_parse(idl_span_text("A1"), &input, &why));
	idl_check_non_match(&dossier, &input);
	idl_input_free(&input);
	assert_int_equal(dossier.checks[IDL_CHECK_NON_MATCH].result, IDL_FAILED);
}

/* A generic profile marks no field as sensitive, so with it the issuer's own fields would be shown. */
static void
a_licence_without_a_country_gets_no_profile(void **state)
{
	struct idl_profile generic = {.name = "generic", .aid_len = idl_aid_iso.len};
	const struct idl_profiles profiles = {&generic, 1};

	(void)state;
	memcpy(generic.aid, idl_aid_iso.data, idl_aid_iso.len);
	start("", GROUPS([IDL_DG1] = "5F1F13 0141 0142 19740812 20240314 20390314 55544F"));
	assert_ptr_equal(idl_dossier_profile(&dossier, &profiles), &generic);
	start("", GROUPS([IDL_DG1] = "5F1F04 0141 0142"));
	assert_null(idl_dossier_profile(&dossier, &profiles));
}

static void
a_challenge_without_an_answer_is_not_saved(void **state)
{
	const char *folder = format("%s/saved", scratch_folder());
	struct idl_why why;

	(void)state;
	start("", GROUPS([IDL_DG1] = DG1));
	idl_buf_add(&dossier.challenge, hex("0102030405060708"));
	assert_ok(idl_folder_save(&dossier, folder, &why));
	assert_int_equal(access(format("%s/DG1.bin", folder), F_OK), 0);
	assert_int_not_equal(access(format("%s/aa-challenge.bin", folder), F_OK), 0);
}

static void
a_file_that_is_all_filler_is_loaded_as_it_is(void **state)
{
	const char *folder = format("%s/filler", scratch_folder());
	struct idl_why why;

	(void)state;
	start("", GROUPS([IDL_DG1] = DG1));
	add(IDL_EF_COM, hex("FFFF"));
	assert_ok(idl_folder_save(&dossier, folder, &why));
	idl_dossier_free(&dossier);
	idl_dossier_init(&dossier, test_crypto(), false);
	assert_ok(idl_folder_load(folder, &(struct idl_input){0}, &dossier, &why));
	assert_buf_equal(&dossier.files[IDL_EF_COM].bytes, hex("FFFF"));
}

static void
forget(void)
{
	clear();
	mint_forget();
}

int
main(void)
{
	at_end_of_tests(forget);
	add_test(a_required_group_that_was_never_read_is_not_proven);
	add_test(a_sod_that_was_not_read_says_nothing_of_the_issuer);
	add_test(the_reading_keeps_an_altered_group_for_its_record);
	add_test(an_altered_group_gives_no_image);
	add_test(the_portrait_is_taken_from_a_listed_group);
	add_test(a_chip_must_show_the_card_access_that_dg14_signs);
	add_test(a_card_access_without_dg14_cannot_be_compared);
	add_test(a_chip_is_not_genuine_while_a_crl_is_left_unchecked);
	add_test(only_a_signer_that_is_absent_is_looked_for);
	add_cases(a_folder_has_the_cause_that_its_reading_had, recorded);
	add_test(com_differs_only_in_what_it_could_have_said);
	add_test(a_group_that_is_not_there_is_a_finding);
	add_test(a_dg12_that_was_not_read_is_not_called_damaged);
	add_test(no_other_element_is_taken_for_a_missing_licence_number);
	add_test(a_licence_without_a_country_gets_no_profile);
	add_test(a_challenge_without_an_answer_is_not_saved);
	add_test(a_file_that_is_all_filler_is_loaded_as_it_is);
	return run_added_tests();
}
