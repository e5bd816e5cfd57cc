/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/reading.h"

#include <unistd.h>

#include "tools/outcome.h"
#include "tools/terminal.h"
#include "verdict/folder.h"
#include "verdict/requirements.h"

/* How long pcscd may take to notice that a card has gone. It looks every 400 ms. */
#define NOTICE_MS 600
/* How long to wait for a card that a phone has dropped, until its owner taps it again. */
#define COME_BACK_MS 5000

struct progress {
	size_t most_bytes;   /* the most that any attempt has read */
	unsigned int losses; /* how often the card was lost since most_bytes grew */
};

static void
log_message(void *unused, const char *message)
{
	(void)unused;
	terminal_clear_progress();
	tool_warn("%s", message);
}

static int
explain_licence_error(const struct reading *reading, int error, struct idl_why *why)
{
	if (error == IDL_OK)
		return IDL_OK;
	return idl_fail(why, error, "%s", idl_licence_explain(reading->card.licence, error));
}

static unsigned int
files_to_read(const struct tool_options *options)
{
	unsigned int files = options->files != 0 ? options->files : IDL_ALL_GROUPS;

	files |= idl_requirements_groups(&options->required);
	if (options->files == 0 || options->save != NULL)
		files |= IDL_BIT(IDL_EF_COM);
	if (options->portrait != NULL)
		files |= IDL_BIT(IDL_DG4) | IDL_BIT(IDL_DG6);
	return files;
}

int
reading_open(struct reading *reading, const struct tool_options *options, struct tool_idle idle,
	struct idl_why *why)
{
	struct idl_observer observer = {
		.log = options->verbose ? log_message : NULL, .progress = terminal_progress};
	const struct idl_config *own = &reading->config.own;
	int r;

	*reading = (struct reading){.options = options,
		.card = {.config = &reading->config, .idle = idle},
		.prompt = {options, idle}};
	if ((r = tool_configure(options, &reading->config, why)) != IDL_OK)
		return r;
	if (options->save != NULL && (r = idl_folder_check_free(options->save, why)) != IDL_OK)
		return r;
	if ((r = trace_open(&reading->card.trace, options->trace, why)) != IDL_OK)
		return r;
	/* The holder is named before the verdict only if the report would name them too. */
	if (!own->settings.require_authentic && (files_to_read(options) & IDL_BIT(IDL_DG1)) != 0)
		observer.holder = terminal_pending_holder;
	r = idl_licence_new(&own->settings, &own->profiles, &observer, &reading->card.licence);
	if (r != IDL_OK)
		return r;
	return explain_licence_error(reading, idl_licence_prepare(reading->card.licence), why);
}

/*
 * The card is released as soon as it is read. Other programs could not use it otherwise while the prompt
 * waits, or while a pager holds up the output.
 */
static int
examine(struct reading *reading, struct idl_why *why)
{
	const struct idl_input *input = reading->input.string.len > 0 ? &reading->input : NULL;
	struct tool_card *card = &reading->card;
	int r = idl_licence_examine(card->licence, input, files_to_read(reading->options), &reading->resume);

	if (r == IDL_ERR_LOCKED && input == NULL)
		idl_fail(
			why, r, "the licence is locked: give its MRZ with --input or in " IDL_INPUT_VARIABLE);
	else
		explain_licence_error(reading, r, why);
	terminal_clear_progress();
	tool_card_release(card);
	trace_outcome(&card->trace, card->licence, r);
	if (r != IDL_OK)
		idl_licence_forget_card(card->licence);
	return r;
}

/*
 * IDL_ERR_REMOVED counts even if the reader still sees a card, since a chip may behave as if it had been
 * swapped.
 */
static bool
has_slipped(struct reading *reading, int error)
{
	if (error != IDL_ERR_REMOVED && error != IDL_ERR_INTERRUPTED && !idl_error_is_retryable(error))
		return false;
	return !tool_card_stays(&reading->card, NOTICE_MS) || error == IDL_ERR_REMOVED;
}

/* Counts a loss of the card. The count starts again whenever an attempt has read more than any before. */
static void
count_loss(const struct reading *reading, struct progress *progress)
{
	size_t bytes = idl_resume_size(&reading->resume);

	if (bytes > progress->most_bytes)
		*progress = (struct progress){.most_bytes = bytes};
	progress->losses++;
}

