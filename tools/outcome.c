/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A verdict in the forms that were asked for, and as an exit code. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "lds/json.h"
#include "tools/render/render.h"
#include "tools/require.h"
#include "tools/tool.h"
#include "verdict/folder.h"
#include "verdict/report.h"

struct outcome {
	const struct tool_options *options;
	const struct idl_dossier *dossier;
	bool withheld; /* the holder's data, by require_authentic */
	json_object *report;
	struct render_pictures pictures;
	int status;
};

bool
tool_has_colour(void)
{
	const char *refusal = getenv("NO_COLOR"), *terminal = getenv("TERM");

	return isatty(STDOUT_FILENO) && (refusal == NULL || refusal[0] == '\0') &&
		(terminal == NULL || strcmp(terminal, "dumb") != 0);
}

static int
status_of(const struct idl_dossier *dossier, const json_object *report)
{
	if (dossier->verdict == IDL_VERDICT_FAILED)
		return TOOL_FAILED;
	if (dossier->checks[IDL_CHECK_TERMINAL].result == IDL_FAILED)
		return TOOL_REFUSED;
	if (dossier->verdict != IDL_VERDICT_AUTHENTIC)
		return TOOL_UNVERIFIED;
	return idl_array_len(idl_member(report, "unmet")) > 0 ? TOOL_UNMET : TOOL_AUTHENTIC;
}

/* What --require asks is judged on the whole licence, also where that is not to be shown. */
static int
make_report(struct outcome *outcome, const struct idl_config *config)
{
	const struct tool_options *options = outcome->options;
	struct idl_view view = idl_settings_view(&config->settings, &config->profiles);
	struct idl_values values = {0};
	json_object *whole = NULL;
	int r = options->required.count > 0 ? idl_report(outcome->dossier, view, IDL_REPORT_ALL, &whole)
					    : IDL_OK;

	view.hidden = options->files != 0 ? ~options->files & IDL_BIT(IDL_DG1) : 0;
	if (r == IDL_OK)
		r = idl_report(outcome->dossier, view,
			outcome->withheld ? IDL_REPORT_VERIFICATION : IDL_REPORT_ALL, &outcome->report);
	if (outcome->withheld)
		idl_put_object(&values, outcome->report, "licence");
	if (outcome->withheld && whole != NULL)
		idl_put_object(&values, whole, "licence");
	if (whole != NULL)
		require_judge(
			&options->required, whole, &values, idl_put_array(&values, outcome->report, "unmet"));
	if (r == IDL_OK && !outcome->withheld && (options->report != NULL || options->portrait != NULL))
		r = render_pictures(outcome->dossier, outcome->report, &outcome->pictures);
	outcome->status = status_of(outcome->dossier, outcome->report);
	if (options->watch)
		idl_put_number(&values, outcome->report, "status", (size_t)outcome->status);
	json_object_put(whole);
	return r != IDL_OK ? r : idl_values_status(&values);
}

static int
print(const struct outcome *outcome)
{
	const struct tool_options *options = outcome->options;
	json_object *unmet = idl_member(outcome->report, "unmet");
	struct idl_buf text = {0};
	int r = !options->json
		? render_text(outcome->report, tool_has_colour(), &text)
		: (options->watch ? idl_value_serialize_line : idl_value_serialize)(outcome->report, &text);

	if (outcome->withheld)
		tool_warn("require_authentic is set, so the licence's data is neither shown nor saved");
	for (size_t i = 0; i < idl_array_len(unmet); i++)
		tool_warn("--require %s is not met: %s", idl_member_text(idl_item(unmet, i), "condition"),
			idl_member_text(idl_item(unmet, i), "reason"));
	idl_buf_add_text(&text, options->watch && !options->json ? "\n" : "");
	if (r == IDL_OK)
		fwrite(text.data, 1, text.len, stdout);
	idl_buf_free(&text);
	return r;
}

static int
write_page(const struct outcome *outcome, struct idl_why *why)
{
	const struct idl_dossier *dossier = outcome->dossier;
	struct render_page about = {&outcome->pictures, dossier->live ? dossier->time : dossier->record.time,
		outcome->options->watch};
	struct idl_buf page = {0};
	int r = render_html(outcome->report, &about, &page);

	if (r == IDL_OK)
		r = idl_file_replace_privately(outcome->options->report, idl_buf_span(&page), why);
	idl_buf_free(&page);
	return r;
}

/* An older file must not pass for this holder's portrait. */
static int
write_portrait(const struct outcome *outcome, struct idl_why *why)
{
	const struct idl_buf *portrait = &outcome->pictures.portrait.file;
	const char *path = outcome->options->portrait;
	struct stat st;

	if (portrait->len > 0)
		return idl_file_replace_privately(path, idl_buf_span(portrait), why);
	tool_warn("there is no portrait to write to %s", path);
	return stat(path, &st) != 0 || !S_ISREG(st.st_mode) || unlink(path) == 0
		? IDL_OK
		: idl_fail(why, IDL_ERR_FILE, "%s is not this licence's portrait, and cannot be removed",
			  path);
}

/* The files are there by the time that the result is, and their failure does not hide it. */
static int
write_all(const struct outcome *outcome, struct idl_why *why)
{
	const struct tool_options *options = outcome->options;
	int r = IDL_OK, printed;

	if (options->save != NULL && !outcome->withheld)
		r = idl_folder_save(outcome->dossier, options->save, why);
	if (r == IDL_OK && options->report != NULL)
		r = write_page(outcome, why);
	if (r == IDL_OK && options->portrait != NULL)
		r = write_portrait(outcome, why);
	printed = print(outcome);
	return r != IDL_OK ? r : printed;
}

int
tool_conclude(const struct tool_options *options, const struct idl_config *config,
	const struct idl_dossier *dossier)
{
	struct outcome outcome = {options, dossier,
		config->settings.require_authentic && dossier->verdict != IDL_VERDICT_AUTHENTIC};
	struct idl_why why = {0};
	int r = make_report(&outcome, config);

	if (r == IDL_OK)
		r = write_all(&outcome, &why);
	json_object_put(outcome.report);
	render_pictures_free(&outcome.pictures);
	return r == IDL_OK ? outcome.status : tool_fail(IDL_ERR_FILE, idl_explain(&why, r));
}
