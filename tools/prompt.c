/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/prompt.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

#include "base/text.h"

#define MAX_TYPED 4096
#define MRZ_LINES 3

static const char guide[] =
	"Type or scan the MRZ, the machine-readable line at the foot of the licence's front, such as\n"
	"  D1NLD11234567890ABCDEFGHIJKLM5\n"
	"Dutch licences also have it in the QR code on the back. If it has three lines, give all.\n"
	"Or type can: and the number of a Dutch licence. The card may be off the reader meanwhile.\n";

static struct termios echoing;

/* Not through stdio, which would keep a copy and read ahead. */
static bool
take_byte(const struct prompt *prompt, uint8_t *byte)
{
	struct pollfd in = {STDIN_FILENO, POLLIN, 0};

	while (prompt->idle.go_on != NULL && poll(&in, 1, 0) <= 0) {
		if (!prompt->idle.go_on(prompt->idle.arg))
			return false;
		poll(&in, 1, TOOL_POLL_MS);
	}
	return read(STDIN_FILENO, byte, 1) == 1;
}

/* Appends a line without its end. False if there is none. */
static bool
take_line(const struct prompt *prompt, struct idl_buf *typed)
{
	size_t start = typed->len;
	uint8_t byte;

	while (take_byte(prompt, &byte)) {
		if (byte == '\n' || byte == '\r')
			return true;
		/* What UTF-16 adds to an MRZ is dropped: zero bytes, and the mark at its start. */
		if (typed->len < MAX_TYPED && byte != 0 && (typed->len > 0 || byte < 0xfe))
			idl_buf_add_uint(typed, byte, 1);
	}
	return typed->len > start;
}

/* Scanners end a line with two characters, so empty lines are passed over, unless a person gives one first.
 */
static bool
take_lines(const struct prompt *prompt, bool by_person, struct idl_buf *typed)
{
	for (int line = 1; line <= MRZ_LINES; line++) {
		size_t start = typed->len;

		if (by_person)
			fprintf(stderr, line == 1 ? "MRZ%s: " : "next line%s: ",
				prompt->options->no_echo ? " (not shown)" : "");
		do {
			idl_buf_truncate(typed, start);
			if (!take_line(prompt, typed))
				return line > 1;
		} while (idl_trim(idl_buf_span(typed)).len <= start && !(by_person && line == 1));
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
take_input(const struct prompt *prompt, bool by_person, struct idl_input *input, struct idl_why *why)
{
	struct idl_buf typed = {0};
	int r = IDL_OK;

	idl_input_free(input);
	if (!take_lines(prompt, by_person, &typed))
		r = idl_fail(why, IDL_ERR_NOT_FOUND, "no input was given");
	else if (idl_trim(idl_buf_span(&typed)).len > 0)
		r = parse_saved(&typed, input, why);
	idl_buf_free(&typed);
	return r;
}

static void
restore_echo_and_stop(int number)
{
	tcsetattr(STDIN_FILENO, TCSANOW, &echoing);
	raise(number);
}

/* Who has an idle function handles the signals, and ends the waiting through it. */
static void
turn_echo_off(const struct prompt *prompt)
{
	static const int fatal[] = {SIGINT, SIGQUIT, SIGTERM};
	struct sigaction action = {.sa_handler = restore_echo_and_stop, .sa_flags = (int)SA_RESETHAND};
	struct termios silent = echoing;

	for (size_t i = 0; i < IDL_COUNT(fatal) && prompt->idle.go_on == NULL; i++)
		sigaction(fatal[i], &action, NULL);
	silent.c_lflag = (silent.c_lflag & ~(tcflag_t)ECHO) | ECHONL;
	tcsetattr(STDIN_FILENO, TCSANOW, &silent);
}

int
prompt_next(struct prompt *prompt, struct idl_input *input, struct idl_why *why)
{
	int r;

	if (tcgetattr(STDIN_FILENO, &echoing) != 0)
		return take_input(prompt, false, input, why);
	if (prompt->options->no_echo)
		turn_echo_off(prompt);
	fputs(prompt->asked ? "" : guide, stderr);
	prompt->asked = true;
	while ((r = take_input(prompt, true, input, why)) == IDL_ERR_INPUT)
		tool_warn("%s", why->text);
	fputs(r == IDL_ERR_NOT_FOUND ? "\n" : "", stderr);
	if (prompt->options->no_echo)
		tcsetattr(STDIN_FILENO, TCSANOW, &echoing);
	return r;
}

void
prompt_end(const struct prompt *prompt)
{
	if (prompt->asked)
		tcflush(STDIN_FILENO, TCIFLUSH);
}

bool
prompt_is_by_flag(const struct tool_options *options)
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
	if (!prompt_is_by_flag(options))
		return idl_input_parse(options->has_input ? idl_buf_span(&options->input)
							  : idl_span_text(getenv(IDL_INPUT_VARIABLE)),
			input, why);
	if (isatty(STDIN_FILENO))
		return prompt_next(prompt, input, why);
	while (all.len < MAX_TYPED && !all.failed && take_byte(prompt, &byte))
		idl_buf_add_uint(&all, byte, 1);
	r = parse_saved(&all, input, why);
	idl_buf_free(&all);
	return r;
}
