/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/render/html.h"

#include <string.h>

#include "base/text.h"
#include "crypto/pem.h"
#include "tools/render/card_text.h"
#include "tools/render/style.h"
#include "tools/render/summary.h"
#include "tools/render/tables.h"
#include "verdict/verdict.h"

/* A cell or a hyphenated word of up to this many bytes is kept on one line. */
#define SHORT_CELL 17
#define RELOAD "<meta http-equiv=\"refresh\" content=\"1\">\n"

static const char head[] =
	"<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
	"<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
	"<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
	"<title>Driving licence report</title>\n";
static const char tail[] = "</body>\n</html>\n";

static const char *const tones[] = {
	[RENDER_PLAIN] = "plain", [RENDER_GOOD] = "good", [RENDER_WARNING] = "warning", [RENDER_BAD] = "bad"};

/*
 * The text must be the program's own or have passed card_text.h, since control characters are not removed
 * here.
 */
static void
add_escaped(struct idl_buf *out, struct idl_span text)
{
	uint32_t c;

	while (idl_take_utf8(&text, &c)) {
		if (c == '<' || c == '>' || c == '&' || c == '"' || c == '\'')
			idl_buf_printf(out, "&#%u;", (unsigned int)c);
		else if (c == RENDER_ISOLATE_START)
			idl_buf_add_text(out, "<bdi>");
		else if (c == RENDER_ISOLATE_END)
			idl_buf_add_text(out, "</bdi>");
		else
			idl_add_utf8(out, c);
	}
}

static void
add_unbroken(struct idl_buf *out, struct idl_span text)
{
	idl_buf_add_text(out, "<span class=\"short\">");
	add_escaped(out, text);
	idl_buf_add_text(out, "</span>");
}

/*
 * Appends escaped text. Short words with a hyphen are kept whole, since a browser would break a date there.
 */
static void
add_words(struct idl_buf *out, const struct idl_buf *words)
{
	struct idl_span text = idl_buf_span(words), word;

	if (words->failed)
		out->failed = true;
	while (text.len > 0) {
		bool more = idl_take_until(&text, ' ', &word);
		bool whole = word.len <= SHORT_CELL && idl_is_ascii(word) &&
			memchr(word.data, '-', word.len) != NULL;

		if (whole)
			add_unbroken(out, word);
		else
			add_escaped(out, word);
		if (more)
			idl_buf_add_text(out, " ");
	}
}

static void
add_head(struct idl_buf *out, bool reloads)
{
	idl_buf_printf(out, "%s%s<style>\n", head, reloads ? RELOAD : "");
	for (const char *const *part = render_style; *part != NULL; part++)
		idl_buf_add_text(out, *part);
	idl_buf_add_text(out, "</style>\n</head>\n<body>\n");
}

static void
add_picture(struct idl_buf *out, const struct render_picture *picture, const char *name)
{
	if (picture->file.len == 0)
		return;
	idl_buf_printf(
		out, "<img alt=\"%s\" src=\"data:image/%s;base64,", name, picture->png ? "png" : "jpeg");
	idl_add_base64(out, idl_buf_span(&picture->file));
	idl_buf_add_text(out, "\">\n");
}

static void
add_holder(struct idl_buf *out, const struct idl_report *report)
{
	struct idl_buf holder = {0};

	render_add_holder(&holder, &report->licence.dg1);
	add_words(out, &holder);
	idl_buf_free(&holder);
}

static void
add_lines(struct idl_buf *out, const struct render_summary *summary, enum render_topic topic, bool labelled)
{
	for (size_t i = 0; i < summary->count; i++) {
		const struct render_line *line = &summary->lines[i];

		if (line->topic != topic)
			continue;
		idl_buf_printf(out, "<p class=\"%s\">", tones[line->tone]);
		if (labelled && line->label[0] != '\0')
			idl_buf_printf(out, "%s: ", line->label);
		if (line->categories.len > 0) {
			idl_buf_add_text(out, "<b>");
			add_words(out, &line->categories);
			idl_buf_add_text(out, "</b> ");
		}
		add_words(out, &line->text);
		idl_buf_add_text(out, "</p>\n");
	}
}

