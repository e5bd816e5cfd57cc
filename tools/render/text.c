/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/render/text.h"

#include "tools/render/card_text.h"
#include "tools/render/flow.h"
#include "tools/render/summary.h"
#include "tools/render/tables.h"
#include "verdict/verdict.h"

#define INDENT 2
#define GUTTER 2
#define HEAD_COLUMN 9
#define SUMMARY_COLUMN 14
/* A cell that is wider than this does not widen its column, since every row would be padded to its width. */
#define MAX_WIDTH 40

struct writer {
	struct render_flow flow;
	bool colour;
};

static void
add_table(struct render_flow *flow, const struct render_table *table)
{
	size_t widths[RENDER_MAX_COLUMNS] = {0}, column = INDENT;

	for (size_t i = 0; i < table->cells.count; i++) {
		size_t width = render_width_of(idl_buf_span(&table->cells.items[i]));

		if (width > widths[i % table->columns] && width <= MAX_WIDTH)
			widths[i % table->columns] = width;
	}
	idl_buf_printf(flow->out, "\n%s\n", table->title);
	for (size_t i = 0; i < table->cells.count; i++) {
		render_flow_text(flow, column, idl_buf_span(&table->cells.items[i]));
		column += widths[i % table->columns] + GUTTER;
		if ((i + 1) % table->columns == 0) {
			render_flow_end_line(flow);
			column = INDENT;
		}
	}
}

/* Appends the text in the colour of its tone, ends the line, and empties the text. */
static void
add_in_tone(struct writer *writer, size_t column, enum render_tone tone, struct idl_buf *text)
{
	static const char *const colours[] = {
		[RENDER_GOOD] = "\033[1;32m", [RENDER_WARNING] = "\033[1;33m", [RENDER_BAD] = "\033[1;31m"};
	bool coloured = writer->colour && tone != RENDER_PLAIN;
	struct idl_buf *out = writer->flow.out;

	writer->flow.colour = coloured ? colours[tone] : NULL;
	render_flow_text(&writer->flow, column, idl_buf_span(text));
	writer->flow.colour = NULL;
	if (coloured)
		idl_buf_add_text(out, "\033[0m");
	render_flow_end_line(&writer->flow);
	if (text->failed)
		out->failed = true;
	idl_buf_free(text);
}

static void
add_summary_lines(struct writer *writer, const struct render_summary *summary)
{
	for (size_t i = 0; i < summary->count; i++) {
		const struct render_line *line = &summary->lines[i];
		struct idl_buf text = {0};

		idl_buf_add_buf(&text, &line->categories);
		if (line->categories.len > 0 && line->text.len > 0)
			idl_buf_add_text(&text, ": ");
		idl_buf_add_buf(&text, &line->text);
		render_flow_text(&writer->flow, INDENT, idl_span_text(line->label));
		add_in_tone(writer, SUMMARY_COLUMN, line->tone, &text);
	}
}

static void
add_head_line(struct writer *writer, const char *label, struct idl_buf *text)
{
	render_flow_text(&writer->flow, 0, idl_span_text(label));
	add_in_tone(writer, HEAD_COLUMN, RENDER_PLAIN, text);
}

static void
add_head(struct writer *writer, const struct idl_report *report)
{
	const struct idl_dossier *dossier = report->dossier;
	struct idl_buf text = {0};

	idl_buf_printf(&text, "%s: ", idl_verdict_name(dossier->verdict));
	render_add_card_text(&text, idl_span_text(dossier->reason));
	add_head_line(writer, "Verdict", &text);
	if (render_chip(report) != NULL) {
		idl_buf_add_text(&text, render_chip(report));
		add_head_line(writer, "Chip", &text);
	}
	if (dossier->suite[0] != '\0') {
		idl_buf_printf(&text, "%s, ", idl_protocol_name(dossier->access));
		render_add_card_text(&text, idl_span_text(dossier->suite));
		add_head_line(writer, "Access", &text);
	}
}

int
render_text(const struct idl_report *report, struct render_terminal terminal, struct idl_buf *out)
{
	struct writer writer = {{out, terminal.width}, terminal.colour};
	struct render_summary summary = {0};
	struct render_tables tables;
	struct idl_buf answer = {0};
	int r;

	if ((r = render_tables(report, &tables)) != IDL_OK ||
		(r = render_summary(report, &summary)) != IDL_OK)
		goto out;
	add_head(&writer, report);
	for (size_t i = 0; i < IDL_COUNT(tables.of); i++)
		if (tables.of[i].cells.count > 0)
			add_table(&writer.flow, &tables.of[i]);
	idl_buf_add_text(out, "\nSummary\n");
	idl_buf_printf(&answer, "%s: %s", summary.answer.title, summary.answer.detail);
	add_in_tone(&writer, INDENT, summary.answer.tone, &answer);
	add_summary_lines(&writer, &summary);
	r = idl_buf_status(out);
out:
	render_summary_free(&summary);
	render_tables_free(&tables);
	return r;
}

int
render_failure_text(int error, const char *cause, struct render_terminal terminal, struct idl_buf *out)
{
	struct writer writer = {{out, terminal.width}, terminal.colour};
	struct render_summary summary;
	struct idl_buf detail = {0};
	int r = render_summary_of_failure(error, cause, &summary);

	idl_buf_add_text(out, "Summary\n");
	render_flow_text(&writer.flow, INDENT, idl_span_text(summary.answer.title));
	idl_buf_add_text(&detail, summary.answer.detail);
	add_in_tone(&writer, SUMMARY_COLUMN, summary.answer.tone, &detail);
	add_summary_lines(&writer, &summary);
	render_summary_free(&summary);
	return r != IDL_OK ? r : idl_buf_status(out);
}
