/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/outcome.h"

#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "lds/json.h"
#include "tools/render/html.h"
#include "tools/terminal.h"
#include "verdict/folder.h"
#include "verdict/json.h"

struct outcome {
	const struct tool_options *options;
	struct idl_report report;
	struct render_pictures pictures;
};

static bool
is_file(const char *path)
{
	struct stat st;

	return path != NULL && stat(path, &st) == 0 && S_ISREG(st.st_mode);
}

/* A symbolic link stays, since the next portrait is to be written through it. Its file is emptied. */
static bool
remove_portrait(const char *path)
{
	struct stat st;

	if (lstat(path, &st) == 0 && S_ISLNK(st.st_mode))
		return truncate(path, 0) == 0;
	return unlink(path) == 0;
}

/*
 * Writes the page and frees it. rendered is the renderer's result; if that is an error, nothing is written.
 */
static int
write_page(const struct tool_options *options, int rendered, struct idl_buf *page, struct idl_why *why)
{
	int r = rendered;

	if (r == IDL_OK)
		r = idl_file_replace_privately(options->report, idl_buf_span(page), why);
	idl_buf_free(page);
	return r;
}

int
tool_blank_page(const struct tool_options *options, const char *note, struct idl_why *why)
{
	struct idl_buf page = {0};

	if (options->report == NULL)
		return IDL_OK;
	return write_page(options, render_blank_page(note, &page), &page, why);
}

/* Errors are ignored here, since the same error recurs when the result is written, and is reported then. */
void
tool_clear_outputs(const struct tool_options *options)
{
	struct idl_why ignored;

	if (is_file(options->report))
		tool_blank_page(options, "Reading a licence", &ignored);
	if (is_file(options->portrait))
		remove_portrait(options->portrait);
}

static int
status_of(const struct idl_report *report)
{
	const struct idl_dossier *dossier = report->dossier;

	if (dossier->verdict == IDL_VERDICT_FAILED)
		return TOOL_FAILED;
	if (dossier->checks[IDL_CHECK_TERMINAL].result == IDL_FAILED)
		return TOOL_REFUSED;
	if (dossier->verdict != IDL_VERDICT_AUTHENTIC)
		return TOOL_UNVERIFIED;
	if (report->unmet_count > 0)
		return TOOL_UNMET;
	return TOOL_AUTHENTIC;
}

/* Writes the object on one line, with the exit code that a single reading would have, and clears it. */
static int
finish_watch_line(struct idl_values *values, struct idl_node *root, int status, struct idl_buf *out)
{
	int r;

	idl_put_number(values, root, "status", (size_t)status);
	if ((r = idl_values_status(values)) == IDL_OK)
		r = idl_value_serialize_line(root, out);
	idl_node_clear(root);
	return r;
}

static int
format_report(const struct outcome *outcome, struct idl_buf *out)
{
	const struct tool_options *options = outcome->options;
	struct idl_values values = {0};
	struct idl_node root = {0};

	if (!options->json)
		return render_text(&outcome->report, terminal_of_output(), out);
	if (!options->watch)
		return idl_report_serialize(&outcome->report, idl_put_report, out);
	idl_put_report(&values, &root, &outcome->report);
	return finish_watch_line(&values, &root, status_of(&outcome->report), out);
}

/*
 * Prints the text and frees it. rendered is the renderer's result; if that is an error, nothing is printed.
 */
static int
print(const struct tool_options *options, int rendered, struct idl_buf *text)
{
	if (options->watch && !options->json)
		idl_buf_add_text(text, "\n");
	if (rendered == IDL_OK)
		fwrite(idl_buf_text(text), 1, text->len, stdout);
	idl_buf_free(text);
	return rendered;
}

static int
print_report(const struct outcome *outcome)
{
	const struct idl_report *report = &outcome->report;
	struct idl_buf text = {0};

	if (report->withheld)
		tool_warn("require_authentic is set, so the licence's data is neither shown nor saved");
	for (size_t i = 0; i < report->unmet_count; i++)
		tool_warn("--require %s is not met: %s", report->unmet[i].condition, report->unmet[i].reason);
	return print(outcome->options, format_report(outcome, &text), &text);
}

