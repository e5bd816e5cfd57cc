/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The few lines that a clerk needs. They are cut short, so that no card can push the verdict off the screen.
 */

#include "base/text.h"
#include "tools/render/render.h"

#define MAX_LINE 240

static struct idl_buf *
start_line(struct render_summary *summary, const char *label, enum render_tone tone)
{
	struct render_line *line = &summary->lines[summary->count++];

	*line = (struct render_line){label, tone};
	if (tone > summary->tone)
		summary->tone = tone;
	return &line->text;
}

/* The first of the worst goes into the heading. */
static struct idl_buf *
start_caveat(struct render_summary *summary, const char *label, enum render_tone tone, const char *caveat)
{
	if (tone > summary->tone)
		summary->caveat = caveat;
	return start_line(summary, label, tone);
}

static enum render_tone
tone_of(const json_object *report, const char *key, const char *good, enum render_tone otherwise)
{
	return idl_member_is(report, key, good)        ? RENDER_GOOD
		: idl_member_is(report, key, "failed") ? RENDER_BAD
						       : otherwise;
}

const char *
render_chip(const json_object *report)
{
	if (idl_member_is(report, "chip", "genuine"))
		return "genuine: it proved that it holds a key which the issuer signed";
	if (idl_member_is(report, "chip", "failed"))
		return "failed: it did not prove that it holds the key which the issuer signed";
	return "unproven: nothing shows that this is not a copy";
}

static void
add_holder(struct render_summary *summary, const json_object *report)
{
	const char *born = idl_member_text(idl_member(report, "licence"), "birth_date");
	struct idl_buf *line = start_line(summary, "Holder", RENDER_PLAIN);

	render_add_holder(line, report);
	if (born[0] != '\0')
		idl_buf_printf(line, ", born %s", born);
}

static void
add_validity(struct render_summary *summary, const json_object *report, const char *proviso)
{
	const json_object *licence = idl_member(report, "licence");
	enum render_validity validity = render_validity(report, licence);

	if (validity == RENDER_VALID)
		idl_buf_printf(start_line(summary, "Validity", RENDER_PLAIN), "%suntil %s", proviso,
			idl_member_text(licence, "expiry_date"));
	else if (validity == RENDER_EXPIRED)
		idl_buf_printf(start_caveat(summary, "Validity", RENDER_BAD, "expired"),
			"EXPIRED: its last day was %s", idl_member_text(licence, "expiry_date"));
	else if (validity == RENDER_EARLY)
		idl_buf_printf(start_caveat(summary, "Validity", RENDER_BAD, "not yet valid"),
			"NOT YET VALID: from %s", idl_member_text(licence, "issue_date"));
	else
		idl_buf_add_text(
			start_caveat(summary, "Validity", RENDER_WARNING, "its validity is not known"),
			"NOT KNOWN: no expiry date is shown");
}

/* The categories for which a member is true, each with its codes or its last day. */
static void
add_categories(struct idl_buf *out, const json_object *report, const char *member, const char *detail)
{
	const json_object *category;
	size_t start = out->len;

	for (size_t i = 0; (category = render_category(report, i)) != NULL; i++) {
		json_object *details = idl_member(category, detail);
		size_t count = json_object_is_type(details, json_type_array) ? idl_array_len(details) : 1;

		if (!idl_member_is(category, member, "true"))
			continue;
		idl_buf_add_text(out, out->len > start ? ", " : "");
		idl_add_printable(out, idl_value_text(idl_member(category, "category")));
		for (size_t k = 0; k < count; k++) {
			idl_buf_add_text(out, k == 0 ? " [" : " ");
			idl_add_printable(out,
				idl_value_text(idl_array_len(details) > 0 ? idl_item(details, k) : details));
		}
		idl_buf_add_text(out, count > 0 ? "]" : "");
	}
}

static void
add_rights(struct render_summary *summary, const json_object *report, const char *proviso)
{
	enum render_validity validity = render_validity(report, idl_member(report, "licence"));
	struct idl_buf in_force = {0}, expired = {0};
	struct idl_buf *line;

	if (render_category(report, 0) == NULL)
		return;
	if (validity != RENDER_EXPIRED && validity != RENDER_EARLY) {
		add_categories(&in_force, report, "in_force", "restrictions");
		add_categories(&expired, report, "expired", "expiry_date");
	}
	line = start_line(summary, "Categories", RENDER_PLAIN);
	idl_buf_add_text(line, in_force.len > 0 ? proviso : "none in force");
	idl_buf_add_buf(line, &in_force);
	if (expired.len > 0 || expired.failed) {
		idl_buf_add_text(line = start_caveat(summary, "", RENDER_WARNING, "a category has expired"),
			"EXPIRED: ");
		idl_buf_add_buf(line, &expired);
	}
	idl_buf_free(&in_force);
	idl_buf_free(&expired);
}

static void
add_demands(struct render_summary *summary, const json_object *report)
{
	const json_object *revocation = idl_member(idl_member(report, "checks"), "revocation"),
			  *unmet = idl_member(report, "unmet");
	struct idl_buf *line = NULL;

	if (idl_member_is(revocation, "result", "skipped"))
		idl_buf_printf(
			start_caveat(summary, "Revocation", RENDER_WARNING, "revocation is not checked"),
			"NOT CHECKED: %s", idl_member_text(revocation, "reason"));
	else if (idl_member_is(revocation, "result", "failed"))
		idl_buf_printf(start_line(summary, "Revocation", RENDER_BAD), "REVOKED: %s",
			idl_member_text(revocation, "reason"));
	for (size_t i = 0; i < idl_array_len(unmet); i++) {
		if (line == NULL)
			line = start_caveat(summary, "Required", RENDER_BAD, "a requirement is not met");
		idl_buf_printf(line, "%s%s", i == 0 ? "NOT MET: " : ", ",
			idl_member_text(idl_item(unmet, i), "condition"));
	}
}

int
render_summary(const json_object *report, struct render_summary *summary)
{
	bool authentic = idl_member_is(report, "verdict", "authentic"), failed = false;
	const char *proviso = authentic ? "" : "as it claims: ";

	*summary = (struct render_summary){0};
	idl_buf_printf(
		start_line(summary, "Verdict", tone_of(report, "verdict", "authentic", RENDER_WARNING)),
		"%s: %s", idl_member_text(report, "verdict"), idl_member_text(report, "reason"));
	idl_buf_add_text(start_line(summary, "Chip", tone_of(report, "chip", "genuine", RENDER_PLAIN)),
		render_chip(report));
	add_holder(summary, report);
	add_validity(summary, report, proviso);
	add_rights(summary, report, proviso);
	add_demands(summary, report);
	if (!authentic)
		summary->caveat = NULL;
	else if (summary->tone == RENDER_BAD) /* no green beside an expired licence */
		summary->lines[0].tone = summary->lines[1].tone = RENDER_PLAIN;
	for (size_t i = 0; i < summary->count; i++) {
		struct idl_buf clipped = {.failed = summary->lines[i].text.failed};

		render_add_clipped(
			&clipped, idl_buf_span(&summary->lines[i].text), i == 0 ? IDL_WHY_LEN : MAX_LINE);
		failed |= clipped.failed;
		idl_buf_move(&summary->lines[i].text, &clipped);
	}
	return failed ? IDL_ERR_MEMORY : IDL_OK;
}

void
render_summary_free(struct render_summary *summary)
{
	while (summary->count > 0)
		idl_buf_free(&summary->lines[--summary->count].text);
}
