/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The non-match alert, and the findings about what DG12 and EF.SOD refer to. */

#include <string.h>

#include "base/tlv.h"
#include "lds/tags.h"
#include "tests/unit/mint.h"
#include "tests/unit/rig.h"
#include "verdict/non_match.h"
#include "verdict/verdict.h"

#define TO_NUMBER "8203010108"
#define DUTCH_MRZ "D1NLD15094962111659VW87Z78NB84"
#define OTHER_DUTCH_MRZ "D1NLD362361864332VD9S5D36V7R25"
#define FRENCH_MRZ "D1FRA13AA000026181231MARTIN<<9"
#define DATES ",1974-08-12,2039-03-14"
#define OTHER_LINES "7408122F1204159UTO<<<<<<<<<<<6 ERIKSSON<<ANNA<MARIA<<<<<<<<<<"
/* The elements of this DG2 are a letter, a date in BCD and an empty one. */
#define DG2 "6B10 5C00 5F350141 5F640419900507 5F6500"

static struct idl_dossier folder;

static struct idl_span
object(uint32_t tag, struct idl_span value)
{
	struct idl_buf bytes = {0};

	idl_tlv_put(&bytes, tag, value);
	return keep(&bytes);
}

static void
add_file(enum idl_file file, struct idl_span bytes)
{
	struct idl_buf copy = {0};

	idl_buf_add(&copy, bytes);
	assert_ok(idl_dossier_add(&folder, file, &copy));
}

/* Judges a folder whose EF.SOD lists DG1, DG2, DG3, DG11 and DG12. The folder lacks DG3. */
static const struct idl_check *
judge_folder(const char *number, struct idl_span dg11_element, struct idl_span dg12, const char *typed)
{
	struct idl_span groups[IDL_DG14 + 1] = {0};
	struct idl_input input = {0};
	struct idl_trust trust = {0};
	struct idl_list roots = {0};
	struct idl_why why;

	groups[IDL_DG1] =
		object(0x61, object(IDL_TAG_EU_DEMOGRAPHICS, object(0x5f0e, idl_span_text(number))));
	groups[IDL_DG2] = hex(DG2);
	groups[IDL_DG3] = hex("6C045F680101");
	groups[IDL_DG11] = object(0x6d, object(0x80, dg11_element));
	groups[IDL_DG12] = dg12;
	idl_dossier_free(&folder);
	idl_dossier_init(&folder, test_crypto(), false);
	add_file(IDL_EF_SOD, mint_sod("", groups, &roots));
	idl_list_free(&roots);
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++)
		if (groups[group].len > 0 && group != IDL_DG3)
			add_file(group, groups[group]);
	if (typed != NULL)
		assert_ok(idl_input_parse(idl_span_text(typed), &input, &why));
	idl_check_non_match(&folder, &input);
	idl_input_free(&input);
	assert_ok(idl_judge(&folder, &trust, idl_period_of(0)));
	return &folder.checks[IDL_CHECK_NON_MATCH];
}

static struct idl_span
dg12_of(const char *content)
{
	return object(0x71, hex(content));
}

static struct idl_span
dg12_with_string(const char *string)
{
	struct idl_buf value = {0};

	idl_buf_add_uint(&value, IDL_REFERENCE_STRING, 1);
	idl_buf_add_text(&value, string);
	return object(0x71, object(IDL_TAG_REFERENCE_STRING, keep(&value)));
}

/* Returns the code and the text of each finding whose code has that start. */
static const char *
findings_of(const struct idl_dossier *dossier, const char *start)
{
	const char *all = "";

	for (size_t i = 0; i < dossier->findings.codes.count; i++) {
		const char *code = idl_buf_text(&dossier->findings.codes.items[i]);

		if (strncmp(code, start, strlen(start)) == 0)
			all = format(
				"%s%s: %s\n", all, code, idl_buf_text(&dossier->findings.texts.items[i]));
	}
	return all;
}

/*
 * A check that had an input and is skipped must say so in a finding, and only a failed one lowers the
 * verdict.
 */
static void
expect_result(const struct idl_check *check, enum idl_result result)
{
	assert_string_equal(idl_result_name(check->result), idl_result_name(result));
	assert_int_equal(folder.verdict == IDL_VERDICT_FAILED, result == IDL_FAILED);
	if (result == IDL_SKIPPED)
		assert_contains(findings_of(&folder, "non_match"), "non_match_undecided");
	else
		assert_string_equal(findings_of(&folder, "non_match"), "");
}

