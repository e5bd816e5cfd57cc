/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/terminal.h"

#include <stdio.h>
#include <unistd.h>

#include "tools/render/render.h"
#include "verdict/report.h"

#define BAR_WIDTH 30

void
terminal_progress(void *unused, const char *file, size_t done, size_t total)
{
	static const char bar[BAR_WIDTH + 1] = "##############################";

	(void)unused;
	if (isatty(STDERR_FILENO))
		fprintf(stderr, "\r%-15s [%-*.*s] %3zu%%", file, BAR_WIDTH, (int)(BAR_WIDTH * done / total),
			bar, 100 * done / total);
}

void
terminal_clear_progress(void)
{
	if (isatty(STDERR_FILENO))
		fprintf(stderr, "\r%*s\r", BAR_WIDTH + 24, "");
}

void
terminal_pending_holder(void *unused, const struct idl_dossier *dossier)
{
	struct idl_view view = {.profiles = &(const struct idl_profiles){0}, .hidden = ~IDL_BIT(IDL_DG1)};
	struct idl_buf line = {0};
	json_object *report;

	(void)unused;
	if (!isatty(STDERR_FILENO) || idl_report(dossier, view, IDL_REPORT_LICENCE, &report) != IDL_OK)
		return;
	terminal_clear_progress();
	idl_buf_add_text(&line, "Reading (verdict pending): ");
	render_add_holder(&line, report);
	idl_buf_add_text(&line, "\n");
	fputs(idl_buf_text(&line), stderr);
	idl_buf_free(&line);
	json_object_put(report);
}
