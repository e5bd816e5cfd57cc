/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool read --watch */

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "tools/outcome.h"
#include "tools/reading.h"
#include "tools/signals.h"

#define USED_STACK (128 * 1024)

struct watch {
	struct reading reading;
	bool page_in_use;
	struct idl_why page_error; /* with the page */
};

static volatile sig_atomic_t stopped;

static void
stop(int number)
{
	stopped = number;
}

/* So that the page is blanked, however the watch is ended. */
static void
catch_signals(void)
{
	static const int numbers[] = {SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM};

	for (size_t i = 0; i < IDL_COUNT(numbers); i++)
		signals_catch(numbers[i], stop, SA_RESTART);
}

static void
blank_page(struct watch *watch, const char *note)
{
	int r = tool_blank_page(watch->reading.options, note, &watch->page_error);

	if (r != IDL_OK)
		watch->page_error.error = r;
	watch->page_in_use = false;
}

static bool
go_on(void *arg)
{
	struct watch *watch = arg;

	if (!tool_card_stays(&watch->reading.card, 0) && watch->page_in_use)
		blank_page(watch, "Waiting for a licence");
	return stopped == 0 && watch->page_error.error == IDL_OK && !ferror(stdout);
}

/* Names and keys pass through the buffers of functions that have long returned. */
static __attribute__((noinline)) void
wipe_stack(void)
{
	uint8_t used[USED_STACK];

	idl_wipe(used, sizeof(used));
}

/* A card that rejected its input stays due, since the next line may be the right one. */
static int
check_one(struct watch *watch, struct idl_why *why)
{
	struct reading *reading = &watch->reading;
	const struct tool_options *options = reading->options;
	bool by_line = prompt_is_requested(options) || (prompt_is_needed(options) && isatty(STDIN_FILENO));
	int r = (by_line ? prompt_next : prompt_given_input)(&reading->prompt, &reading->input, why);

	if (r != IDL_OK && !(by_line && r == IDL_ERR_INPUT))
		return r;
	if (r == IDL_OK && (r = reading_run(reading, why)) == IDL_OK) {
		watch->page_in_use = true;
		if (tool_conclude(options, &reading->config.own,
			    idl_licence_dossier(reading->card.licence)) == TOOL_USAGE)
			return idl_fail(why, IDL_ERR_FILE, "the watch has ended");
	} else if (r == IDL_ERR_NOT_FOUND || r == IDL_ERR_NO_LICENCE || r == IDL_ERR_FILE ||
		r == IDL_ERR_MEMORY || (reading->card.pcsc.library == NULL && r != IDL_ERR_INPUT)) {
		return r;
	} else {
		watch->page_in_use = false;
		tool_conclude_not_read(options, r, idl_explain(why, r));
	}
	reading->card.done[reading->card.index] |= reading->card.present && (r == IDL_OK || !by_line);
	return IDL_OK;
}

int
tool_watch(const struct tool_options *options)
{
	struct watch watch = {0};
	struct idl_why why = {0};
	int r;

	if (options->save != NULL || options->portrait != NULL || options->challenge.len > 0)
		return tool_fail(IDL_ERR_ARGUMENT,
			"--save, --portrait and --challenge are for one licence, and do not go with --watch");
	setvbuf(stdout, NULL, _IONBF, 0); /* a result shows at once, and leaves no copy */
	catch_signals();
	if ((r = reading_open(&watch.reading, options, (struct tool_idle){go_on, &watch}, &why)) == IDL_OK)
		blank_page(&watch, "Waiting for a licence");
	while (r == IDL_OK && go_on(&watch)) {
		r = check_one(&watch, &why);
		reading_forget(&watch.reading);
		wipe_stack();
	}
	blank_page(&watch, "The reader is off");
	if (watch.page_error.error != IDL_OK)
		return reading_close(&watch.reading,
			tool_fail(IDL_ERR_FILE, idl_explain(&watch.page_error, watch.page_error.error)));
	return reading_close(&watch.reading,
		r == IDL_OK || r == IDL_ERR_NOT_FOUND ? 0 : tool_fail(r, idl_explain(&why, r)));
}