static const struct number {
	const char *name, *number, *typed;
	enum idl_result result;
} numbers[] = {
	{"the number by itself", "5094962111", "5094962111", IDL_PASSED},
	{"other punctuation and case", "AB-12/34 56", "ab 123456", IDL_PASSED},
	{"another number", "5094962111", "5094962112", IDL_FAILED},
	{"a longer number", "5094962111", "50949621110", IDL_FAILED},
	{"a shorter number", "5094962111", "509496211", IDL_FAILED},
	{"leading zeros left out", "0004962111", "4962111", IDL_SKIPPED},
	{"a number of punctuation alone", "--", "<", IDL_SKIPPED},
	{"the CAN", "5094962111", "can:5094962111", IDL_PASSED},

	{"Dutch", "5094962111", DUTCH_MRZ, IDL_PASSED},
	{"Dutch, as a raw string", "5094962111", "raw:1NLD15094962111659VW87Z78NB8", IDL_PASSED},
	{"Dutch, another card", "5094962111", OTHER_DUTCH_MRZ, IDL_FAILED},
	{"Dutch, another last digit", "5094962112", DUTCH_MRZ, IDL_FAILED},
	{"Dutch, a prefix", "509496211", DUTCH_MRZ, IDL_SKIPPED},
	{"Dutch, a suffix", "094962111", DUTCH_MRZ, IDL_SKIPPED},
	{"Dutch, one place early", "1509496211", DUTCH_MRZ, IDL_SKIPPED},
	{"Dutch, one place late", "0949621116", DUTCH_MRZ, IDL_SKIPPED},
	{"Dutch, in the French place", "150949621", DUTCH_MRZ, IDL_SKIPPED},
	{"the Dutch place without a digit before it", "5094962111", "1UTOX5094962111659VW87Z78NB8",
		IDL_SKIPPED},
	{"the Dutch place without a state", "5094962111", "177715094962111659VW87Z78NB8", IDL_SKIPPED},
	{"French", "13AA00002", FRENCH_MRZ, IDL_PASSED},
	{"French, another card", "13AA00003", FRENCH_MRZ, IDL_FAILED},
	{"French, a prefix", "13AA0000", FRENCH_MRZ, IDL_SKIPPED},
	{"between state and filler", "AB-123456", "1UTOAB<123456<<<<<<<<<<<<<<<", IDL_PASSED},
	{"between filler and end", "123456", "1UTOERIKSSON<<<<<<<<<<123456", IDL_PASSED},
	{"before a filler, a prefix", "123456", "1UTO1234567<<<<<<<<<<<<<<<<<", IDL_SKIPPED},
	{"before a filler, a suffix", "234567", "1UTO1234567<<<<<<<<<<<<<<<<<", IDL_SKIPPED},
	{"a suffix where no state is", "456789", "1123456789<<<<<<<<<<<<<<<<<<", IDL_SKIPPED},
	{"between fillers, but short", "12345", "1UTO<12345<<<<<<<<<<<<<<<<<<", IDL_SKIPPED},
	{"one line without the leading zeros", "00123456", "1UTO123456<<<<<<<<<<<<<<<<<<", IDL_SKIPPED},
	{"cut off by the line's end", "ABCDEFGHIJ1234567890123456", "1UTOABCDEFGHIJ12345678901234",
		IDL_SKIPPED},
	{"a filler in the Dutch place", "5094962111", "1UTO1<5094962111659VW87Z78NB", IDL_SKIPPED},
	{"a number in BCD", "\x12\x39\x16", "1UTO123416<<<<<<<<<<<<<<<<<<", IDL_SKIPPED},
	{"a line that ends as the number starts", "8NB8123456", "1NLD15094962111659VW87Z78NB8", IDL_FAILED},
	{"a letter that no MRZ has",
		"\xc5"
		"123456",
		"1UTOAA123456<<<<<<<<<<<<<<<<", IDL_SKIPPED},
	{"text as long as a line", "123456", "1UTO 123456 and so on to 28.", IDL_FAILED},

	{"three lines", "D23145890", "I<UTOD231458907<<<<<<<<<<<<<<< " OTHER_LINES, IDL_PASSED},
	{"three lines, a long number", "D23145890734", "I<UTOD23145890<7349<<<<<<<<<<< " OTHER_LINES,
		IDL_PASSED},
	{"three lines, a prefix", "D23145890", "I<UTOD23145890<7349<<<<<<<<<<< " OTHER_LINES, IDL_FAILED},
	{"three lines, cut off at nine", "D23145890734", "I<UTOD231458907<<<<<<<<<<<<<<< " OTHER_LINES,
		IDL_SKIPPED},
	{"fields with fillers", "A12", "fields:A12" DATES, IDL_PASSED},
	{"fields with a filler inside", "AB/12345", "fields:AB<12345" DATES, IDL_PASSED},
	{"fields as long as one line", "1234567890123", "fields:1234567890123" DATES, IDL_PASSED},
	{"fields, another number", "123456789", "fields:123456780" DATES, IDL_FAILED},
	{"fields, a prefix", "12345678", "fields:123456789" DATES, IDL_FAILED},
	{"fields, a suffix", "23456789", "fields:123456789" DATES, IDL_FAILED},
	{"fields, the birth date", "740812", "fields:123456789" DATES, IDL_FAILED},
	{"fields with room to spare", "123456789", "fields:12345678" DATES, IDL_FAILED},
	{"fields, a long number that goes on", "12345678901", "fields:1234567890" DATES, IDL_FAILED},
	{"fields, padded with zeros", "123456", "fields:000123456" DATES, IDL_SKIPPED},
};