/* Without a portrait, an older file is removed, so that it is not taken for this holder's portrait. */
static int
write_portrait(const struct outcome *outcome, struct idl_why *why)
{
	const struct idl_buf *portrait = &outcome->pictures.portrait.file;
	const char *path = outcome->options->portrait;

	if (portrait->len > 0)
		return idl_file_replace_privately(path, idl_buf_span(portrait), why);
	tool_warn("there is no portrait to write to %s", path);
	if (is_file(path) && !remove_portrait(path))
		return idl_fail(
			why, IDL_ERR_FILE, "%s is not this licence's portrait, and cannot be removed", path);
	return IDL_OK;
}

/*
 * The files are written first, so that they exist when a script sees the result. The result is printed even
 * if a file could not be written.
 */
static int
write_all(const struct outcome *outcome, struct idl_why *why)
{
	const struct tool_options *options = outcome->options;
	struct idl_buf page = {0};
	int r = IDL_OK, printed;

	if (options->save != NULL && !outcome->report.withheld)
		r = idl_folder_save(outcome->report.dossier, options->save, why);
	if (r == IDL_OK && options->report != NULL)
		r = write_page(options,
			render_html(&outcome->report, &outcome->pictures, options->watch, &page), &page, why);
	if (r == IDL_OK && options->portrait != NULL)
		r = write_portrait(outcome, why);
	printed = print_report(outcome);
	return r != IDL_OK ? r : printed;
}

int
tool_conclude(const struct tool_options *options, const struct idl_config *config,
	const struct idl_dossier *dossier)
{
	struct idl_report_request request = {
		.view = idl_settings_view(&config->settings, &config->profiles),
		.withhold_unless_authentic = config->settings.require_authentic,
		.conditions = &options->required,
	};
	struct outcome outcome = {options};
	struct idl_why why = {0};
	int r, status;

	/*
	 * DG1 and DG11 may have been read for the verdict or for --require. They are shown only if --groups
	 * lists them.
	 */
	if (options->files != 0)
		request.view.hidden = ~options->files & (IDL_BIT(IDL_DG1) | IDL_BIT(IDL_DG11));
	r = idl_report_make(dossier, request, &outcome.report);
	if (r == IDL_OK && !outcome.report.withheld && (options->report != NULL || options->portrait != NULL))
		r = render_pictures(dossier, &outcome.report.findings, &outcome.pictures);
	if (r == IDL_OK)
		r = write_all(&outcome, &why);
	if (r == IDL_OK)
		status = status_of(&outcome.report);
	else
		status = tool_fail(IDL_ERR_FILE, idl_explain(&why, r));
	idl_report_free(&outcome.report);
	render_pictures_free(&outcome.pictures);
	return status;
}

static int
format_failure_line(int error, const char *cause, struct idl_buf *out)
{
	struct idl_node root = {0};
	struct idl_values values = {0};

	idl_put_number(&values, &root, "format", IDL_JSON_FORMAT);
	idl_put_text(&values, &root, "error", cause);
	return finish_watch_line(&values, &root, tool_status_of(error), out);
}

static void
write_failure_page(const struct tool_options *options, int error, const char *cause, bool reloads)
{
	struct idl_buf page = {0};
	struct idl_why why = {0};
	int r;

	if (options->report == NULL)
		return;
	r = write_page(options, render_failure_page(error, cause, reloads, &page), &page, &why);
	if (r != IDL_OK)
		tool_warn("%s", idl_explain(&why, r));
}

/* A single reading with --json prints nothing without a verdict, as scripts expect. */
int
tool_conclude_not_read(const struct tool_options *options, int error, const char *cause)
{
	bool summary_on_terminal = !options->json && isatty(STDOUT_FILENO) && isatty(STDERR_FILENO);
	struct idl_buf text = {0};

	write_failure_page(options, error, cause, options->watch);
	/* The summary contains the cause, which a terminal would otherwise show twice. */
	if (!options->watch && !summary_on_terminal)
		tool_warn("%s", cause);
	if (!options->json)
		print(options, render_failure_text(error, cause, terminal_of_output(), &text), &text);
	else if (options->watch)
		print(options, format_failure_line(error, cause, &text), &text);
	return tool_status_of(error);
}

/* A watch prints a result for each input. A single reading prints only one, so here it only warns. */
void
tool_report_bad_input(const struct tool_options *options, int error, const char *cause)
{
	if (options->watch) {
		tool_conclude_not_read(options, error, cause);
		return;
	}
	write_failure_page(options, error, cause, true);
	tool_warn("%s", cause);
}
