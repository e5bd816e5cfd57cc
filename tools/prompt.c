/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/prompt.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

#include "base/text.h"
#include "tools/editor.h"
#include "tools/outcome.h"
#include "tools/signals.h"

#define MAX_TYPED 4096
#define MRZ_LINES 3
#define LABEL_LEN 32

static const char guide[] = "Type or scan the MRZ, the machine-readable line at the foot of the licence's\n"
			    "front, such as D1NLD11234567890ABCDEFGHIJKLM5\n"
			    "If it has three lines, give all. On a Dutch licence you can also scan the\n"
			    "QR code on the back, or type can: and the licence's number.\n"
			    "The card may be off the reader meanwhile.\n";

/* The terminal as it was before the prompt. */
static struct termios saved_modes;

/* Not through stdio, which would keep a copy and read ahead. */
static bool
take_byte(const struct prompt *prompt, int fd, uint8_t *byte)
{
	struct pollfd in = {fd, POLLIN, 0};

	while (prompt->idle.go_on != NULL && poll(&in, 1, 0) <= 0) {
		if (!prompt->idle.go_on(prompt->idle.arg))
			return false;
		poll(&in, 1, TOOL_POLL_MS);
	}
	return read(fd, byte, 1) == 1;
}

/* Appends a line without its end. False if there is none. */
static bool
take_line(const struct prompt *prompt, int fd, struct idl_buf *typed)
{
	size_t start = typed->len;
	uint8_t byte;

	while (take_byte(prompt, fd, &byte)) {
		if (byte == '\n' || byte == '\r')
			return true;
		/* What UTF-16 adds to an MRZ is dropped: zero bytes, and the mark at its start. */
		if (typed->len < MAX_TYPED && byte != 0 && (typed->len > 0 || byte < 0xfe))
			idl_buf_add_uint(typed, byte, 1);
	}
	return typed->len > start;
}

/* What is not shown has no need of a cursor, and gets only the terminal's own editing. */
static bool
ask_for_line(const struct prompt *prompt, bool is_first, struct idl_buf *typed)
{
	const char *name = is_first ? "MRZ" : "next line";
	char label[LABEL_LEN];
	bool taken;
	int fd = -1;

	snprintf(label, sizeof(label), "%s%s: ", name, prompt->options->no_echo ? " (not shown)" : "");
	if (!prompt->options->no_echo && isatty(STDERR_FILENO))
		fd = editor_start(label);
	if (fd < 0) {
		fputs(label, stderr);
		return take_line(prompt, STDIN_FILENO, typed);
	}
	taken = take_line(prompt, fd, typed);
	editor_stop();
	return taken;
}

/*
 * Scanners end a line with two characters, so empty lines are passed over, unless a person gives one first.
 */
static bool
take_lines(const struct prompt *prompt, bool interactive, struct idl_buf *typed)
{
	for (int line = 1; line <= MRZ_LINES; line++) {
		size_t start = typed->len;

		do {
			bool taken;

			idl_buf_truncate(typed, start);
			if (interactive)
				taken = ask_for_line(prompt, line == 1, typed);
			else
				taken = take_line(prompt, STDIN_FILENO, typed);
			if (!taken)
				return line > 1;
		} while (idl_trim(idl_buf_span(typed)).len <= start && !(interactive && line == 1));
		if (line == 1 && !idl_mrz_goes_on(idl_buf_span(typed)))
			break;
	}
	return true;
}

static int
parse_saved(const struct idl_buf *saved, struct idl_input *input, struct idl_why *why)
{
	struct idl_buf text = {0};
	int r;

	idl_add_saved_text(&text, idl_buf_span(saved));
	while (text.len > 0 && (text.data[text.len - 1] == '\n' || text.data[text.len - 1] == '\r'))
		idl_buf_truncate(&text, text.len - 1);
	r = saved->failed || text.failed ? IDL_ERR_MEMORY : idl_input_parse(idl_buf_span(&text), input, why);
	idl_buf_free(&text);
	return r;
}

static int
take_input(const struct prompt *prompt, bool interactive, struct idl_input *input, struct idl_why *why)
{
	struct idl_buf typed = {0};
	int r = IDL_OK;

	idl_input_free(input);
	if (!take_lines(prompt, interactive, &typed))
		r = idl_fail(why, IDL_ERR_NOT_FOUND, "no input was given");
	else if (idl_trim(idl_buf_span(&typed)).len > 0)
		r = parse_saved(&typed, input, why);
	idl_buf_free(&typed);
	return r;
}

static void
restore_terminal(void)
{
	editor_stop();
	tcsetattr(STDIN_FILENO, TCSANOW, &saved_modes);
}

static void
restore_terminal_and_stop(int number)
{
	restore_terminal();
	raise(number);
}

static void
catch_fatal_signals(void)
{
	static const int fatal[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};

	for (size_t i = 0; i < IDL_COUNT(fatal); i++)
		signals_catch(fatal[i], restore_terminal_and_stop, (int)SA_RESETHAND);
}

static void
turn_echo_off(void)
{
	struct termios silent = saved_modes;

	silent.c_lflag = (silent.c_lflag & ~(tcflag_t)ECHO) | ECHONL;
	tcsetattr(STDIN_FILENO, TCSANOW, &silent);
}

int
prompt_next(struct prompt *prompt, struct idl_input *input, struct idl_why *why)
{
	int r;

	if (tcgetattr(STDIN_FILENO, &saved_modes) != 0)
		return take_input(prompt, false, input, why);
	/* Who has an idle function handles the signals, and ends the waiting through it. */
	if (prompt->idle.go_on == NULL)
		catch_fatal_signals();
	if (prompt->options->no_echo)
		turn_echo_off();
	fputs(prompt->asked ? "" : guide, stderr);
	prompt->asked = true;
	while ((r = take_input(prompt, true, input, why)) == IDL_ERR_INPUT)
		tool_report_bad_input(prompt->options, r, why->text);
	fputs(r == IDL_ERR_NOT_FOUND ? "\n" : "", stderr);
	restore_terminal();
	return r;
}

void
prompt_end(const struct prompt *prompt)
{
	if (prompt->asked)
		tcflush(STDIN_FILENO, TCIFLUSH);
}

bool
prompt_is_requested(const struct tool_options *options)
{
	return idl_span_equal(idl_buf_span(&options->input), idl_span_text("-"));
}

bool
prompt_is_needed(const struct tool_options *options)
{
	const char *variable = getenv(IDL_INPUT_VARIABLE);

	return !options->has_input && (variable == NULL || variable[0] == '\0');
}

int
prompt_given_input(struct prompt *prompt, struct idl_input *input, struct idl_why *why)
{
	const struct tool_options *options = prompt->options;
	struct idl_buf all = {0};
	uint8_t byte;
	int r;

	if (prompt_is_needed(options))
		return IDL_OK;
	if (!prompt_is_requested(options))
		return idl_input_parse(options->has_input ? idl_buf_span(&options->input)
							  : idl_span_text(getenv(IDL_INPUT_VARIABLE)),
			input, why);
	if (isatty(STDIN_FILENO))
		return prompt_next(prompt, input, why);
	while (all.len < MAX_TYPED && !all.failed && take_byte(prompt, STDIN_FILENO, &byte))
		idl_buf_add_uint(&all, byte, 1);
	r = parse_saved(&all, input, why);
	idl_buf_free(&all);
	return r;
}
