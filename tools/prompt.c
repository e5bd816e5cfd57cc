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
/* The byte-order mark of UTF-16 consists of this byte and 0xff, which never occur in UTF-8. */
#define LOWEST_BOM_BYTE 0xfe

static const char guide[] = "Type or scan the MRZ, the machine-readable line at the foot of the licence's\n"
			    "front, such as D1NLD11234567890ABCDEFGHIJKLM5\n"
			    "If it has three lines, give all. On a Dutch licence you can also scan the\n"
			    "QR code on the back, or type can: and the licence's number.\n"
			    "The card may be off the reader meanwhile.\n";

/* The terminal as it was before the prompt. */
static struct termios saved_modes;

/* This avoids stdio, which would read ahead and keep a copy of the input. */
static bool
take_byte(const struct prompt *prompt, int fd, uint8_t *byte)
{
	struct pollfd in = {fd, POLLIN, 0};

	while (prompt->idle.keep_waiting != NULL && poll(&in, 1, 0) <= 0) {
		if (!prompt->idle.keep_waiting(prompt->idle.arg))
			return false;
		poll(&in, 1, TOOL_POLL_MS);
	}
	return read(fd, byte, 1) == 1;
}

/* In UTF-16, an MRZ has a byte-order mark at its start, and a zero byte beside each character. */
static bool
is_utf16_extra(uint8_t byte, bool at_start)
{
	return byte == 0 || (at_start && byte >= LOWEST_BOM_BYTE);
}

/* Appends a line without its end. False if there is no further line. */
static bool
take_line(const struct prompt *prompt, int fd, struct idl_buf *typed)
{
	size_t start = typed->len;
	uint8_t byte;

	while (take_byte(prompt, fd, &byte)) {
		if (byte == '\n' || byte == '\r')
			return true;
		if (typed->len < MAX_TYPED && !is_utf16_extra(byte, typed->len == 0))
			idl_buf_add_uint(typed, byte, 1);
	}
	return typed->len > start;
}

/* With --no-echo there is no cursor to move, so the line editor is not started. */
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
 * Appends the next line that is not empty. Scanners end a line with two characters, which looks like an empty
 * line. Only a person's first line may be empty.
 */
static bool
take_mrz_line(const struct prompt *prompt, bool interactive, bool is_first, struct idl_buf *typed)
{
	size_t start = typed->len;

	for (;;) {
		bool taken;

		if (interactive)
			taken = ask_for_line(prompt, is_first, typed);
		else
			taken = take_line(prompt, STDIN_FILENO, typed);
		if (!taken)
			return false;
		if (idl_trim(idl_buf_span(typed)).len > start || (interactive && is_first))
			return true;
		idl_buf_truncate(typed, start);
	}
}

/* False if there is not even a first line. An MRZ that ends early is left for the parser to refuse. */
static bool
take_lines(const struct prompt *prompt, bool interactive, struct idl_buf *typed)
{
	if (!take_mrz_line(prompt, interactive, true, typed))
		return false;
	if (!idl_mrz_is_first_line(idl_buf_span(typed)))
		return true;
	for (int line = 2; line <= MRZ_LINES; line++)
		if (!take_mrz_line(prompt, interactive, false, typed))
			break;
	return true;
}

/* Parses text as an editor or a scanner gives it: in UTF-8 or UTF-16, and with line ends after it. */
static int
parse_saved(const struct idl_buf *saved, struct idl_input *input, struct idl_why *why)
{
	struct idl_buf text = {0};
	int r;

	idl_add_saved_text(&text, idl_buf_span(saved));
	while (text.len > 0 && (text.data[text.len - 1] == '\n' || text.data[text.len - 1] == '\r'))
		idl_buf_truncate(&text, text.len - 1);
	if (saved->failed || text.failed)
		r = IDL_ERR_MEMORY;
	else
		r = idl_input_parse(idl_buf_span(&text), input, why);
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
		signals_catch_ending(fatal[i], restore_terminal_and_stop, (int)SA_RESETHAND);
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
	/*
	 * A caller with an idle callback catches the signals itself, and ends the wait through that callback.
	 */
	if (prompt->idle.keep_waiting == NULL)
		catch_fatal_signals();
	if (prompt->options->no_echo)
		turn_echo_off();
	if (!prompt->asked)
		fputs(guide, stderr);
	prompt->asked = true;
	while ((r = take_input(prompt, true, input, why)) == IDL_ERR_INPUT)
		tool_report_bad_input(prompt->options, r, why->text);
	if (r == IDL_ERR_NOT_FOUND)
		fputc('\n', stderr);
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

/* Takes all of standard input as one input. */
static int
take_whole_input(const struct prompt *prompt, struct idl_input *input, struct idl_why *why)
{
	struct idl_buf all = {0};
	uint8_t byte;
	int r;

	while (all.len < MAX_TYPED && !all.failed && take_byte(prompt, STDIN_FILENO, &byte))
		idl_buf_add_uint(&all, byte, 1);
	r = parse_saved(&all, input, why);
	idl_buf_free(&all);
	return r;
}

int
prompt_given_input(struct prompt *prompt, struct idl_input *input, struct idl_why *why)
{
	const struct tool_options *options = prompt->options;

	if (prompt_is_needed(options))
		return IDL_OK;
	if (!options->has_input)
		return idl_input_parse(idl_span_text(getenv(IDL_INPUT_VARIABLE)), input, why);
	if (!prompt_is_requested(options))
		return idl_input_parse(idl_buf_span(&options->input), input, why);
	if (isatty(STDIN_FILENO))
		return prompt_next(prompt, input, why);
	return take_whole_input(prompt, input, why);
}
