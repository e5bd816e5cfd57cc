/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a licence entitles to, by its lists of categories in DG1 and DG11, and the limits on those. */

#include <string.h>

#include "lds/tags.h"
#include "tests/unit/support.h"
#include "verdict/json.h"
#include "verdict/requirements.h"

#define TODAY 20270601
/* Issued in 2020, and valid until 2040. */
#define DEMOGRAPHICS "5F021C 5F0A0401012020 5F0B0401012040 5F060402061990 5F0E0431323334"

static struct idl_dossier dossier;
static struct idl_report report;
static struct idl_list conditions;

/* The entries have commas between them, and their dates as digits. */
static void
add_list(struct idl_buf *out, const char *entries)
{
	struct idl_span rest = idl_span_text(entries), entry;
	size_t start = out->len;

	while (rest.len > 0) {
		idl_take_until(&rest, ',', &entry);
		idl_tlv_put(out, IDL_TAG_CATEGORY, entry);
	}
	idl_tlv_wrap(out, start, IDL_TAG_CATEGORIES);
}

static void
finish_group(enum idl_file group)
{
	idl_tlv_wrap(&dossier.files[group].bytes, 0, idl_files[group].tag);
	dossier.files[group].state = IDL_VERIFIED;
}

static void
clear(void)
{
	idl_report_free(&report);
	idl_list_free(&conditions);
	idl_dossier_free(&dossier);
}

static void
judge(const char *dg1, const char *dg11, size_t lists_in_dg11, idl_date today, const char *required)
{
	static const struct idl_profiles none;
	struct idl_why why;

	idl_dossier_init(&dossier, test_crypto(), false);
	dossier.sod.groups = IDL_BIT(IDL_DG1) | IDL_BIT(IDL_DG11);
	idl_buf_add(&dossier.files[IDL_DG1].bytes, hex(DEMOGRAPHICS));
	add_list(&dossier.files[IDL_DG1].bytes, dg1);
	for (size_t i = 0; i < lists_in_dg11; i++)
		add_list(&dossier.files[IDL_DG11].bytes, dg11);
	finish_group(IDL_DG1);
	finish_group(IDL_DG11);
	assert_ok(idl_requirements_parse(required, &conditions, &why));
	assert_ok(idl_report_make(
		&dossier, (struct idl_report_request){{&none, today}, false, &conditions}, &report));
}

static const char *
may_drive(void)
{
	struct idl_buf text = {0};

	for (size_t i = 0; i < report.entitlements.count; i++) {
		const struct idl_entitlement *entitlement = &report.entitlements.items[i];

		if (!idl_may_drive(&report.entitlements, entitlement))
			continue;
		idl_buf_printf(
			&text, "%s until %u", idl_buf_text(entitlement->category), entitlement->last_day);
		for (size_t k = 0; k < entitlement->restriction_count; k++)
			idl_buf_printf(&text, " %s", idl_buf_text(&entitlement->restrictions[k]->code));
		idl_buf_add_text(&text, ". ");
	}
	idl_buf_add_text(&text, report.unmet_count > 0 ? report.unmet[0].reason : "met");
	return (const char *)keep(&text).data;
}

static const struct row {
	const char *name, *dg1, *dg11, *expected;
	idl_date today;
} rows[] = {
	{"codes from every place", "B;20200101;20300101;78,B;20250101;20350101;95,ALL;;;69,ALL;;;78",
		"B;;;103,ALL;;;104", "B until 20350101 78 95 69 103 104. met"},
	{"codes of other times", "B;20000101;20100101;78,B;20310101;20390101;95,B;20200101;20300101",
		"ALL;20000101;20100101;69", "B until 20300101. met"},
	{"a code under a date that cannot be decoded", "B;20200101;20300101,B;x;y;78", "",
		"B until 20300101 78. met"},
	{"a date that cannot be decoded", "B;20200101;x", "", "the category is not in force"},
	{"only a first day", "B;20200101", "", "B until 20400101. met"},
	{"only a last day", "B;;20300101;;<;5", "", "B until 20300101 (<5). met"},
	{"a category that only has a code", "A;20200101;20300101", "B;;;103",
		"A until 20300101. the category is not in force"},
	{"ALL with dates", "ALL;20200101;20300101", "", "the licence does not have that category"},
	{"a national renewal", "B;20000101;20100101;78", "B;20200101;20300101", "B until 20300101. met"},
	{"expired, and not yet renewed", "B;20000101;20100101,B;20300101;20350101", "",
		"the category has expired"},
	{"the longer period first", "B;20200101;20350101,B;20210101;20300101", "", "B until 20350101. met"},
	{"the last day", "B;20200101;20300101", "", "B until 20300101. met", 20300101},
	{"an expired licence", "B;20200101;20500101", "", "the licence has expired", 20400102},
	{"an expired licence, and no last day", "B;20200101", "", "the category is not in force", 20400102},
	{"a licence that is not yet valid", "B;19800101;20500101", "", "the licence is not yet valid",
		19850101},
};

