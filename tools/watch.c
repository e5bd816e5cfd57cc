/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool read --watch */

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "base/file.h"
#include "lds/json.h"
#include "tools/reading.h"
#include "tools/render/render.h"

#define USED_STACK (128 * 1024)

struct watch {
	struct reading reading;
	bool page_in_use;
	struct idl_why trouble; /* with the page */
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
	struct sigaction action = {.sa_handler = stop, .sa_flags = SA_RESTART};

	for (size_t i = 0; i < IDL_COUNT(numbers); i++)
		sigaction(numbers[i], &action, NULL);
}

static void
blank_page(struct watch *watch, const char *note)
{
	const char *path = watch->reading.options->report;
	struct idl_buf page = {0};
	int r = path != NULL ? render_blank_page(note, &page) : IDL_OK;

	if (r == IDL_OK && path != NULL)
		r = idl_file_replace_privately(path, idl_buf_span(&page), &watch->trouble);
	watch->trouble.error = r != IDL_OK ? r : watch->trouble.error;
	watch->page_in_use = false;
	idl_buf_free(&page);
}

static bool
go_on(void *arg)
{
	struct watch *watch = arg;

	if (!tool_card_stays(&watch->reading.card, 0) && watch->page_in_use)
		blank_page(watch, "Waiting for a licence");
	return stopped == 0 && watch->trouble.error == IDL_OK && !ferror(stdout);
}

static void
report_failure(struct watch *watch, int error, const char *cause)
{
	json_object *result = json_object_new_object();
	struct idl_values values = {0};
	struct idl_buf line = {0};

	idl_put_number(&values, result, "format", 1);
	idl_put_text(&values, result, "error", cause);
	idl_put_number(&values, result, "status", (size_t)tool_status_of(error));
	if (watch->reading.options->json)
		idl_value_serialize_line(result, &line);
	else
		render_failure(cause, tool_has_colour(), &line);
	fputs(idl_buf_text(&line), stdout);
	blank_page(watch, "Not read; try again");
	json_object_put(result);
	idl_buf_free(&line);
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
	bool by_line = prompt_is_by_flag(options) || (prompt_is_needed(options) && isatty(STDIN_FILENO));
	int r = (by_line ? prompt_next : prompt_given_input)(&reading->prompt, &reading->input, why);

	if (r != IDL_OK && !(by_line && r == IDL_ERR_INPUT))
		return r;
	if (r == IDL_OK && (r = reading_run(reading, why)) == IDL_OK) {
		watch->page_in_use = true;
		if (tool_conclude(options, &reading->config.own,
			    idl_licence_dossier(reading->card.licence)) == TOOL_USAGE)
			return idl_fail(why, IDL_ERR_FILE, "the watch has ended");
	} else if (r == IDL_ERR_NOT_FOUND || r == IDL_ERR_NO_LICENCE || r == IDL_ERR_FILE ||
		r == IDL_ERR_MEMORY || (reading->card.ctx == NULL && r != IDL_ERR_INPUT)) {
		return r;
	} else {
		report_failure(watch, r, idl_explain(why, r));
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
	if (watch.trouble.error != IDL_OK)
		return reading_close(&watch.reading,
			tool_fail(IDL_ERR_FILE, idl_explain(&watch.trouble, watch.trouble.error)));
	return reading_close(&watch.reading,
		r == IDL_OK || r == IDL_ERR_NOT_FOUND ? 0 : tool_fail(r, idl_explain(&why, r)));
}
