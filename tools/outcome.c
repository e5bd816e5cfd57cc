/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How read and verify end: with an error, or with a verdict in the forms that were asked for. */

#include <stdarg.h>
#include <stdio.h>

#include "base/file.h"
#include "base/text.h"
#include "tools/render/render.h"
#include "tools/tool.h"
#include "verdict/folder.h"
#include "verdict/report.h"

void
tool_warn(const char *format, ...)
{
	struct idl_buf printable = {0};
	va_list args;

	va_start(args, format);
	idl_add_message(&printable, format, args);
	va_end(args);
	fprintf(stderr, TOOL_NAME ": %s\n", idl_buf_text(&printable));
	idl_buf_free(&printable);
}

int
tool_fail(int error, const char *cause)
{
	tool_warn("%s", cause);
	switch (error) {
	case IDL_ERR_TRANSMIT:
	case IDL_ERR_RESET:
	case IDL_ERR_INTERRUPTED:
	case IDL_ERR_REMOVED:
	case IDL_ERR_NO_LICENCE:
	case IDL_ERR_MAC:
	case IDL_ERR_UNPROTECTED:
	case IDL_ERR_LIMIT:
		return TOOL_NO_CARD;
	case IDL_ERR_REJECTED:
	case IDL_ERR_REFUSED:
	case IDL_ERR_UNSUPPORTED:
	case IDL_ERR_POLICY:
	case IDL_ERR_MALFORMED:
	case IDL_ERR_BAD_KEY:
		return TOOL_REFUSED;
	default:
		return TOOL_USAGE;
	}
}

static int
write_page(const char *path, json_object *report, const struct idl_dossier *shown, struct idl_why *why)
{
	struct idl_buf page = {0};
	int r = render_html(report, shown, &page);

	if (r == IDL_OK)
		r = idl_file_replace(path, idl_buf_span(&page), 0600, why);
	idl_buf_free(&page);
	return r;
}

static int
write_output(const struct tool_options *options, const struct idl_config *config,
	const struct idl_dossier *dossier, struct idl_why *why)
{
	bool withheld = config->settings.require_authentic && dossier->verdict != IDL_VERDICT_AUTHENTIC;
	struct idl_buf text = {0};
	struct idl_values values = {0};
	struct idl_view view = idl_settings_view(&config->settings, &config->profiles);
	json_object *report;
	int r;

	view.hidden = options->files != 0 ? ~options->files & IDL_BIT(IDL_DG1) : 0;
	r = idl_report(dossier, view, withheld ? IDL_REPORT_VERIFICATION : IDL_REPORT_ALL, &report);
	if (r == IDL_OK && withheld) {
		tool_warn("require_authentic is set, so the licence's data is neither shown nor saved");
		idl_put_object(&values, report, "licence");
	}
	if (r == IDL_OK &&
		(r = options->json ? idl_value_serialize(report, &text) : render_text(report, &text)) ==
			IDL_OK)
		fwrite(text.data, 1, text.len, stdout);
	if (r == IDL_OK && options->save != NULL && !withheld)
		r = idl_folder_save(dossier, options->save, why);
	if (r == IDL_OK && options->report != NULL)
		r = write_page(options->report, report, withheld ? NULL : dossier, why);
	json_object_put(report);
	idl_buf_free(&text);
	return r;
}

int
tool_conclude(const struct tool_options *options, const struct idl_config *config,
	const struct idl_dossier *dossier)
{
	struct idl_why why = {0};
	int r;

	if ((r = write_output(options, config, dossier, &why)) != IDL_OK)
		return tool_fail(IDL_ERR_FILE, idl_explain(&why, r));
	if (dossier->verdict == IDL_VERDICT_FAILED)
		return TOOL_FAILED;
	if (dossier->checks[IDL_CHECK_TERMINAL].result == IDL_FAILED)
		return TOOL_REFUSED;
	return dossier->verdict == IDL_VERDICT_AUTHENTIC ? TOOL_AUTHENTIC : TOOL_UNVERIFIED;
}
