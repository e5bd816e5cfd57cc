/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One page that needs no other file. Its policy lets it load nothing and run nothing. */

#include <string.h>

#include "crypto/pem.h"
#include "tools/render/render.h"

/* A cell of up to so many bytes is not broken. */
#define SHORT_CELL 17

static const char head[] =
	"<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
	"<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
	"<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
	"<title>Driving licence report</title>\n";

/* The page is one table, since only a table's head is repeated on each printed sheet in all browsers. */
static const char style[] =
	"body { font: 15px/1.45 system-ui, sans-serif; color: #1c2127; background: #fff; max-width: 56rem; margin: 1rem auto; padding: 0 .8rem; overflow-wrap: anywhere; }\n"
	"header { border-left: .5rem solid #8c959f; background: #f3f5f7; border-radius: .3rem; padding: .7rem .8rem; print-color-adjust: exact; }\n"
	"header h1, header p { margin: .1rem 0; }\n"
	"h1 { font-size: 1.7rem; line-height: 1.2; }\n"
	"header p { padding-left: 6rem; }\n"
	"header b { float: left; width: 6rem; margin-left: -6rem; color: #57606a; font-weight: normal; }\n"
	"header.good { border-color: #1a7f37; background: #e6f6ea; }\n"
	"header.warning { border-color: #9a6700; background: #fff6dd; }\n"
	"header.bad { border-color: #c21f2b; background: #fdebec; }\n"
	"p.warning { color: #7d4e00; font-weight: bold; }\n"
	"p.bad { color: #b01825; font-weight: bold; }\n"
	"h1::first-letter, h2::first-letter { text-transform: uppercase; }\n"
	"h2 { font-size: 1.05rem; margin: 1.4rem 0 .3rem; break-after: avoid; }\n"
	"aside { float: right; width: 12rem; margin: 1.6rem 0 0 1.5rem; }\n"
	"aside img { display: block; width: 100%; max-height: 17rem; object-fit: contain; margin-bottom: .5rem; outline: 1px solid #d0d7de; }\n"
	"section { display: flow-root; }\n"
	"section + section { clear: both; }\n"
	"table { border-collapse: collapse; width: 100%; }\n"
	"section tr { break-inside: avoid; }\n"
	"section th, section td { text-align: left; vertical-align: top; padding: .2rem .8rem .2rem 0; border-top: 1px solid #e4e8ec; }\n"
	"section th, section td:first-child:not(:last-child) { color: #57606a; font-weight: normal; }\n"
	"section th, .short { overflow-wrap: normal; white-space: nowrap; }\n"
	"td.passed, td.verified { color: #1a7f37; }\n"
	"td.failed, td.mismatch { color: #c21f2b; font-weight: bold; }\n"
	"footer { color: #57606a; margin: 1.4rem 0; }\n"
	"#sheet { table-layout: fixed; }\n"
	"#sheet > * > tr > td { padding: 0; }\n"
	"#sheet > thead { display: none; }\n"
	"@media print { #sheet > thead { display: table-header-group; break-inside: avoid; } }\n"
	"@media screen and (max-width: 40rem) {\n"
	"aside { float: none; width: auto; margin: 1rem 0 0; display: flex; gap: .8rem; align-items: flex-end; }\n"
	"aside img { width: 46%; }\n"
	"section tr { display: flex; flex-wrap: wrap; justify-content: space-between; border-top: 1px solid #e4e8ec; }\n"
	"section th, section td { border: 0; }\n"
	"section td:empty { display: none; }\n"
	"section :is(td, th):nth-child(-n + 2) { min-width: 4.5rem; }\n"
	".wide :is(td, th):last-child { flex-basis: 100%; padding-top: 0; }\n"
	"}\n";

static const char *const tones[] = {
	[RENDER_PLAIN] = "plain", [RENDER_GOOD] = "good", [RENDER_WARNING] = "warning", [RENDER_BAD] = "bad"};

static void
add_escaped(struct idl_buf *out, struct idl_span text)
{
	for (size_t i = 0; i < text.len; i++) {
		uint8_t c = text.data[i];

		if (c == '<' || c == '>' || c == '&' || c == '"' || c == '\'')
			idl_buf_printf(out, "&#%u;", c);
		else
			idl_buf_add_uint(out, c, 1);
	}
}

static void
add_between(struct idl_buf *out, const char *before, json_object *value, const char *after)
{
	idl_buf_add_text(out, before);
	add_escaped(out, idl_value_text(value));
	idl_buf_add_text(out, after);
}

