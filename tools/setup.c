/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool setup */

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "tools/conf/edit.h"
#include "tools/library.h"
#include "tools/tool.h"

static int
change(const struct tool_options *options, struct idl_buf *text, bool exists, bool *delete_file,
	struct idl_why *why)
{
	const char *path = tool_config_path(options);
	scconf_context *parsed = NULL;
	bool was_new_file = false;
	int r;

	if (!LIBRARY_HAS_DRIVER && !options->remove)
		return library_check_release(why);
	if (options->remove)
		r = conf_disable(text, &was_new_file, why);
	else
		r = conf_enable(text, IDL_MODULE_DIR "/card-idl.so", !exists, why);
	if (r != IDL_OK)
		return idl_fail(why, r, "%s: %s", path, idl_explain(why, r));
	/* A file that setup created is deleted again, unless the user has added to it. */
	*delete_file = was_new_file && text->len == 0;
	/* The result is checked with OpenSC's own parser before it is written. */
	r = idl_config_parse(path, idl_buf_text(text), &parsed, why);
	scconf_free(parsed);
	return r;
}

static int
store(const struct tool_options *options, const struct idl_buf *before, const struct idl_buf *after,
	bool delete_file, struct idl_why *why)
{
	const char *path = tool_config_path(options);
	int r = IDL_OK;

	if (options->print) {
		fputs(idl_buf_text(after), stdout);
		return IDL_OK;
	}
	if (idl_span_equal(idl_buf_span(before), idl_buf_span(after))) {
		printf("%s: %s; nothing changed.\n", path,
			options->remove ? "setup has put nothing there" : "the driver is enabled already");
		return IDL_OK;
	}
	if (!delete_file)
		r = idl_file_replace(path, idl_buf_span(after), 0644, why);
	else if (unlink(path) != 0)
		r = idl_fail(why, IDL_ERR_FILE, "%s: %s", path, strerror(errno));
	if (r == IDL_OK)
		printf("%s: the driver is %s.\n", path, options->remove ? "taken out" : "enabled");
	return r;
}

static void
advise(const struct idl_buf *text)
{
	struct conf_survey survey;
	struct idl_why why;

	if (library_check_release(&why) != IDL_OK)
		tool_warn("note: %s; " LIBRARY_CONSEQUENCE "; " LIBRARY_REMEDY, why.text);
	conf_survey(idl_buf_span(text), &survey, &why);
	if (survey.users_list)
		tool_warn(
			"note: the driver sends each card two SELECT commands, which log some PIV tokens out. To keep it away from a card, add 'card_atr ATR { driver = \"PIV-II\"; }' to 'app default'; 'opensc-tool --atr' prints the card's ATR");
	if (survey.by_path)
		tool_warn("note: " TOOL_BY_PATH "; " TOOL_BY_PATH_REMEDY);
}

int
tool_setup(const struct tool_options *options)
{
	struct idl_buf before = {0}, after = {0};
	struct idl_why why = {0};
	int r = tool_config_text(tool_config_path(options), &before, &why);
	bool exists = r != IDL_ERR_NOT_FOUND, delete_file = false;

	if (r == IDL_OK || !exists)
		r = idl_buf_set(&after, idl_buf_span(&before));
	if (r == IDL_OK)
		r = change(options, &after, exists, &delete_file, &why);
	if (r == IDL_OK)
		r = store(options, &before, &after, delete_file, &why);
	if (r == IDL_OK && !options->remove)
		advise(&after);
	idl_buf_free(&before);
	idl_buf_free(&after);
	if (r == IDL_OK)
		return 0;
	tool_warn("%s; nothing was changed", idl_explain(&why, r));
	return TOOL_USAGE;
}
