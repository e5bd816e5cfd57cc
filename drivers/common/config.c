/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "drivers/common/config.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/limits.h"
#include "base/text.h"

/*
 * A comment in the wrong place makes OpenSC's parser leave an item without a key, and OpenSC crashes when it
 * searches such a block.
 */
/* NOLINTBEGIN(misc-no-recursion): depth is bounded */
static bool
has_all_keys(const scconf_block *block, unsigned int depth)
{
	for (const scconf_item *item = block->items; item != NULL; item = item->next) {
		if (item->type != SCCONF_ITEM_TYPE_COMMENT && item->key == NULL)
			return false;
		if (item->type == SCCONF_ITEM_TYPE_BLOCK && depth < IDL_MAX_DEPTH &&
			!has_all_keys(item->value.block, depth + 1))
			return false;
	}
	return true;
}
/* NOLINTEND(misc-no-recursion) */

int
idl_config_parse(const char *path, const char *text, scconf_context **parsed, struct idl_why *why)
{
	if ((*parsed = scconf_new(NULL)) == NULL)
		return IDL_ERR_MEMORY;
	if (scconf_parse_string(*parsed, text) != 1) {
		const char *message = (*parsed)->errmsg != NULL ? (*parsed)->errmsg : "syntax error";
		struct idl_span cause = idl_trim(idl_span_text(message));

		return idl_fail(why, IDL_ERR_FILE, "%s: %.*s", path, (int)cause.len, cause.data);
	}
	if (!has_all_keys((*parsed)->root, 0))
		return idl_fail(why, IDL_ERR_FILE,
			"%s: a comment or an empty line stands between a name and its '=' or '{'", path);
	return IDL_OK;
}

const scconf_block *
idl_config_block(const scconf_context *parsed, const scconf_block *parent, const char *key, const char *name)
{
	const scconf_block *first;
	scconf_block **blocks;

	if (parent == NULL)
		return NULL;
	if ((blocks = scconf_find_blocks(parsed, parent, key, name)) == NULL)
		return NULL;
	first = blocks[0];
	free(blocks);
	return first;
}

/*
 * Each bit of *seen stands for a setting that has occurred under the present "app" name. The first occurrence
 * of a list replaces the list of an earlier name, and later occurrences add to it.
 */
static int
read_setting(struct idl_config *config, const scconf_item *item, unsigned int *seen, struct idl_why *why)
{
	int setting = idl_find_word(idl_setting_names, item->key);
	int r = IDL_OK;

	if (strcasecmp(item->key, "module") == 0) /* OpenSC's own setting */
		return IDL_OK;
	if (setting < 0)
		return idl_list_add(&config->unknown, idl_span_text(item->key));
	if ((*seen & 1U << setting) == 0)
		idl_settings_empty_list(&config->settings, item->key);
	*seen |= 1U << setting;
	for (const scconf_list *value = item->value.list; value != NULL && r == IDL_OK; value = value->next)
		r = idl_settings_set(
			&config->settings, item->key, value->data != NULL ? value->data : "", why);
	return r;
}

/* Reading continues after a wrong value, so that disable_in and enable_in take effect in any case. */
static int
read_app(struct idl_config *config, const scconf_block *app, unsigned int *seen, struct idl_why *why)
{
	int outcome = IDL_OK, r;

	for (const scconf_item *block = app->items; block != NULL; block = block->next) {
		if (!idl_config_is_block(block, "card_driver", IDL_DRIVER_NAME))
			continue;
		for (const scconf_item *item = block->value.block->items; item != NULL; item = item->next) {
			if (item->type != SCCONF_ITEM_TYPE_VALUE || item->key == NULL)
				continue;
			if ((r = read_setting(config, item, seen, why)) != IDL_OK)
				outcome = r;
		}
	}
	return outcome;
}

int
idl_config_read_settings(
	struct idl_config *config, const scconf_block *root, const char *const *apps, struct idl_why *why)
{
	int outcome = IDL_OK, r;

	for (; *apps != NULL; apps++) {
		unsigned int seen = 0;

		for (const scconf_item *app = root->items; app != NULL; app = app->next) {
			if (!idl_config_is_block(app, "app", *apps))
				continue;
			if ((r = read_app(config, app->value.block, &seen, why)) != IDL_OK)
				outcome = r;
		}
	}
	return outcome;
}

int
idl_config_add_defaults(struct idl_config *config)
{
	struct idl_settings *settings = &config->settings;
	int r = IDL_OK;

	if (settings->trust.count == 0 && access(IDL_DEFAULT_TRUST, F_OK) == 0)
		r = idl_list_add(&settings->trust, idl_span_text(IDL_DEFAULT_TRUST));
	if (r == IDL_OK && settings->profile_folder.len == 0 && access(IDL_DEFAULT_PROFILES, F_OK) == 0)
		r = idl_buf_set(&settings->profile_folder, idl_span_text(IDL_DEFAULT_PROFILES));
	return r;
}

void
idl_config_free(struct idl_config *config)
{
	idl_settings_free(&config->settings);
	idl_profiles_free(&config->profiles);
	idl_list_free(&config->unknown);
	idl_list_free(&config->stray_profiles);
	idl_list_free(&config->crowded_profiles);
}
