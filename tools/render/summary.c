/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/render/summary.h"

#include "base/text.h"
#include "tools/render/card_text.h"
#include "verdict/verdict.h"

/*
 * The most bytes of restrictions in the summary. Longer ones are shown only in the table, so that no card can
 * push the answer off the screen.
 */
#define MAX_RESTRICTIONS_TEXT 2000

static struct render_line *
start_line(struct render_summary *summary, enum render_topic topic, const char *label, enum render_tone tone)
{
	struct render_line *line = &summary->lines[summary->count++];

	*line = (struct render_line){topic, label, tone};
	return line;
}

static struct idl_buf *
start_caveat(struct render_summary *summary, const char *label, enum render_tone tone, const char *start)
{
	struct idl_buf *text = &start_line(summary, RENDER_CAVEAT, label, tone)->text;

	idl_buf_add_text(text, start);
	return text;
}

static void
drop_lines(struct render_summary *summary, size_t keep)
{
	while (summary->count > keep) {
		struct render_line *line = &summary->lines[--summary->count];

		idl_buf_free(&line->categories);
		idl_buf_free(&line->text);
	}
}

static bool
has_caveat(const struct idl_report *report, enum idl_caveat caveat)
{
	return (report->caveats & IDL_BIT(caveat)) != 0;
}

static const char *
claim_prefix(const struct idl_report *report)
{
	return report->dossier->verdict == IDL_VERDICT_AUTHENTIC ? "" : "as it claims: ";
}

const char *
render_chip(const struct idl_report *report)
{
	if (report->dossier->chip == IDL_CHIP_FAILED)
		return "failed: it did not prove that it holds the key which the issuer signed";
	if (report->dossier->verdict == IDL_VERDICT_FAILED)
		return NULL;
	if (report->dossier->chip == IDL_CHIP_GENUINE)
		return "genuine: it proved that it holds a key which the issuer signed";
	return "unproven: nothing shows that this is not a copy";
}

static void
add_verdict(struct render_summary *summary, const struct idl_report *report)
{
	struct idl_buf *text = &start_line(summary, RENDER_VERDICT, "Verdict", RENDER_PLAIN)->text;

	idl_buf_printf(text, "%s: ", idl_verdict_name(report->dossier->verdict));
	render_add_card_text(text, idl_span_text(report->dossier->reason));
	if (render_chip(report) != NULL)
		idl_buf_add_text(
			&start_line(summary, RENDER_CHIP, "Chip", RENDER_PLAIN)->text, render_chip(report));
}

static void
add_holder(struct render_summary *summary, const struct idl_report *report)
{
	struct idl_buf *text = &start_line(summary, RENDER_HOLDER, "Holder", RENDER_PLAIN)->text;
	idl_date born = idl_dg1_date(&report->licence.dg1, IDL_BIRTH_DATE);

	render_add_holder(text, &report->licence.dg1);
	if (born != 0)
		idl_buf_add_text(text, ", born ");
	render_add_date(text, born);
	if (report->age >= 0)
		idl_buf_printf(text, ", age %d", report->age);
}

static void
add_validity(struct render_summary *summary, const struct idl_report *report)
{
	struct render_line *line = start_line(summary, RENDER_VALIDITY, "Validity", RENDER_BAD);
	idl_date date = report->entitlements.days.last_day;

	switch (report->entitlements.validity) {
	case IDL_VALID:
		line->tone = RENDER_PLAIN;
		idl_buf_printf(&line->text, "%suntil ", claim_prefix(report));
		break;
	case IDL_EXPIRED:
		idl_buf_add_text(&line->text, "EXPIRED: its last day was ");
		break;
	case IDL_NOT_YET_VALID:
		idl_buf_add_text(&line->text, "NOT YET VALID: from ");
		date = idl_dg1_date(&report->licence.dg1, IDL_ISSUE_DATE);
		break;
	case IDL_VALIDITY_UNKNOWN:
		line->tone = RENDER_WARNING;
		idl_buf_add_text(&line->text, "NOT KNOWN: no expiry date is shown");
		break;
	}
	render_add_date(&line->text, date);
}

static void
add_restrictions(struct idl_buf *out, const struct idl_entitlement *entitlement)
{
	for (size_t i = 0; i < entitlement->restriction_count; i++) {
		if (i > 0)
			idl_buf_add_text(out, "; ");
		render_add_restriction(out, entitlement->restrictions[i]);
		if (entitlement->restrictions[i]->meaning.len == 0)
			idl_buf_add_text(out, " (meaning not known)");
	}
}

/*
 * Finds or adds the line for these restrictions, which categories with the same ones share. first is the
 * index of the first line of categories. NULL if there is no room for another line.
 */
static struct render_line *
find_line(struct render_summary *summary, size_t first, struct idl_buf *restrictions)
{
	size_t len = restrictions->len;
	struct render_line *line;

	for (line = &summary->lines[first]; line < &summary->lines[summary->count]; line++) {
		if (idl_span_equal(idl_buf_span(&line->text), idl_buf_span(restrictions)))
			return line;
		len += line->text.len;
	}
	if (len > MAX_RESTRICTIONS_TEXT || summary->count - first == RENDER_MAX_CATEGORY_LINES)
		return NULL;
	line = start_line(
		summary, RENDER_CATEGORIES, summary->count == first ? "Categories" : "", RENDER_PLAIN);
	idl_buf_add_buf(&line->text, restrictions);
	return line;
}

