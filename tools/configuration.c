/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads opensc.conf as OpenSC would, but without a reader, and with a word on what is wrong. */

#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "tools/tool.h"

const char *
tool_config_path(const struct tool_options *options)
{
	const char *variable = getenv("OPENSC_CONF");

	return options->config != NULL ? options->config : variable != NULL ? variable : IDL_OPENSC_CONF;
}

int
tool_config_text(const char *path, struct idl_buf *text, struct idl_why *why)
{
	int r = strcmp(path, "/dev/null") == 0 ? IDL_OK : idl_file_read(path, IDL_MAX_FILE, text, why);

	if (r == IDL_OK && strlen(idl_buf_text(text)) < text->len)
		return idl_fail(why, IDL_ERR_FILE,
			"%s: line 1: OpenSC cannot read UTF-16; save the file as UTF-8 without a byte-order mark",
			path);
	if (r == IDL_OK && idl_span_starts(idl_buf_span(text), IDL_BYTES(0xef, 0xbb, 0xbf)))
		return idl_fail(why, IDL_ERR_FILE,
			"%s: line 1: OpenSC misreads a byte-order mark; save the file as UTF-8 without one",
			path);
	return r;
}

const scconf_block *
tool_config_block(const scconf_context *parsed, const char *key, const char *name)
{
	const scconf_block *own =
		idl_config_block(parsed, idl_config_block(parsed, parsed->root, "app", TOOL_NAME), key, name);

	return own != NULL ? own
			   : idl_config_block(parsed,
				     idl_config_block(parsed, parsed->root, "app", "default"), key, name);
}

/* A flag for a list replaces the configured list; it does not add to it. */
static int
apply_flags(const struct tool_options *options, struct idl_settings *settings, struct idl_why *why)
{
	const struct idl_list *names = &options->setting_names;
	int r = IDL_OK;

	for (size_t i = 0; i < names->count; i++) {
		if (strcmp(idl_buf_text(&names->items[i]), "trust") == 0)
			idl_list_free(&settings->trust);
		if (strcmp(idl_buf_text(&names->items[i]), "terminal_certificates") == 0)
			idl_list_free(&settings->terminal_certificates);
	}
	for (size_t i = 0; i < names->count && r == IDL_OK; i++)
		r = idl_settings_set(settings, idl_buf_text(&names->items[i]),
			idl_buf_text(&options->setting_values.items[i]), why);
	settings->date = options->date;
	return r;
}

int
tool_configure(const struct tool_options *options, struct idl_config *config, struct idl_why *why)
{
	const char *path = tool_config_path(options);
	scconf_context *parsed = NULL;
	struct idl_buf text = {0};
	int r = tool_config_text(path, &text, why);

	if ((r == IDL_OK || r == IDL_ERR_NOT_FOUND) &&
		(r = idl_config_parse(path, idl_buf_text(&text), &parsed, why)) == IDL_OK &&
		(r = idl_config_read_settings(
			 config, tool_config_block(parsed, "card_driver", IDL_DRIVER_NAME), why)) != IDL_OK)
		idl_fail(why, r, "%s: %s", path, idl_explain(why, r));
	if (r == IDL_OK && (r = apply_flags(options, &config->settings, why)) == IDL_OK)
		r = idl_config_read_profiles(config, why);
	scconf_free(parsed);
	idl_buf_free(&text);
	return r;
}