static void
add_answer(struct idl_buf *out, const char *verdict, const struct render_summary *summary)
{
	const struct render_answer *answer = &summary->answer;

	idl_buf_printf(out,
		"<header class=\"%s %s\">\n<h1>%s</h1>\n<p>%s</p>\n</header>\n<div class=\"step\">\n",
		verdict, tones[answer->tone], answer->title, answer->detail);
	add_lines(out, summary, RENDER_NEXT_STEP, true);
	idl_buf_add_text(out, "</div>\n");
}

static void
add_reasons(struct idl_buf *out, const struct render_summary *summary)
{
	idl_buf_add_text(out, "<div class=\"why\">\n");
	add_lines(out, summary, RENDER_VERDICT, true);
	add_lines(out, summary, RENDER_CHIP, true);
	idl_buf_add_text(out, "</div>\n");
}

static void
add_person(struct idl_buf *out, const struct idl_report *report, const struct render_summary *summary,
	const struct render_pictures *pictures)
{
	idl_date born = idl_dg1_date(&report->licence.dg1, IDL_BIRTH_DATE);
	enum idl_validity validity = report->entitlements.validity;
	char date[IDL_DATE_LEN];

	idl_buf_add_text(out, "<div class=\"face\">\n");
	if (pictures->portrait.file.len == 0)
		idl_buf_add_text(out, "<p class=\"warning\">No portrait</p>\n");
	add_picture(out, &pictures->portrait, "Portrait");
	idl_buf_add_text(out, "</div>\n<div class=\"who\">\n<h2>");
	add_holder(out, report);
	idl_buf_add_text(out, "</h2>\n");
	if (report->age >= 0)
		idl_buf_printf(out, "<p class=\"age\">Age %d</p>\n", report->age);
	if (born != 0)
		idl_buf_printf(
			out, "<p>Born <span class=\"short\">%s</span></p>\n", idl_date_format(born, date));
	/* "EXPIRED" and "NOT YET VALID" are clear without the label. */
	add_lines(out, summary, RENDER_VALIDITY, validity == IDL_VALID || validity == IDL_VALIDITY_UNKNOWN);
	idl_buf_add_text(out, "</div>\n");
}

static void
add_categories(struct idl_buf *out, const struct idl_report *report, const struct render_summary *summary)
{
	idl_buf_add_text(out, "<div class=\"drive\">\n");
	if (report->entitlements.count > 0)
		idl_buf_printf(out, "<h2>%s</h2>\n",
			report->dossier->verdict == IDL_VERDICT_AUTHENTIC ? "May drive" : "Categories");
	add_lines(out, summary, RENDER_CATEGORIES, false);
	add_lines(out, summary, RENDER_CAVEAT, true);
	idl_buf_add_text(out, "</div>\n");
}

/*
 * The second column of checks and files is also the cell's class, which gives it a colour. No other cell is
 * coloured, so that no text from a card can look like a result.
 */
static void
add_cell(struct idl_buf *out, const struct render_table *table, size_t index, bool has_results)
{
	struct idl_span cell = idl_buf_span(&table->cells.items[index]);
	size_t column = index % table->columns;
	const char *tag = table->has_head && index < table->columns ? "th" : "td";

	if (column == 0)
		idl_buf_add_text(out, "<tr>");
	idl_buf_printf(out, "<%s class=\"", tag);
	if (cell.len <= SHORT_CELL || (has_results && column == 0))
		idl_buf_add_text(out, "short ");
	if (has_results && column == 1)
		add_escaped(out, cell);
	idl_buf_add_text(out, "\">");
	add_escaped(out, cell);
	idl_buf_printf(out, "</%s>", tag);
	if (column + 1 == table->columns)
		idl_buf_add_text(out, "</tr>\n");
}

