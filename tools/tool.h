/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the commands of idl-tool share. */

#ifndef IDL_TOOLS_TOOL_H
#define IDL_TOOLS_TOOL_H

#include "drivers/common/config.h"
#include "verdict/dossier.h"

#define TOOL_NAME "idl-tool"

enum tool_exit {
	TOOL_AUTHENTIC,
	TOOL_FAILED,
	TOOL_USAGE,
	TOOL_REFUSED,
	TOOL_NO_CARD,
	TOOL_UNVERIFIED,
};

struct tool_options {
	const char *folder, *reader, *save, *report, *config;
	struct idl_buf input;
	bool has_input, wait, json, remove, print, verbose;
	unsigned int files; /* to read; 0 for all */
	idl_date date;
	struct idl_list setting_names, setting_values; /* given as flags */
};

/* Each returns the exit code. */
int tool_read(const struct tool_options *options);
int tool_verify(const struct tool_options *options);
int tool_setup(const struct tool_options *options);
int tool_doctor(const struct tool_options *options);

/* outcome.c */
void tool_warn(const char *format, ...) IDL_PRINTF(1, 2);
/* Prints the cause, and returns the exit code for the error. */
int tool_fail(int error, const char *cause);
/* Writes all output that was asked for, and returns the exit code for the verdict. */
int tool_conclude(const struct tool_options *options, const struct idl_config *config,
	const struct idl_dossier *dossier);

/* configuration.c */
const char *tool_config_path(const struct tool_options *options);
/* A missing file gives empty text and IDL_ERR_NOT_FOUND. One that OpenSC would misread is an error. */
int tool_config_text(const char *path, struct idl_buf *text, struct idl_why *why);
/* The block that OpenSC would give this program, or NULL. */
const scconf_block *tool_config_block(const scconf_context *parsed, const char *key, const char *name);
/* The settings of opensc.conf with the flags over them, and the profiles. */
int tool_configure(const struct tool_options *options, struct idl_config *config, struct idl_why *why);

#endif