static void
add_weak_field_hint(int error, struct idl_why *why)
{
	idl_fail(why, error, "%s; " TOOL_WEAK_FIELD, why->text);
}

static void
explain_losses(const struct reading *reading, int error, struct idl_why *why)
{
	const char *step = reading->resume.drops.latest.step;

	if (step[0] == '\0')
		step = idl_strerror(error);
	idl_fail(why, error, "the card is lost again and again (%s); " TOOL_WEAK_FIELD, step);
}

/*
 * Whether to look for the card again after an error. If wait is false, that is done only where one of our
 * commands made the reader drop the card.
 */
static bool
should_retry(struct reading *reading, int error, bool wait, struct progress *progress, struct idl_why *why)
{
	if (idl_too_slow(&reading->resume, IDL_SLOW_ACCESS) != NULL) {
		add_weak_field_hint(error, why);
		return false;
	}
	if (!wait && !reading->resume.drops.stepped_down)
		return false;
	if (!has_slipped(reading, error)) {
		if (error == IDL_ERR_TRANSMIT)
			add_weak_field_hint(error, why);
		return false;
	}
	count_loss(reading, progress);
	if (progress->losses > TOOL_MAX_LOSSES) {
		explain_losses(reading, error, why);
		return false;
	}
	tool_warn("the card has slipped off; lay it back, and the reading goes on");
	return wait || tool_card_comes_back(&reading->card, COME_BACK_MS);
}

/* The prompt may replace an input that is missing or was typed, but not one from a flag or a variable. */
static bool
can_ask(const struct reading *reading)
{
	return isatty(STDIN_FILENO) && (reading->prompt.asked || prompt_is_needed(reading->options));
}

/*
 * IDL_ERR_LOCKED if no card is there yet and the prompt has not been shown. The caller then asks for the
 * input first, since the user may need to hold the card to read its MRZ.
 */
static int
find_card(struct reading *reading, bool wait, struct idl_why *why)
{
	bool ask_first = can_ask(reading) && !reading->prompt.asked;
	int r = tool_card_find(&reading->card, reading->options->reader, wait && !ask_first, why);
	bool has_pcsc = reading->card.pcsc.library != NULL;
	bool card_may_come = wait || reading->card.all_empty;

	if (r != IDL_OK && ask_first && has_pcsc && card_may_come)
		return IDL_ERR_LOCKED;
	return r;
}

/* Reads with the present input, and goes on each time that a card which slipped off is laid back. */
static int
read_with_input(struct reading *reading, struct idl_why *why)
{
	bool wait = reading->options->wait || reading->options->watch || reading->prompt.asked;
	struct progress progress = {0};

	for (;;) {
		int r;

		if ((r = find_card(reading, wait, why)) != IDL_OK)
			return r;
		r = examine(reading, why);
		if (r == IDL_OK || !should_retry(reading, r, wait, &progress, why))
			return r;
	}
}

static bool
should_ask(const struct reading *reading, int error)
{
	if (!can_ask(reading))
		return false;
	/* A watch reports a rejected input as a result, and asks for the next input itself. */
	if (error == IDL_ERR_REJECTED)
		return !reading->options->watch;
	return error == IDL_ERR_LOCKED && reading->input.string.len == 0;
}

int
reading_run(struct reading *reading, struct idl_why *why)
{
	for (;;) {
		int r = read_with_input(reading, why);
		struct idl_why ignored;

		if (!should_ask(reading, r))
			return r;
		if (r == IDL_ERR_REJECTED)
			tool_report_bad_input(reading->options, r, why->text);
		idl_resume_free(&reading->resume);
		if (prompt_next(&reading->prompt, &reading->input, &ignored) != IDL_OK)
			return idl_fail(why, r, "no input has opened the licence");
	}
}

void
reading_forget(struct reading *reading)
{
	idl_input_free(&reading->input);
	idl_resume_free(&reading->resume);
	if (reading->card.licence != NULL)
		idl_licence_forget_card(reading->card.licence);
}

int
reading_close(struct reading *reading, int status)
{
	reading_forget(reading);
	prompt_end(&reading->prompt);
	tool_card_close(&reading->card);
	idl_licence_free(&reading->card.licence);
	tool_config_free(&reading->config);
	if (!trace_close(&reading->card.trace))
		return tool_fail(IDL_ERR_FILE, "the trace cannot be written");
	return status;
}