static void
finds_the_licence_number_in_the_input(void **state)
{
	const struct number *row = *state;

	expect_result(judge_folder(row->number, IDL_EMPTY, dg12_of(TO_NUMBER), row->typed), row->result);
	expect_result(
		judge_folder(row->number, IDL_EMPTY, dg12_with_string(row->number), row->typed), row->result);
}

static void
another_can_proves_nothing(void **state)
{
	const struct idl_check *check =
		judge_folder("5094962111", IDL_EMPTY, dg12_of(TO_NUMBER), "can:123456");

	(void)state;
	assert_int_equal(check->result, IDL_SKIPPED);
	assert_string_equal(findings_of(&folder, "non_match"), "");
}

static void
a_key_seed_is_not_compared(void **state)
{
	const char *seed = "seed:00112233445566778899AABBCCDDEEFF";

	(void)state;
	assert_int_equal(judge_folder("1", IDL_EMPTY, dg12_of(TO_NUMBER), seed)->result, IDL_SKIPPED);
}

static const struct value {
	const char *name, *value, *typed;
	enum idl_result as_string, as_element;
} values[] = {
	{"an input string", "1NLD15094962111659VW87Z78NB8", DUTCH_MRZ, IDL_PASSED, IDL_PASSED},
	{"another input string", "1NLD15094962111659VW87Z78NB8", OTHER_DUTCH_MRZ, IDL_FAILED, IDL_FAILED},
	{"a whole MRZ", DUTCH_MRZ, DUTCH_MRZ, IDL_PASSED, IDL_PASSED},
	{"another whole MRZ", DUTCH_MRZ, OTHER_DUTCH_MRZ, IDL_FAILED, IDL_FAILED},
	{"a whole MRZ as a raw string", DUTCH_MRZ, "raw:" DUTCH_MRZ, IDL_PASSED, IDL_PASSED},
	{"a field against one line", "999990019", DUTCH_MRZ, IDL_FAILED, IDL_SKIPPED},
	{"a field of 14 bytes against one line", "ERIKSSON, ANNA", DUTCH_MRZ, IDL_FAILED, IDL_SKIPPED},
	{"a field against three lines", "999990019", "fields:A12" DATES, IDL_FAILED, IDL_SKIPPED},
	{"another field", "999990019", "999990020", IDL_FAILED, IDL_FAILED},
	{"BCD", "\x19\x74\x08\x12", "19740812", IDL_FAILED, IDL_PASSED},
};

static void
compares_a_value_that_is_not_the_number(void **state)
{
	const struct value *row = *state;

	expect_result(judge_folder("1", IDL_EMPTY, dg12_with_string(row->value), row->typed), row->as_string);
	expect_result(judge_folder("1", idl_span_text(row->value), dg12_of("8203011101"), row->typed),
		row->as_element);
}