static void
add_tables(struct idl_buf *out, const struct render_tables *tables, const struct render_pictures *pictures)
{
	for (enum render_table_id id = 0; id < RENDER_TABLE_COUNT; id++) {
		const struct render_table *table = &tables->of[id];
		bool is_wide = id == RENDER_CATEGORIES_TABLE || id == RENDER_CHECKS_TABLE;

		if (table->cells.count == 0)
			continue;
		idl_buf_printf(out, "<details%s>\n<summary>%s</summary>\n<table>\n",
			is_wide ? " class=\"wide\"" : "", table->title);
		for (size_t i = 0; i < table->cells.count; i++)
			add_cell(out, table, i, id == RENDER_CHECKS_TABLE || id == RENDER_FILES_TABLE);
		idl_buf_add_text(out, "</table>\n");
		if (id == RENDER_LICENCE_TABLE)
			add_picture(out, &pictures->signature, "Signature");
		idl_buf_add_text(out, "</details>\n");
	}
}

static void
add_time_of_reading(struct idl_buf *out, const struct idl_dossier *dossier)
{
	time_t time = dossier->live ? dossier->time : dossier->record.time;
	char text[64] = "an unknown time";
	struct tm local;

	if (time != 0 && localtime_r(&time, &local) != NULL)
		strftime(text, sizeof(text), "%Y-%m-%d %H:%M:%S %Z", &local);
	add_unbroken(out, idl_span_text(text));
}

static void
add_running_head(struct idl_buf *out, const struct idl_report *report)
{
	idl_buf_add_text(out, "<thead><tr><td><p>");
	add_holder(out, report);
	idl_buf_printf(out, " &middot; %s &middot; read at ", idl_verdict_name(report->dossier->verdict));
	add_time_of_reading(out, report->dossier);
	idl_buf_add_text(out, "</p></td></tr></thead>\n");
}

static void
add_footer(struct idl_buf *out, const struct idl_report *report)
{
	const struct idl_dossier *dossier = report->dossier;
	char date[IDL_DATE_LEN];

	if (dossier->live)
		idl_buf_add_text(out, "<footer>Read from the chip at ");
	else
		idl_buf_add_text(out, "<footer>From a folder, whose chip was read at ");
	add_time_of_reading(out, dossier);
	if (dossier->suite[0] != '\0') {
		idl_buf_printf(out, " with %s (", idl_protocol_name(dossier->access));
		add_escaped(out, idl_span_text(dossier->suite));
		idl_buf_add_text(out, ")");
	}
	idl_buf_printf(out,
		", and judged as on <span class=\"short\">%s</span> by opensc-idl " PACKAGE_VERSION
		".</footer>\n",
		idl_date_format(report->view.day, date));
}

int
render_html(const struct idl_report *report, const struct render_pictures *pictures, bool reloads,
	struct idl_buf *out)
{
	struct render_summary summary = {0};
	struct render_tables tables;
	int r;

	if ((r = render_tables(report, &tables)) != IDL_OK ||
		(r = render_summary(report, &summary)) != IDL_OK)
		goto out;
	add_head(out, reloads);
	idl_buf_add_text(out, "<table id=\"sheet\" role=\"presentation\">\n");
	add_running_head(out, report);
	idl_buf_add_text(out, "<tbody><tr><td>\n");
	add_answer(out, idl_verdict_name(report->dossier->verdict), &summary);
	idl_buf_add_text(out, "<main>\n");
	add_person(out, report, &summary, pictures);
	add_categories(out, report, &summary);
	idl_buf_add_text(out, "</main>\n");
	add_reasons(out, &summary);
	add_tables(out, &tables, pictures);
	add_footer(out, report);
	idl_buf_printf(out, "</td></tr></tbody>\n</table>\n%s", tail);
	r = idl_buf_status(out);
out:
	render_summary_free(&summary);
	render_tables_free(&tables);
	return r;
}

int
render_failure_page(int error, const char *cause, bool reloads, struct idl_buf *out)
{
	struct render_summary summary;
	int r = render_summary_of_failure(error, cause, &summary);

	add_head(out, reloads);
	add_answer(out, "not-read", &summary);
	add_reasons(out, &summary);
	idl_buf_add_text(out, tail);
	render_summary_free(&summary);
	return r != IDL_OK ? r : idl_buf_status(out);
}

int
render_blank_page(const char *note, struct idl_buf *out)
{
	add_head(out, true);
	idl_buf_printf(out, "<header><h1>%s</h1></header>\n%s", note, tail);
	return idl_buf_status(out);
}