static void
entitles(void **state)
{
	const struct row *row = *state;

	judge(row->dg1, row->dg11, 1, row->today != 0 ? row->today : TODAY, "category:B");
	assert_string_equal(may_drive(), row->expected);
	assert_false(report.restrictions_unknown);
	clear();
}

static const char *
numbered(const char *before, const char *after, size_t count)
{
	struct idl_buf text = {0};

	for (size_t i = 0; i < count; i++)
		idl_buf_printf(&text, "%s%zu%s,", before, i, after);
	return (const char *)keep(&text).data;
}

static void
assert_cut(bool cut, const char *word)
{
	struct idl_buf json = {0};

	assert_int_equal(report.restrictions_unknown, cut);
	assert_int_equal((report.caveats & IDL_BIT(IDL_CAVEAT_RESTRICTIONS_UNKNOWN)) != 0, cut);
	assert_ok(idl_report_serialize(&report, idl_put_report, &json));
	assert_int_equal(strstr(idl_buf_text(&json), word) != NULL, cut);
	assert_in_range(json.len, 1, 256 * IDL_KIB);
	idl_buf_free(&json);
	clear();
}

static void
says_what_a_limit_leaves_out(void **state)
{
	(void)state;
	for (size_t more = 0; more <= 1; more++) {
		judge(numbered("B;;;", "", IDL_MAX_RESTRICTIONS + more), "", 0, TODAY, "unexpired");
		assert_cut(more, "entitlements_limit");
		judge(numbered("B", ";;", IDL_MAX_ENTITLEMENTS + more), "", 0, TODAY, "unexpired");
		assert_cut(more, "entitlements_limit");
		judge(format("B;;;%0*d", (int)(IDL_MAX_CATEGORY_TEXT + more), 0), "", 0, TODAY, "unexpired");
		assert_cut(more, "bytes a part");
		judge("B", "B,B", IDL_MAX_ENTRIES / 2 + more, TODAY, "unexpired");
		assert_cut(more, "entries past the limit");
	}
	judge("B,;;;78", "", 0, TODAY, "unexpired");
	assert_cut(true, "names no category");
	judge("B", numbered("", "", IDL_MAX_ENTRIES), IDL_MAX_ENTRIES - 1, TODAY, "unexpired");
	assert_cut(true, "entries past the limit");
}

static void
the_latest_period_stands_for_an_expired_category(void **state)
{
	const struct idl_category *category;

	(void)state;
	judge("B;20000101;20150101,B;20050101;20100101", "", 0, TODAY, "unexpired");
	category = idl_decoded_category(&report.licence, 0);
	assert_int_equal(idl_main_period(category, report.entitlements.days)->issue_date, 20050101);
	clear();
}

static void
the_json_lists_no_entitlement_that_is_over(void **state)
{
	struct idl_buf json = {0};

	(void)state;
	judge("B;20000101;20100101", "", 0, TODAY, "unexpired");
	assert_ok(idl_report_serialize(&report, idl_put_licence, &json));
	assert_contains((const char *)keep(&json).data, "\"entitlements\": [\n  ],");
	clear();
}

static void
a_caveat_needs_something_to_apply_to(void **state)
{
	(void)state;
	judge(";;;78", "", 0, TODAY, "unexpired");
	assert_false(report.restrictions_unknown);
	clear();
	judge("B;20000101;20100101", "", 0, 20150101, "unexpired");
	assert_true((report.caveats & IDL_BIT(IDL_CAVEAT_NOT_YET_VALID)) != 0);
	assert_true((report.caveats & IDL_BIT(IDL_CAVEAT_CATEGORY_EXPIRED)) == 0);
	clear();
}

static int
age_on(idl_date day)
{
	int age;

	judge("B", "", 0, day, "unexpired");
	age = report.age;
	clear();
	return age;
}

static void
the_age_counts_whole_years_from_a_known_birth(void **state)
{
	static const struct idl_profiles none;

	(void)state;
	assert_int_equal(age_on(20270601), 36);
	assert_int_equal(age_on(20270602), 37);
	assert_int_equal(age_on(19900601), -1);

	idl_dossier_init(&dossier, test_crypto(), false);
	assert_ok(idl_report_make(&dossier, (struct idl_report_request){{&none, TODAY}}, &report));
	assert_int_equal(report.age, -1);
	clear();
}

static const char *const unknown_conditions[] = {"categories:B", "category:", "genuine,"};

static void
an_unknown_condition_is_refused(void **state)
{
	struct idl_why why;

	assert_int_equal(
		idl_requirements_parse(*(const char *const *)*state, &conditions, &why), IDL_ERR_ARGUMENT);
	clear();
}

int
main(void)
{
	add_cases(entitles, rows);
	add_test(says_what_a_limit_leaves_out);
	add_test(the_latest_period_stands_for_an_expired_category);
	add_test(the_json_lists_no_entitlement_that_is_over);
	add_test(a_caveat_needs_something_to_apply_to);
	add_test(the_age_counts_whole_years_from_a_known_birth);
	add_cases(an_unknown_condition_is_refused, unknown_conditions);
	return run_added_tests();
}