static const struct unresolved_reference {
	const char *name, *dg12, *text;
} unresolved_references[] = {
	{"no reference", "7103 810141", "cannot be decoded"},
	{"an empty string", "7103 820100", "cannot be decoded"},
	{"an unknown kind", "7105 8203020108", "cannot be decoded"},
	{"no BCD", "7105 820301010A", "cannot be decoded"},
	{"another outer tag", "7205 8203010108", "cannot be decoded"},
	{"group 0", "7105 8203010001", "element 1 of DG0, which is not there: a licence has no such group"},
	{"group 99", "7105 8203019901", "element 1 of DG99, which is not there: a licence has no such group"},
	{"a group that is not listed", "7105 8203010401", "DG4, which is not there: EF.SOD does not list"},
	{"a group that the folder lacks", "7105 8203010301",
		"DG3, which is not there: that group was not read"},
	{"no such element in DG1", "7105 8203010107",
		"element 7 of DG1, which is not there: that group has no"},
	{"element 0", "7105 8203010200", "no such element"},
	{"past the last element", "7105 8203010204", "no such element"},
	{"an empty element", "7105 8203010203", "that element is empty"},
};

static void
an_unresolved_reference_is_a_finding(void **state)
{
	static const char *const inputs[] = {
		NULL, "A", "can:123456", "seed:00112233445566778899AABBCCDDEEFF"};
	const struct unresolved_reference *row = *state;

	for (size_t i = 0; i < IDL_COUNT(inputs); i++) {
		assert_int_equal(
			judge_folder("1", IDL_EMPTY, hex(row->dg12), inputs[i])->result, IDL_SKIPPED);
		assert_contains(findings_of(&folder, "non_match_unresolved"), row->text);
		assert_int_not_equal(folder.verdict, IDL_VERDICT_FAILED);
	}
}

static void
a_valid_reference_without_an_input_is_no_finding(void **state)
{
	(void)state;
	assert_int_equal(judge_folder("1", IDL_EMPTY, dg12_of(TO_NUMBER), NULL)->result, IDL_SKIPPED);
	assert_string_equal(findings_of(&folder, "non_match"), "");
}

static void
a_chip_that_refers_to_its_number_is_authentic(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "reference=element");

	(void)state;
	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_check(rig, IDL_CHECK_NON_MATCH)->result, IDL_PASSED);
	rig_free(rig);
}

static void
a_chip_in_another_card_fails(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "reference=element access=none");

	(void)state;
	assert_ok(rig_login(rig, DUTCH_MRZ));
	assert_ok(rig_inspect(rig));
	assert_int_equal(rig_check(rig, IDL_CHECK_NON_MATCH)->result, IDL_FAILED);
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_FAILED);
	rig_free(rig);
}

static void
a_chip_with_an_unresolved_reference_is_authentic(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK);

	(void)state;
	rig_replace(rig, IDL_DG12, dg12_of("8203010401"));
	rig_sign_anew(rig, "");
	rig_expect_authentic(rig, 0);
	assert_contains(findings_of(rig_dossier(rig), "non_match_unresolved"), "DG4");
	rig_free(rig);
}

static void
each_unknown_group_is_named(void **state)
{
	const struct idl_dossier *dossier =
		&mint_scene("sod more-groups.hex=300602010F0401003006020100040100300702020100040100")
			 ->dossier;

	(void)state;
	assert_int_equal(dossier->verdict, IDL_VERDICT_AUTHENTIC);
	assert_contains(findings_of(dossier, "group_unknown"), "lists DG15,");
	assert_contains(findings_of(dossier, "group_unknown"), "lists DG0,");
	assert_contains(findings_of(dossier, "group_unknown"), "lists DG256,");
	dossier = &mint_scene("sod more-groups.hex=300602010E040100")->dossier;
	assert_string_equal(findings_of(dossier, "group_unknown"), "");
}

static void
forget(void)
{
	idl_dossier_free(&folder);
	mint_forget();
}

int
main(void)
{
	add_cases(finds_the_licence_number_in_the_input, numbers);
	add_test(another_can_proves_nothing);
	add_test(a_key_seed_is_not_compared);
	add_cases(compares_a_value_that_is_not_the_number, values);
	add_cases(an_unresolved_reference_is_a_finding, unresolved_references);
	add_test(a_valid_reference_without_an_input_is_no_finding);
	add_test(a_chip_that_refers_to_its_number_is_authentic);
	add_test(a_chip_in_another_card_fails);
	add_test(a_chip_with_an_unresolved_reference_is_authentic);
	add_test(each_unknown_group_is_named);
	at_end_of_tests(forget);
	return run_added_tests();
}
