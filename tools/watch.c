/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool read --watch */

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "tools/outcome.h"
#include "tools/reading.h"
#include "tools/signals.h"

/* More of the stack than a reading uses. */
#define USED_STACK (128 * 1024)

struct watch {
	struct reading reading;
	bool page_in_use;          /* it shows a holder */
	struct idl_why page_error; /* why the page could not be blanked, which ends the watch */
};

static volatile sig_atomic_t stopped;

static void
stop(int number)
{
	stopped = number;
}

/* These signals are caught so that the page is blanked, however the watch is ended. */
static void
catch_signals(void)
{
	static const int numbers[] = {SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM};

	for (size_t i = 0; i < IDL_COUNT(numbers); i++)
		signals_catch_ending(numbers[i], stop, SA_RESTART);
}

static void
blank_page(struct watch *watch, const char *note)
{
	int r = tool_blank_page(watch->reading.options, note, &watch->page_error);

	if (r != IDL_OK)
		watch->page_error.error = r;
	watch->page_in_use = false;
}

/* The idle callback. It also blanks the page once the card has left the reader. */
static bool
keep_waiting(void *arg)
{
	struct watch *watch = arg;

	if (!tool_card_stays(&watch->reading.card, 0) && watch->page_in_use)
		blank_page(watch, "Waiting for a licence");
	return stopped == 0 && watch->page_error.error == IDL_OK && !ferror(stdout);
}

/* Names and keys stay on the stack, in the buffers of functions that have returned. */
static __attribute__((noinline)) void
wipe_stack(void)
{
	uint8_t used[USED_STACK];

	idl_wipe(used, sizeof(used));
}

/* Whether an error of reading_run() is about the computer or the end of the input, and not about one card. */
static bool
ends_watch(int error)
{
	return error == IDL_ERR_NOT_FOUND || error == IDL_ERR_NO_LICENCE || error == IDL_ERR_FILE ||
		error == IDL_ERR_MEMORY;
}

static void
show_failure(struct watch *watch, int error, const struct idl_why *why)
{
	watch->page_in_use = false;
	tool_conclude_not_read(watch->reading.options, error, idl_explain(why, error));
}

/* Takes one input, reads one card, and shows the result. It returns an error only if the watch must end. */
static int
check_one(struct watch *watch, struct idl_why *why)
{
	struct reading *reading = &watch->reading;
	struct tool_card *card = &reading->card;
	const struct tool_options *options = reading->options;
	bool by_line = prompt_is_requested(options) || (prompt_is_needed(options) && isatty(STDIN_FILENO));
	int r;

	if (by_line)
		r = prompt_next(&reading->prompt, &reading->input, why);
	else
		r = prompt_given_input(&reading->prompt, &reading->input, why);
	if (by_line && r == IDL_ERR_INPUT) {
		show_failure(watch, r, why);
		return IDL_OK;
	}
	if (r != IDL_OK)
		return r;

	if ((r = reading_run(reading, why)) == IDL_OK) {
		watch->page_in_use = true;
		if (tool_conclude(options, &reading->config.own, idl_licence_dossier(card->licence)) ==
			TOOL_USAGE)
			return idl_fail(why, IDL_ERR_FILE, "the watch has ended");
	} else if (ends_watch(r)) {
		return r;
	} else {
		show_failure(watch, r, why);
	}

	/*
	 * A card that failed is tried again with the next line, which may be the right one. A fixed input is
	 * sent to each card only once.
	 */
	if (card->present && (r == IDL_OK || !by_line))
		card->done[card->index] = true;
	return IDL_OK;
}

int
tool_watch(const struct tool_options *options)
{
	struct watch watch = {0};
	struct idl_why why = {0};
	int r, status = EXIT_SUCCESS;

	if (options->save != NULL || options->portrait != NULL || options->challenge.len > 0)
		return tool_fail(IDL_ERR_ARGUMENT,
			"--save, --portrait and --challenge are for one licence, and do not go with --watch");
	/* Without a buffer, a result shows at once, and stdio keeps no copy of the holder's data. */
	setvbuf(stdout, NULL, _IONBF, 0);
	catch_signals();
	if ((r = reading_open(&watch.reading, options, (struct tool_idle){keep_waiting, &watch}, &why)) ==
		IDL_OK)
		blank_page(&watch, "Waiting for a licence");
	while (r == IDL_OK && keep_waiting(&watch)) {
		r = check_one(&watch, &why);
		reading_forget(&watch.reading);
		wipe_stack();
	}
	blank_page(&watch, "The reader is off");
	if (watch.page_error.error != IDL_OK)
		status = tool_fail(IDL_ERR_FILE, idl_explain(&watch.page_error, watch.page_error.error));
	else if (r != IDL_OK && r != IDL_ERR_NOT_FOUND)
		status = tool_fail(r, idl_explain(&why, r));
	return reading_close(&watch.reading, status);
}
