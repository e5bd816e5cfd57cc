/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/non_match.h"

#include "base/text.h"
#include "lds/dg1.h"
#include "lds/dg12.h"
#include "lds/licence_number.h"
#include "lds/tags.h"

/* The value that the input must have, according to DG12. */
struct expected {
	struct idl_span value;
	bool is_element;
};

static bool
find_reference(const struct idl_dossier *dossier, struct idl_reference *reference)
{
	struct idl_span content;

	return idl_dossier_content(dossier, IDL_DG12, &content) && idl_dg12_reference(content, reference);
}

static bool
names_group(const struct idl_reference *reference)
{
	return reference->group >= IDL_DG1 && reference->group <= IDL_DG14;
}

unsigned int
idl_non_match_needs(const struct idl_dossier *dossier)
{
	struct idl_reference reference = {0};

	if (!find_reference(dossier, &reference) || !names_group(&reference))
		return 0;
	return IDL_BIT(reference.group);
}

/* Outside DG1, the elements are the group's objects after its tag list. */
static bool
find_element(struct idl_span content, const struct idl_reference *reference, struct idl_span *value)
{
	struct idl_tlv tlv;

	if (reference->group == IDL_DG1)
		return idl_dg1_element(content, reference->element, value);
	idl_tlv_take(&content, IDL_TAG_LIST, value);
	for (unsigned int number = 1; idl_tlv_next(&content, &tlv); number++) {
		*value = tlv.value;
		if (number == reference->element)
			return true;
	}
	return false;
}

/* Returns NULL if the element is found, and otherwise the reason. */
static const char *
resolve_element(
	const struct idl_dossier *dossier, const struct idl_reference *reference, struct idl_span *value)
{
	enum idl_file group = (enum idl_file)reference->group;
	struct idl_span content;

	if (!names_group(reference))
		return "a licence has no such group";
	if (!idl_dossier_lists(dossier, group))
		return "EF.SOD does not list that group";
	if (!idl_dossier_content(dossier, group, &content))
		return "that group was not read, or cannot be used";
	if (!find_element(content, reference, value))
		return "that group has no such element";
	if (value->len == 0)
		return "that element is empty";
	return NULL;
}

/* Finds the value that DG12 holds or points to. If there is none, the check is skipped with the reason. */
static bool
resolve(const struct idl_dossier *dossier, struct expected *expected, struct idl_check *check)
{
	struct idl_reference reference;
	const char *reason;

	if (!find_reference(dossier, &reference)) {
		idl_check_set(check, IDL_SKIPPED, "DG12 cannot be used: its reference cannot be decoded");
		return false;
	}
	*expected = (struct expected){reference.string, reference.string.len == 0};
	if (!expected->is_element)
		return true;
	if ((reason = resolve_element(dossier, &reference, &expected->value)) == NULL)
		return true;
	idl_check_set(check, IDL_SKIPPED, "DG12 points to element %u of DG%u, which is not there: %s",
		reference.element, reference.group, reason);
	return false;
}

static bool
is_licence_number(const struct idl_dossier *dossier, struct idl_span value)
{
	struct idl_span content = IDL_EMPTY, number;

	return idl_dossier_content(dossier, IDL_DG1, &content) &&
		idl_dg1_element(content, IDL_LICENCE_NUMBER, &number) && idl_span_equal(value, number);
}

static bool
is_from_mrz(struct idl_span string)
{
	struct idl_span number;

	return idl_mrz_is_one_line(string) || idl_mrz_number(string, &number);
}

/*
 * If the expected value is a whole MRZ, replaces it with that MRZ's input string, which is kept in the
 * storage.
 */
static int
reduce_mrz(struct expected *expected, struct idl_buf *storage)
{
	char country[IDL_COUNTRY_LEN + 1];
	struct idl_why ignored;
	bool three_lines;
	int r = idl_mrz_parse(expected->value, storage, country, &three_lines, &ignored);

	if (r == IDL_ERR_MEMORY || storage->failed)
		return IDL_ERR_MEMORY;
	if (r == IDL_OK)
		expected->value = idl_buf_span(storage);
	return IDL_OK;
}

static int
compare(const struct idl_dossier *dossier, struct expected expected, struct idl_span string,
	enum idl_match *match)
{
	struct idl_buf mrz_string = {0}, digits = {0};
	struct idl_span stored = expected.value;
	int r;

	/* A BCD element, such as a date, is typed as its digits. */
	if (expected.is_element)
		idl_add_hex(&digits, stored);
	if ((r = idl_buf_status(&digits)) != IDL_OK || (r = reduce_mrz(&expected, &mrz_string)) != IDL_OK)
		goto out;

	if (idl_span_equal_secret(stored, string) || idl_span_equal_secret(expected.value, string) ||
		idl_span_equal_secret(idl_buf_span(&digits), string))
		*match = IDL_MATCH_YES;
	else if (is_licence_number(dossier, stored))
		*match = idl_licence_number_match(stored, string);
	else if (expected.is_element && is_from_mrz(string) && !is_from_mrz(expected.value))
		*match = IDL_MATCH_UNDECIDED; /* An MRZ says nothing about the card's other fields. */
	else
		*match = IDL_MATCH_NO;
out:
	idl_buf_free(&mrz_string);
	idl_buf_free(&digits);
	return r;
}

static void
check_input(struct idl_dossier *dossier, struct expected expected, const struct idl_input *input)
{
	struct idl_check *check = &dossier->checks[IDL_CHECK_NON_MATCH];
	enum idl_match match = IDL_MATCH_UNDECIDED;

	if (compare(dossier, expected, idl_buf_span(&input->string), &match) != IDL_OK)
		dossier->noted.failed = true;
	if (match == IDL_MATCH_YES) {
		idl_check_set(check, IDL_PASSED, "the input string is the one that the issuer signed");
	} else if (input->can) {
		/* A CAN need not be the licence number, so a CAN that differs proves nothing. */
		idl_check_set(
			check, IDL_SKIPPED, "a CAN opened the chip, and DG12 is about the input string");
	} else if (match == IDL_MATCH_UNDECIDED) {
		idl_check_set(check, IDL_SKIPPED,
			"it cannot be told whether the input holds the field that DG12 names; "
			"compare the card's face with the data");
		idl_findings_add(&dossier->noted, "non_match_undecided", "%s", check->reason);
	} else {
		idl_check_set(check, IDL_FAILED,
			"the input string is not the one in DG12: the chip belongs to another card");
	}
}

void
idl_check_non_match(struct idl_dossier *dossier, const struct idl_input *input)
{
	struct idl_check *check = &dossier->checks[IDL_CHECK_NON_MATCH];
	struct expected expected;
	struct idl_span bytes;
	struct idl_why ignored;

	if (!idl_dossier_lists(dossier, IDL_DG12))
		idl_check_set(check, IDL_SKIPPED, "the licence has no DG12");
	else if (idl_dossier_get(dossier, IDL_DG12, &bytes, &ignored) != IDL_OK)
		idl_check_set(check, IDL_SKIPPED, "DG12 is not there, or cannot be used");
	else if (!resolve(dossier, &expected, check))
		idl_findings_add(&dossier->noted, "non_match_unresolved", "%s", check->reason);
	else if (input->string.len == 0 || input->seed)
		idl_check_set(check, IDL_SKIPPED, "there is no input string to compare with DG12");
	else
		check_input(dossier, expected, input);
}
