/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the user can set, in opensc.conf or with a flag of idl-tool. */

#ifndef IDL_LICENCE_SETTINGS_H
#define IDL_LICENCE_SETTINGS_H

#include "base/date.h"
#include "base/list.h"
#include "crypto/cipher.h"
#include "verdict/report.h"

enum idl_extended_length {
	IDL_EXTENDED_AUTO,
	IDL_EXTENDED_ON,
	IDL_EXTENDED_OFF,
};

/* The two settings that say which programs see licences. */
struct idl_programs {
	struct idl_list disable_in;
	struct idl_list enable_in;
};

/* All zeros are the defaults. */
struct idl_settings {
	struct idl_list trust;
	struct idl_list terminal_certificates;
	struct idl_programs programs;
	struct idl_buf terminal_key;
	struct idl_buf profile;
	struct idl_buf profile_folder;
	enum idl_extended_length extended_length;
	enum idl_cmac bap_cmac;
	enum idl_cipher bap_configuration; /* 0 for the one that the input names */
	bool require_authentic;
	bool show_sensitive;
	/* Only idl-tool sets these two. */
	struct idl_span challenge; /* for Active Authentication; empty for a random one */
	idl_date date;             /* 0 for the present */
};

/* The names that opensc.conf knows, up to a NULL. */
extern const char *const idl_setting_names[];

/* Sets a value, or adds one to a list. */
int idl_settings_set(struct idl_settings *settings, const char *name, const char *value, struct idl_why *why);
/* Does nothing unless the setting is a list. */
void idl_settings_empty_list(struct idl_settings *settings, const char *name);
/* The day for which a licence is judged: the one that was set, or today. */
idl_date idl_settings_day(const struct idl_settings *settings);
struct idl_view idl_settings_view(const struct idl_settings *settings, const struct idl_profiles *profiles);
void idl_settings_free(struct idl_settings *settings);

#endif