static void
add_head(struct idl_buf *out, bool reloads)
{
	idl_buf_printf(out, "%s%s<style>\n%s</style>\n</head>\n<body>\n", head,
		reloads ? "<meta http-equiv=\"refresh\" content=\"1\">\n" : "", style);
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

/* Only the results of checks and files are coloured, so that no text from a card can look like one. */
static void
add_table(struct idl_buf *out, json_object *table)
{
	bool checks = idl_member_is(table, "title", "Checks"),
	     has_results = checks || idl_member_is(table, "title", "Files");
	json_object *columns = idl_member(table, "head"), *rows = idl_member(table, "rows");

	idl_buf_add_text(out,
		checks || idl_member_is(table, "title", "Categories") ? "<section class=\"wide\">\n"
								      : "<section>\n");
	add_between(out, "<h2>", idl_member(table, "title"), "</h2>\n<table>\n");
	for (size_t i = 0; i < idl_array_len(columns); i++)
		add_between(out, i == 0 ? "<tr><th>" : "<th>", idl_item(columns, i),
			i + 1 < idl_array_len(columns) ? "</th>" : "</th></tr>\n");
	for (size_t i = 0; i < idl_array_len(rows); i++) {
		idl_buf_add_text(out, "<tr>");
		for (size_t k = 0; k < idl_array_len(idl_item(rows, i)); k++) {
			json_object *cell = idl_item(idl_item(rows, i), k);

			idl_buf_add_text(out,
				idl_value_text(cell).len <= SHORT_CELL || (has_results && k == 0)
					? "<td class=\"short "
					: "<td class=\"");
			add_between(out, "", has_results && k == 1 ? cell : NULL, "\">");
			add_between(out, "", cell, "</td>");
		}
		idl_buf_add_text(out, "</tr>\n");
	}
	idl_buf_add_text(out, "</table>\n</section>\n");
}

static void
add_time(struct idl_buf *out, time_t time)
{
	char text[64] = "an unknown time";
	struct tm local;

	if (time != 0 && localtime_r(&time, &local) != NULL)
		strftime(text, sizeof(text), "%Y-%m-%d %H:%M:%S %Z", &local);
	add_escaped(out, idl_span_text(text));
}

static void
add_running_head(struct idl_buf *out, json_object *report, time_t read_at)
{
	struct idl_buf holder = {0};

	render_add_holder(&holder, report);
	idl_buf_add_text(out, "<thead><tr><td><p>");
	add_escaped(out, idl_buf_span(&holder));
	add_between(out, " &middot; ", idl_member(report, "verdict"), " &middot; read at ");
	add_time(out, read_at);
	idl_buf_add_text(out, "</p></td></tr></thead>\n");
	out->failed |= holder.failed;
	idl_buf_free(&holder);
}

/* A browser would break a date at its hyphens. */
static void
add_words(struct idl_buf *out, struct idl_span text)
{
	struct idl_span word;

	while (text.len > 0) {
		bool more = idl_take_until(&text, ' ', &word);
		bool whole = word.len <= SHORT_CELL && memchr(word.data, '-', word.len) != NULL;

		idl_buf_add_text(out, whole ? "<span class=\"short\">" : "");
		add_escaped(out, word);
		idl_buf_printf(out, "%s%s", whole ? "</span>" : "", more ? " " : "");
	}
}

static void
add_banner(struct idl_buf *out, json_object *report)
{
	const char *verdict = idl_member_text(report, "verdict");
	struct render_summary summary;

	out->failed |= render_summary(report, &summary) != IDL_OK;
	idl_buf_printf(out, "<header class=\"%s %s\">\n<h1>%s%s%s</h1>\n", verdict, tones[summary.tone],
		verdict, summary.caveat != NULL ? ", but " : "",
		summary.caveat != NULL ? summary.caveat : "");
	for (const struct render_line *line = summary.lines; line < summary.lines + summary.count; line++) {
		idl_buf_printf(out, "<p class=\"%s\"><b>%s</b> ", tones[line->tone], line->label);
		add_words(out, idl_buf_span(&line->text));
		idl_buf_add_text(out, "</p>\n");
	}
	idl_buf_add_text(out, "</header>\n");
	render_summary_free(&summary);
}

static void
add_footer(struct idl_buf *out, json_object *report, time_t read_at)
{
	json_object *access = idl_member(report, "access");

	idl_buf_add_text(out,
		idl_member_is(report, "source", "chip") ? "<footer>Read from the chip at "
							: "<footer>From a folder, whose chip was read at ");
	idl_buf_add_text(out, "<span class=\"short\">");
	add_time(out, read_at);
	idl_buf_add_text(out, "</span>");
	if (idl_value_text(idl_member(access, "suite")).len > 0) {
		add_between(out, " with ", idl_member(access, "protocol"), "");
		add_between(out, " (", idl_member(access, "suite"), ")");
	}
	add_between(out, ", and judged as on <span class=\"short\">", idl_member(report, "date"),
		"</span> by opensc-idl " PACKAGE_VERSION ".</footer>\n");
}

int
render_html(json_object *report, const struct render_page *page, struct idl_buf *out)
{
	json_object *tables = render_tables(report);

	if (tables == NULL)
		return IDL_ERR_MEMORY;
	add_head(out, page->reloads);
	idl_buf_add_text(out, "<table id=\"sheet\" role=\"presentation\">\n");
	add_running_head(out, report, page->read_at);
	idl_buf_add_text(out, "<tbody><tr><td>\n");
	add_banner(out, report);
	idl_buf_add_text(out,
		page->pictures->portrait.file.len > 0 ? "<aside>\n"
						      : "<aside>\n<p class=\"warning\">No portrait</p>\n");
	add_picture(out, &page->pictures->portrait, "Portrait");
	add_picture(out, &page->pictures->signature, "Signature");
	idl_buf_add_text(out, "</aside>\n");
	for (size_t i = 0; i < idl_array_len(tables); i++)
		add_table(out, idl_item(tables, i));
	add_footer(out, report, page->read_at);
	idl_buf_add_text(out, "</td></tr></tbody>\n</table>\n</body>\n</html>\n");
	json_object_put(tables);
	return idl_buf_status(out);
}

int
render_blank_page(const char *note, struct idl_buf *out)
{
	add_head(out, true);
	idl_buf_printf(out, "<header><h1>%s</h1></header>\n</body>\n</html>\n", note);
	return idl_buf_status(out);
}
