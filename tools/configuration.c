/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads opensc.conf as OpenSC would, but without opening a reader, and explains what is wrong with it. */

#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/text.h"
#include "tools/library.h"
#include "tools/tool.h"

const char *
tool_config_path(const struct tool_options *options)
{
	const char *variable = getenv("OPENSC_CONF");

	if (options->config != NULL)
		return options->config;
	return variable != NULL ? variable : library_config_path();
}

int
tool_config_text(const char *path, struct idl_buf *text, struct idl_why *why)
{
	int r;

	/* OPENSC_CONF=/dev/null is a common way to run OpenSC without settings, but it is no regular file. */
	if (strcmp(path, "/dev/null") == 0)
		return IDL_OK;
	if ((r = idl_file_read(path, IDL_MAX_FILE, text, why)) != IDL_OK)
		return r;
	if (strlen(idl_buf_text(text)) < text->len)
		return idl_fail(why, IDL_ERR_FILE,
			"%s: line 1: OpenSC cannot read UTF-16; save the file as UTF-8 without a byte-order mark",
			path);
	if (idl_span_starts(idl_buf_span(text), IDL_BYTES(0xef, 0xbb, 0xbf)))
		return idl_fail(why, IDL_ERR_FILE,
			"%s: line 1: OpenSC misreads a byte-order mark; save the file as UTF-8 without one",
			path);
	return IDL_OK;
}

const scconf_block *
tool_config_block(const struct tool_config *config, const char *app, const char *key, const char *name)
{
	const scconf_context *parsed = config->parsed;
	const scconf_block *own_app = idl_config_block(parsed, parsed->root, "app", app);
	const scconf_block *default_app = idl_config_block(parsed, parsed->root, "app", "default");
	const scconf_block *block = idl_config_block(parsed, own_app, key, name);

	if (block == NULL)
		block = idl_config_block(parsed, default_app, key, name);
	return block;
}

/* A flag for a list replaces the configured list; it does not add to it. */
static int
apply_flags(const struct tool_options *options, struct idl_settings *settings, struct idl_why *why)
{
	const struct idl_list *names = &options->setting_names;
	int r = IDL_OK;

	for (size_t i = 0; i < names->count; i++)
		idl_settings_empty_list(settings, idl_buf_text(&names->items[i]));
	for (size_t i = 0; i < names->count && r == IDL_OK; i++)
		r = idl_settings_set(settings, idl_buf_text(&names->items[i]),
			idl_buf_text(&options->setting_values.items[i]), why);
	settings->date = options->date;
	settings->challenge = idl_buf_span(&options->challenge);
	return r;
}

/* A block "card_driver idl" counts only directly in a block "app" of the top level. */
/* NOLINTBEGIN(misc-no-recursion): depth is bounded */
static bool
has_stray_block(const scconf_block *block, unsigned int depth, bool in_app)
{
	if (depth == IDL_MAX_DEPTH)
		return false;
	for (const scconf_item *item = block->items; item != NULL; item = item->next) {
		bool is_app = depth == 0 && idl_config_is_block(item, "app", NULL);

		if (!in_app && idl_config_is_block(item, "card_driver", IDL_DRIVER_NAME))
			return true;
		if (item->type == SCCONF_ITEM_TYPE_BLOCK &&
			has_stray_block(item->value.block, depth + 1, is_app))
			return true;
	}
	return false;
}
/* NOLINTEND(misc-no-recursion) */

int
tool_parse_config(const struct tool_options *options, struct tool_config *config, struct idl_why *why)
{
	const char *path = tool_config_path(options);
	int r = tool_config_text(path, &config->text, why);

	config->exists = r != IDL_ERR_NOT_FOUND;
	if (r != IDL_OK && config->exists)
		return r;
	if ((r = idl_config_parse(path, idl_buf_text(&config->text), &config->parsed, why)) == IDL_OK) {
		config->stray = has_stray_block(config->parsed->root, 0, false);
		return IDL_OK;
	}
	/* After a failure, the tree may have items without a key, which would crash a search. */
	scconf_free(config->parsed);
	config->parsed = NULL;
	return r;
}

int
tool_read_settings(const struct tool_options *options, struct tool_config *config, struct idl_why *why)
{
	struct idl_config *own = &config->own;
	int r = idl_config_read_settings(own, config->parsed->root, IDL_WORDS("default", TOOL_NAME), why);

	if (r != IDL_OK)
		return idl_fail(why, r, "%s: %s", tool_config_path(options), idl_explain(why, r));
	if ((r = apply_flags(options, &own->settings, why)) != IDL_OK ||
		(r = idl_config_add_defaults(own)) != IDL_OK)
		return r;
	return idl_config_read_profiles(own, why);
}

