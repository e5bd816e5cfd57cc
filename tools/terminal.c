/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/terminal.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

#include "base/text.h"

#define MAX_TYPED 4096
#define BAR_WIDTH 30

static struct termios echoing;

/* Not through stdio, which would keep a copy. */
static int
read_input(bool one_line, struct idl_input *input, struct idl_why *why)
{
	struct idl_buf raw = {0}, text = {0};
	uint8_t byte = 0;
	int r;

	while (raw.len < MAX_TYPED && !(one_line && byte == '\n') && read(STDIN_FILENO, &byte, 1) == 1)
		idl_buf_add_uint(&raw, byte, 1);
	idl_add_saved_text(&text, idl_buf_span(&raw));
	while (text.len > 0 && (text.data[text.len - 1] == '\n' || text.data[text.len - 1] == '\r'))
		idl_buf_truncate(&text, text.len - 1);
	r = raw.failed || text.failed ? IDL_ERR_MEMORY : idl_input_parse(idl_buf_span(&text), input, why);
	idl_buf_free(&raw);
	idl_buf_free(&text);
	return r;
}

static void
restore_echo_and_stop(int number)
{
	tcsetattr(STDIN_FILENO, TCSANOW, &echoing);
	raise(number);
}

int
terminal_ask_input(struct idl_input *input, struct idl_why *why)
{
	static const int fatal[] = {SIGINT, SIGQUIT, SIGTERM};
	struct sigaction action = {.sa_handler = restore_echo_and_stop, .sa_flags = (int)SA_RESETHAND};
	struct termios silent;
	int r;

	if (tcgetattr(STDIN_FILENO, &echoing) != 0)
		return idl_fail(why, IDL_ERR_INPUT,
			"the licence is locked: give its MRZ with --input or in " IDL_INPUT_VARIABLE);
	for (size_t i = 0; i < IDL_COUNT(fatal); i++)
		sigaction(fatal[i], &action, NULL);
	silent = echoing;
	silent.c_lflag = (silent.c_lflag & ~(tcflag_t)ECHO) | ECHONL;
	tcsetattr(STDIN_FILENO, TCSANOW, &silent);
	fputs("MRZ or input string, on one line (not shown): ", stderr);
	r = read_input(true, input, why);
	tcsetattr(STDIN_FILENO, TCSAFLUSH, &echoing);
	return r;
}

int
terminal_given_input(const struct tool_options *options, struct idl_input *input, struct idl_why *why)
{
	const char *variable = getenv(IDL_INPUT_VARIABLE);

	if (!options->has_input)
		return variable != NULL && variable[0] != '\0'
			? idl_input_parse(idl_span_text(variable), input, why)
			: IDL_OK;
	if (!idl_span_equal(idl_buf_span(&options->input), idl_span_text("-")))
		return idl_input_parse(idl_buf_span(&options->input), input, why);
	return isatty(STDIN_FILENO) ? terminal_ask_input(input, why) : read_input(false, input, why);
}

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
