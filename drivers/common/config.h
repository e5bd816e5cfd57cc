/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Settings and issuer profiles, both in OpenSC's configuration syntax. */

#ifndef IDL_DRIVERS_COMMON_CONFIG_H
#define IDL_DRIVERS_COMMON_CONFIG_H

#include <strings.h>

#include "drivers/opensc.h"
#include "lds/profile.h"
#include "licence/settings.h"

#define IDL_DRIVER_NAME "idl"
#define IDL_INPUT_VARIABLE "IDL_INPUT"
#define IDL_DEFAULT_TRUST IDL_SYSCONF_DIR "/trust"
#define IDL_DEFAULT_PROFILES IDL_SYSCONF_DIR "/profiles"

struct idl_config {
	struct idl_settings settings;
	struct idl_profiles profiles;
	struct idl_list unknown;        /* names in the block that are no setting */
	struct idl_list stray_profiles; /* files in a profile folder that have an unknown suffix */
	struct idl_list
		crowded_profiles; /* files with several blocks "profile", of which only the first is read */
};

/*
 * Merges the blocks "card_driver idl" in all blocks "app" with these names, which end with a NULL. Under one
 * name, lists are joined and a later value wins. A setting under a later name replaces the same setting under
 * an earlier one.
 */
int idl_config_read_settings(
	struct idl_config *config, const scconf_block *root, const char *const *apps, struct idl_why *why);
/* Sets trust and profile_folder to their folders in sysconfdir, if they are unset and the folders exist. */
int idl_config_add_defaults(struct idl_config *config);
/* Reads the installed profiles and the user's, and finds the forced one. The settings must have been read. */
int idl_config_read_profiles(struct idl_config *config, struct idl_why *why);
void idl_config_free(struct idl_config *config);

/* The caller frees *parsed with scconf_free(), also after a failure. */
int idl_config_parse(const char *path, const char *text, scconf_context **parsed, struct idl_why *why);
/* Returns the first block with this key and name. Returns NULL if there is none, or if the parent is NULL. */
const scconf_block *idl_config_block(
	const scconf_context *parsed, const scconf_block *parent, const char *key, const char *name);

/* The next two functions are inline for the loader, which is not linked with config.c. */
static inline const char *
idl_config_name(const scconf_block *block)
{
	return block->name != NULL && block->name->data != NULL ? block->name->data : "";
}

/* Whether the item is a block with this key and name. A NULL name matches any. */
static inline bool
idl_config_is_block(const scconf_item *item, const char *key, const char *name)
{
	if (item->type != SCCONF_ITEM_TYPE_BLOCK || item->key == NULL || strcasecmp(item->key, key) != 0)
		return false;
	return name == NULL || strcasecmp(idl_config_name(item->value.block), name) == 0;
}

#endif