int
tool_configure(const struct tool_options *options, struct tool_config *config, struct idl_why *why)
{
	int r;

	if ((r = tool_parse_config(options, config, why)) != IDL_OK ||
		(r = tool_read_settings(options, config, why)) != IDL_OK)
		return r;
	for (size_t i = 0; i < config->own.unknown.count; i++)
		tool_warn("%s: there is no setting '%s'", tool_config_path(options),
			idl_buf_text(&config->own.unknown.items[i]));
	for (size_t i = 0; i < config->own.stray_profiles.count; i++)
		tool_warn("passed over %s: its name ends in neither .conf nor .codes",
			idl_buf_text(&config->own.stray_profiles.items[i]));
	for (size_t i = 0; i < config->own.crowded_profiles.count; i++)
		tool_warn(
			"%s: only its first block 'profile' is read; put each profile into a file of its own",
			idl_buf_text(&config->own.crowded_profiles.items[i]));
	if (config->stray)
		tool_warn("%s: " TOOL_STRAY, tool_config_path(options));
	return IDL_OK;
}

void
tool_config_free(struct tool_config *config)
{
	idl_config_free(&config->own);
	if (config->parsed != NULL)
		scconf_free(config->parsed);
	idl_buf_free(&config->text);
	config->parsed = NULL;
}

/* An empty mask compares all bits. */
static bool
equal_under_mask(struct idl_span a, struct idl_span b, struct idl_span mask)
{
	if (mask.len == 0)
		return idl_span_equal(a, b);
	if (a.len != mask.len || b.len != mask.len)
		return false;
	for (size_t i = 0; i < mask.len; i++)
		if ((a.data[i] & mask.data[i]) != (b.data[i] & mask.data[i]))
			return false;
	return true;
}

static bool
has_atr(const scconf_block *block, struct idl_span atr)
{
	struct idl_buf wanted = {0}, mask = {0};
	bool same = false;

	if (idl_add_unhex(&wanted, idl_span_text(idl_config_name(block))) &&
		idl_add_unhex(&mask, idl_span_text(scconf_get_str(block, "atrmask", ""))))
		same = equal_under_mask(idl_buf_span(&wanted), atr, idl_buf_span(&mask));
	idl_buf_free(&wanted);
	idl_buf_free(&mask);
	return same;
}

const char *
tool_config_atr_setting(const scconf_block *app, struct idl_span atr, const char *key)
{
	if (app == NULL)
		return NULL;
	for (const scconf_item *item = app->items; item != NULL; item = item->next)
		if (idl_config_is_block(item, "card_atr", NULL) && has_atr(item->value.block, atr) &&
			scconf_find_list(item->value.block, key) != NULL)
			return scconf_get_str(item->value.block, key, NULL);
	return NULL;
}

/*
 * OpenSC chooses among the blocks that match an ATR by the order of its drivers, and not by the order in the
 * file. So any of these blocks may take effect.
 */
static const char *
find_other_driver(const scconf_block *app, struct idl_span atr)
{
	for (const scconf_item *item = app->items; item != NULL; item = item->next) {
		const char *driver;

		if (!idl_config_is_block(item, "card_atr", NULL) || !has_atr(item->value.block, atr))
			continue;
		driver = scconf_get_str(item->value.block, "driver", "default");
		if (strcmp(driver, "default") != 0 && strcmp(driver, IDL_DRIVER_NAME) != 0)
			return driver;
	}
	return NULL;
}

/* The blocks of all programs count, because they protect a login on the card, which all programs share. */
const char *
tool_config_driver_of(const struct tool_config *config, struct idl_span atr)
{
	for (const scconf_item *app = config->parsed->root->items; app != NULL; app = app->next) {
		const char *driver = NULL;

		if (idl_config_is_block(app, "app", NULL))
			driver = find_other_driver(app->value.block, atr);
		if (driver != NULL)
			return driver;
	}
	return NULL;
}

/* Like scconf_get_bool(), this looks only at the first letter. */
bool
tool_config_is_true(const scconf_block *block, const char *key)
{
	return block != NULL && strspn(scconf_get_str(block, key, "false"), "TtYy") > 0;
}