/* False, with no line added, if the restrictions do not fit. */
static bool
add_categories_in_force(
	struct render_summary *summary, const struct idl_report *report, bool with_restrictions)
{
	const struct idl_entitlements *all = &report->entitlements;
	size_t first = summary->count;

	for (size_t i = 0; i < all->count; i++) {
		struct idl_buf restrictions = {0};
		struct render_line *line;

		if (!idl_may_drive(all, &all->items[i]))
			continue;
		if (with_restrictions)
			add_restrictions(&restrictions, &all->items[i]);
		line = find_line(summary, first, &restrictions);
		if (line != NULL && restrictions.failed)
			line->text.failed = true;
		idl_buf_free(&restrictions);
		if (line == NULL) {
			drop_lines(summary, first);
			return false;
		}
		if (line->categories.len > 0)
			idl_buf_add_text(&line->categories, ", ");
		render_add_category(&line->categories, all->items[i].category);
	}
	return true;
}

static void
add_expired_categories(struct render_summary *summary, const struct idl_entitlements *all)
{
	struct idl_buf *text = start_caveat(summary, "", RENDER_WARNING, "EXPIRED:");
	const char *separator = " ";

	for (size_t i = 0; i < all->count; i++) {
		if (all->items[i].validity != IDL_EXPIRED)
			continue;
		idl_buf_add_text(text, separator);
		render_add_category(text, all->items[i].category);
		idl_buf_add_text(text, " [");
		render_add_date(text, all->items[i].last_day);
		idl_buf_add_text(text, "]");
		separator = ", ";
	}
}

static void
add_categories(struct render_summary *summary, const struct idl_report *report)
{
	size_t first = summary->count;

	if (report->entitlements.count == 0)
		return;
	if (!add_categories_in_force(summary, report, true)) {
		add_categories_in_force(summary, report, false);
		start_caveat(summary, "", RENDER_WARNING,
			"RESTRICTED: see the table of categories, as the codes do not fit here");
	}
	if (summary->count == first)
		idl_buf_add_text(&start_line(summary, RENDER_CATEGORIES, "Categories", RENDER_PLAIN)->text,
			"none in force");
	else
		idl_buf_splice(&summary->lines[first].categories, 0, 0, idl_span_text(claim_prefix(report)));
	if (has_caveat(report, IDL_CAVEAT_CATEGORY_EXPIRED))
		add_expired_categories(summary, &report->entitlements);
	if (has_caveat(report, IDL_CAVEAT_RESTRICTIONS_UNKNOWN))
		start_caveat(summary, "", RENDER_WARNING,
			"NOT ALL KNOWN: a part that may hold restrictions is not shown");
}

static void
add_revocation(struct render_summary *summary, const struct idl_report *report)
{
	const struct idl_check *check = &report->dossier->checks[IDL_CHECK_REVOCATION];
	struct idl_span reason = idl_span_text(check->reason);

	if (check->result == IDL_FAILED)
		render_add_card_text(start_caveat(summary, "Revocation", RENDER_BAD, "REVOKED: "), reason);
	else if (has_caveat(report, IDL_CAVEAT_REVOCATION_UNCHECKED))
		render_add_card_text(
			start_caveat(summary, "Revocation", RENDER_WARNING, "NOT CHECKED: "), reason);
}

static void
add_unmet(struct render_summary *summary, const struct idl_report *report)
{
	struct idl_buf *text;

	if (report->unmet_count == 0)
		return;
	text = start_caveat(summary, "Required", RENDER_BAD, "NOT MET: ");
	for (size_t i = 0; i < report->unmet_count; i++) {
		if (i > 0)
			idl_buf_add_text(text, ", ");
		render_add_card_text(text, idl_span_text(report->unmet[i].condition));
	}
}

static int
finish(struct render_summary *summary)
{
	if (summary->answer.next_step != NULL)
		idl_buf_add_text(&start_line(summary, RENDER_NEXT_STEP, "Next step", RENDER_PLAIN)->text,
			summary->answer.next_step);
	for (size_t i = 0; i < summary->count; i++)
		if (summary->lines[i].categories.failed || summary->lines[i].text.failed)
			return IDL_ERR_MEMORY;
	return IDL_OK;
}

int
render_summary(const struct idl_report *report, struct render_summary *summary)
{
	*summary = (struct render_summary){render_answer_to(report)};
	add_verdict(summary, report);
	add_holder(summary, report);
	add_validity(summary, report);
	add_categories(summary, report);
	add_revocation(summary, report);
	add_unmet(summary, report);
	return finish(summary);
}

int
render_summary_of_failure(int error, const char *cause, struct render_summary *summary)
{
	*summary = (struct render_summary){render_not_read(error)};
	render_add_card_text(
		&start_line(summary, RENDER_VERDICT, "Reason", RENDER_PLAIN)->text, idl_span_text(cause));
	return finish(summary);
}

void
render_summary_free(struct render_summary *summary)
{
	drop_lines(summary, 0);
}
