/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/terminal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/text.h"
#include "tools/render/card_text.h"
#include "tools/render/flow.h"

#define BAR_WIDTH 30
/* The columns of the progress line that the file's name, the brackets and the percentage take. */
#define AROUND_BAR 24
#define MAX_COLUMNS 10000

size_t
terminal_width(int fd)
{
	struct winsize size;

	return ioctl(fd, TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

struct render_terminal
terminal_of_output(void)
{
	const char *no_colour = getenv("NO_COLOR"), *term = getenv("TERM"), *columns = getenv("COLUMNS");
	struct render_terminal terminal = {terminal_width(STDOUT_FILENO), isatty(STDOUT_FILENO)};

	if ((no_colour != NULL && no_colour[0] != '\0') || (term != NULL && strcmp(term, "dumb") == 0))
		terminal.colour = false;
	if (terminal.width == 0 && columns != NULL)
		idl_parse_number(columns, MAX_COLUMNS, &terminal.width);
	return terminal;
}

static size_t
bar_width(void)
{
	size_t width = terminal_width(STDERR_FILENO);

	if (width == 0 || width > BAR_WIDTH + AROUND_BAR)
		return BAR_WIDTH;
	return width > AROUND_BAR ? width - AROUND_BAR : 0;
}

void
terminal_progress(void *unused, const char *file, size_t done, size_t total)
{
	static const char bar[BAR_WIDTH + 1] = "##############################";
	size_t width = bar_width();

	(void)unused;
	if (isatty(STDERR_FILENO))
		fprintf(stderr, "\r%-15s [%-*.*s] %3zu%%", file, (int)width, (int)(width * done / total), bar,
			100 * done / total);
}

void
terminal_clear_progress(void)
{
	if (isatty(STDERR_FILENO))
		fprintf(stderr, "\r%*s\r", (int)(bar_width() + AROUND_BAR), "");
}

void
terminal_pending_holder(void *unused, const struct idl_dossier *dossier)
{
	struct idl_view view = {.profiles = &(const struct idl_profiles){0}, .hidden = ~IDL_BIT(IDL_DG1)};
	struct idl_buf text = {0}, lines = {0};
	struct render_flow flow = {&lines, terminal_width(STDERR_FILENO)};
	struct idl_decoded licence;

	(void)unused;
	if (!isatty(STDERR_FILENO))
		return;
	if (idl_decode_licence(dossier, view, &licence) == IDL_OK) {
		render_add_holder(&text, &licence.dg1);
		idl_buf_splice(&text, 0, 0, idl_span_text("Reading (verdict pending): "));
		render_flow_paragraph(&flow, idl_buf_span(&text));
		terminal_clear_progress();
		fputs(idl_buf_text(&lines), stderr);
	}
	idl_decoded_free(&licence);
	idl_buf_free(&text);
	idl_buf_free(&lines);
}
