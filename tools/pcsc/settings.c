/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/pcsc/settings.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define APP_BLOCKS 3

/* Finds the blocks "app" for this program, in OpenSC's order of precedence. Each may be NULL. */
static void
find_app_blocks(const struct tool_config *config, const scconf_block *blocks[APP_BLOCKS])
{
	char path[PATH_MAX] = "";
	const char *names[APP_BLOCKS] = {TOOL_NAME, TOOL_NAME, "default"};
	const scconf_block *root = config->parsed != NULL ? config->parsed->root : NULL;

	if (readlink("/proc/self/exe", path, sizeof(path) - 1) > 0)
		names[0] = path;
	for (size_t i = 0; i < APP_BLOCKS; i++)
		blocks[i] = idl_config_block(config->parsed, root, "app", names[i]);
}

/* OpenSC uses only the first block "reader_driver pcsc" that it finds, and merges no other into it. */
static const scconf_block *
find_driver_block(const struct tool_config *config)
{
	const scconf_block *apps[APP_BLOCKS], *block = NULL;

	find_app_blocks(config, apps);
	for (size_t i = 0; i < APP_BLOCKS && block == NULL; i++)
		block = idl_config_block(config->parsed, apps[i], "reader_driver", "pcsc");
	return block;
}

static DWORD
disposition_of(const scconf_block *block, const char *key)
{
	const char *action = scconf_get_str(block, key, "leave");

	if (strcmp(action, "reset") == 0)
		return SCARD_RESET_CARD;
	if (strcmp(action, "unpower") == 0)
		return SCARD_UNPOWER_CARD;
	return SCARD_LEAVE_CARD;
}

static size_t
size_of(const scconf_block *block, const char *key)
{
	long size = strtol(scconf_get_str(block, key, "0"), NULL, 0);

	return size > 0 ? (size_t)size : 0;
}

struct pcsc_settings
pcsc_settings_of(const struct tool_config *config)
{
	const scconf_block *block = find_driver_block(config);
	struct pcsc_settings settings = {NULL, SCARD_SHARE_SHARED, SCARD_LEAVE_CARD, SCARD_LEAVE_CARD};

	if (block == NULL)
		return settings;
	settings.provider = scconf_get_str(block, "provider_library", NULL);
	if (tool_config_is_true(block, "connect_exclusive"))
		settings.share_mode = SCARD_SHARE_EXCLUSIVE;
	settings.after_transaction = disposition_of(block, "transaction_end_action");
	settings.after_connection = disposition_of(block, "disconnect_action");
	settings.max_send = size_of(block, "max_send_size");
	settings.max_receive = size_of(block, "max_recv_size");
	return settings;
}

bool
pcsc_is_ignored(const struct tool_config *config, const char *reader)
{
	const scconf_block *apps[APP_BLOCKS];

	find_app_blocks(config, apps);
	for (size_t i = 0; i < APP_BLOCKS; i++) {
		const scconf_list *part =
			apps[i] != NULL ? scconf_find_list(apps[i], "ignored_readers") : NULL;

		for (; part != NULL; part = part->next)
			if (strstr(reader, part->data) != NULL)
				return true;
	}
	return false;
}

DWORD
pcsc_protocols_for(const struct tool_config *config, struct idl_span atr)
{
	const scconf_block *apps[APP_BLOCKS];
	const char *forced = NULL;

	find_app_blocks(config, apps);
	for (size_t i = 0; i < APP_BLOCKS && forced == NULL; i++)
		forced = tool_config_atr_setting(apps[i], atr, "force_protocol");
	if (forced != NULL && strcmp(forced, "t0") == 0)
		return SCARD_PROTOCOL_T0;
	if (forced != NULL && strcmp(forced, "t1") == 0)
		return SCARD_PROTOCOL_T1;
	return SCARD_PROTOCOL_T0 | SCARD_PROTOCOL_T1;
}
