/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/text.h"
#include "tools/render/render.h"

#define MAX_COLUMNS 4
#define GUTTER 2
/* A wider cell runs over, or every row would be padded to its width. */
#define MAX_WIDTH 40

static size_t
width_of(struct idl_span text)
{
	size_t width = 0;
	uint32_t c;

	while (idl_take_utf8(&text, &c))
		width++;
	return width;
}

/* With no output, it only widens the columns to fit the row. */
static void
lay_out(json_object *row, size_t widths[MAX_COLUMNS], struct idl_buf *out)
{
	size_t gap = GUTTER, count = IDL_MIN(idl_array_len(row), MAX_COLUMNS);

	for (size_t i = 0; i < count; i++) {
		struct idl_span cell = idl_value_text(idl_item(row, i));
		size_t width = width_of(cell);

		if (width > widths[i] && width <= MAX_WIDTH)
			widths[i] = width;
		if (out != NULL && cell.len > 0) {
			idl_buf_printf(out, "%*s", (int)gap, "");
			idl_buf_add(out, cell);
			gap = 0;
		}
		gap += widths[i] - IDL_MIN(width, widths[i]) + GUTTER;
	}
	if (out != NULL && count > 0)
		idl_buf_add_text(out, "\n");
}

static void
lay_out_table(json_object *table, size_t widths[MAX_COLUMNS], struct idl_buf *out)
{
	json_object *rows = idl_member(table, "rows");

	lay_out(idl_member(table, "head"), widths, out);
	for (size_t i = 0; i < idl_array_len(rows); i++)
		lay_out(idl_item(rows, i), widths, out);
}

static void
add_line(const struct render_line *line, bool colour, struct idl_buf *out)
{
	static const char *const colours[] = {
		[RENDER_GOOD] = "\033[1;32m", [RENDER_WARNING] = "\033[1;33m", [RENDER_BAD] = "\033[1;31m"};
	bool coloured = colour && line->tone != RENDER_PLAIN;

	idl_buf_printf(out, "  %-10s  %s", line->label, coloured ? colours[line->tone] : "");
	idl_buf_add_buf(out, &line->text);
	idl_buf_add_text(out, coloured ? "\033[0m\n" : "\n");
}

static int
add_summary(const json_object *report, bool colour, struct idl_buf *out)
{
	struct render_summary summary;
	int r = render_summary(report, &summary);

	idl_buf_add_text(out, "\nSummary\n");
	for (size_t i = 0; i < summary.count; i++)
		add_line(&summary.lines[i], colour, out);
	render_summary_free(&summary);
	return r != IDL_OK ? r : idl_buf_status(out);
}

void
render_failure(const char *cause, bool colour, struct idl_buf *out)
{
	struct render_line line = {"Not read", RENDER_WARNING};

	idl_add_printable(&line.text, idl_span_text(cause));
	idl_buf_add_text(out, "Summary\n");
	add_line(&line, colour, out);
	idl_buf_add_text(out, "\n");
	idl_buf_free(&line.text);
}

int
render_text(json_object *report, bool colour, struct idl_buf *out)
{
	json_object *tables = render_tables(report), *access = idl_member(report, "access");

	if (tables == NULL)
		return IDL_ERR_MEMORY;
	idl_buf_printf(out, "Verdict  %s: %s\n", idl_member_text(report, "verdict"),
		idl_member_text(report, "reason"));
	idl_buf_printf(out, "Chip     %s\n", render_chip(report));
	if (idl_member_text(access, "suite")[0] != '\0')
		idl_buf_printf(out, "Access   %s, %s\n", idl_member_text(access, "protocol"),
			idl_member_text(access, "suite"));
	for (size_t i = 0; i < idl_array_len(tables); i++) {
		json_object *table = idl_item(tables, i);
		size_t widths[MAX_COLUMNS] = {0};

		idl_buf_printf(out, "\n%s\n", idl_member_text(table, "title"));
		lay_out_table(table, widths, NULL);
		lay_out_table(table, widths, out);
	}
	json_object_put(tables);
	return add_summary(report, colour, out);
}
