/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "drivers/common/config.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/limits.h"
#include "base/text.h"

/* After a comment in the wrong place, OpenSC leaves an item without a key, and crashes when it searches. */
/* NOLINTBEGIN(misc-no-recursion): depth is bounded */
static bool
has_all_keys(const scconf_block *block, unsigned int depth)
{
	for (const scconf_item *item = block->items; item != NULL; item = item->next)
		if ((item->type != SCCONF_ITEM_TYPE_COMMENT && item->key == NULL) ||
			(item->type == SCCONF_ITEM_TYPE_BLOCK && depth < IDL_MAX_DEPTH &&
				!has_all_keys(item->value.block, depth + 1)))
			return false;
	return true;
}
/* NOLINTEND(misc-no-recursion) */

int
idl_config_parse(const char *path, const char *text, scconf_context **parsed, struct idl_why *why)
{
	struct idl_span cause;

	if ((*parsed = scconf_new(NULL)) == NULL)
		return IDL_ERR_MEMORY;
	if (scconf_parse_string(*parsed, text) == 1)
		return has_all_keys((*parsed)->root, 0)
			? IDL_OK
			: idl_fail(why, IDL_ERR_FILE,
				  "%s: a comment or an empty line stands between a name and its '=' or '{'",
				  path);
	cause = idl_trim(idl_span_text((*parsed)->errmsg != NULL ? (*parsed)->errmsg : "syntax error"));
	return idl_fail(why, IDL_ERR_FILE, "%s: %.*s", path, (int)cause.len, cause.data);
}

const scconf_block *
idl_config_block(const scconf_context *parsed, const scconf_block *parent, const char *key, const char *name)
{
	scconf_block **blocks = parent != NULL ? scconf_find_blocks(parsed, parent, key, name) : NULL;
	const scconf_block *first = blocks != NULL ? blocks[0] : NULL;

	free(blocks);
	return first;
}

int
idl_config_read_settings(struct idl_config *config, const scconf_block *block, struct idl_why *why)
{
	int r = IDL_OK;

	for (const scconf_item *item = block != NULL ? block->items : NULL; item != NULL && r == IDL_OK;
		item = item->next) {
		if (item->type != SCCONF_ITEM_TYPE_VALUE || item->key == NULL ||
			strcasecmp(item->key, "module") == 0)
			continue;
		if (idl_find_word(idl_setting_names, item->key) < 0) {
			r = idl_list_add(&config->unknown, idl_span_text(item->key));
			continue;
		}
		for (const scconf_list *value = item->value.list; value != NULL && r == IDL_OK;
			value = value->next)
			r = idl_settings_set(
				&config->settings, item->key, value->data != NULL ? value->data : "", why);
	}
	return r;
}

void
idl_config_free(struct idl_config *config)
{
	idl_settings_free(&config->settings);
	idl_profiles_free(&config->profiles);
	idl_list_free(&config->unknown);
}
