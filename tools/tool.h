/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the commands of idl-tool share. */

#ifndef IDL_TOOLS_TOOL_H
#define IDL_TOOLS_TOOL_H

#include "drivers/common/config.h"
#include "verdict/dossier.h"

#define TOOL_NAME "idl-tool"
#define TOOL_POLL_MS 100
#define TOOL_STRAY "a block 'card_driver idl' does not stand directly in a block 'app', and is ignored"
#define TOOL_BY_PATH \
	"PKCS #11 programs get no card_drivers, which would cancel those that a program's path has"
#define TOOL_BY_PATH_REMEDY \
	"give each that needs licences a block 'app \"/its/path\" { card_drivers = idl, internal; }'"

enum tool_exit {
	TOOL_AUTHENTIC,
	TOOL_FAILED,
	TOOL_USAGE,
	TOOL_REFUSED,
	TOOL_NO_CARD,
	TOOL_UNVERIFIED,
	TOOL_UNMET,
};

struct tool_options {
	const char *operand; /* the folder, file or fingerprint after the command */
	const char *reader, *save, *report, *portrait, *trace, *config;
	struct idl_buf input, challenge;
	bool has_input, no_echo, wait, watch, json, remove, print, verbose;
	unsigned int files; /* IDL_BIT() of each group to read; 0 for all */
	idl_date date;
	size_t timeout; /* in seconds; 0 for the default */
	struct idl_list required, fingerprints;
	struct idl_list setting_names, setting_values; /* given as flags */
};

/* A callback that is called repeatedly during a wait, which it ends by returning false. keep_waiting may be
 * NULL. */
struct tool_idle {
	bool (*keep_waiting)(void *arg);
	void *arg;
};

struct tool_config {
	struct idl_buf text;
	scconf_context *parsed;
	bool exists;
	bool stray; /* a block 'card_driver idl' is misplaced, and so ignored */
	struct idl_config own;
};

/* The commands. Each returns the exit code. */
int tool_read(const struct tool_options *options);
int tool_watch(const struct tool_options *options);
int tool_verify(const struct tool_options *options);
int tool_trust_list(const struct tool_options *options);
int tool_trust_add(const struct tool_options *options);
int tool_trust_remove(const struct tool_options *options);
int tool_trust_update(const struct tool_options *options);
int tool_setup(const struct tool_options *options);
int tool_doctor(const struct tool_options *options);

/* failure.c */
void tool_warn(const char *format, ...) IDL_PRINTF(1, 2);
int tool_status_of(int error);
/* Prints the cause, and returns the exit code for the error. */
int tool_fail(int error, const char *cause);

/* configuration.c */
const char *tool_config_path(const struct tool_options *options);
/*
 * Reads opensc.conf. A missing file gives empty text and IDL_ERR_NOT_FOUND. A file that OpenSC would misread
 * is an error.
 */
int tool_config_text(const char *path, struct idl_buf *text, struct idl_why *why);
/*
 * Loads the settings of opensc.conf, which the flags override, and the profiles. It warns of blocks and files
 * that are ignored.
 */
int tool_configure(const struct tool_options *options, struct tool_config *config, struct idl_why *why);
/* The two steps of tool_configure(), without the warnings. */
int tool_parse_config(const struct tool_options *options, struct tool_config *config, struct idl_why *why);
int tool_read_settings(const struct tool_options *options, struct tool_config *config, struct idl_why *why);
void tool_config_free(struct tool_config *config);
/* The block that OpenSC would give the program of this name, or NULL. */
const scconf_block *tool_config_block(
	const struct tool_config *config, const char *app, const char *key, const char *name);
/* Reads one of OpenSC's own boolean settings. An absent setting or block counts as false. */
bool tool_config_is_true(const scconf_block *block, const char *key);
/* A setting from the blocks card_atr in one block "app", or NULL. */
const char *tool_config_atr_setting(const scconf_block *app, struct idl_span atr, const char *key);
/* The name of the driver to which a block card_atr assigns a card, or NULL if it is ours or there is none. */
const char *tool_config_driver_of(const struct tool_config *config, struct idl_span atr);

#endif
