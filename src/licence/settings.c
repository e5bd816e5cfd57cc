/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/settings.h"

#include "base/text.h"

enum {
	TRUST,
	TERMINAL_CERTIFICATES,
	TERMINAL_KEY,
	PROFILE,
	PROFILE_FOLDER,
	EXTENDED_LENGTH,
	BAP_CMAC,
	BAP_CONFIGURATION,
	REQUIRE_AUTHENTIC,
	SHOW_SENSITIVE,
	DISABLE_IN,
	ENABLE_IN,
};

const char *const idl_setting_names[] = {
	[TRUST] = "trust",
	[TERMINAL_CERTIFICATES] = "terminal_certificates",
	[TERMINAL_KEY] = "terminal_key",
	[PROFILE] = "profile",
	[PROFILE_FOLDER] = "profile_folder",
	[EXTENDED_LENGTH] = "extended_length",
	[BAP_CMAC] = "bap_cmac",
	[BAP_CONFIGURATION] = "bap_configuration",
	[REQUIRE_AUTHENTIC] = "require_authentic",
	[SHOW_SENSITIVE] = "show_sensitive",
	[DISABLE_IN] = "disable_in",
	[ENABLE_IN] = "enable_in",
	NULL,
};

static int
wrong_value(const char *name, const char *value, const char *allowed, struct idl_why *why)
{
	return idl_fail(why, IDL_ERR_ARGUMENT, "%s must be %s, not '%s'", name, allowed, value);
}

static int
set_flag(bool *flag, const char *name, const char *value, struct idl_why *why)
{
	int word = idl_find_word(IDL_FLAG_WORDS, value);

	if (word < 0)
		return wrong_value(name, value, "true or false", why);
	*flag = word % 2 == 1; /* the words come in pairs of false and true */
	return IDL_OK;
}

int
idl_settings_set(struct idl_settings *settings, const char *name, const char *value, struct idl_why *why)
{
	int word;

	switch (idl_find_word(idl_setting_names, name)) {
	case TRUST:
		return idl_list_add(&settings->trust, idl_span_text(value));
	case TERMINAL_CERTIFICATES:
		return idl_list_add(&settings->terminal_certificates, idl_span_text(value));
	case TERMINAL_KEY:
		return idl_buf_set(&settings->terminal_key, idl_span_text(value));
	case PROFILE:
		return idl_buf_set(&settings->profile, idl_span_text(value));
	case PROFILE_FOLDER:
		return idl_buf_set(&settings->profile_folder, idl_span_text(value));
	case EXTENDED_LENGTH:
		if ((word = idl_find_word(IDL_WORDS("auto", "on", "off"), value)) < 0)
			return wrong_value(name, value, "auto, on or off", why);
		settings->extended_length = (enum idl_extended_length)word;
		return IDL_OK;
	case BAP_CMAC:
		if ((word = idl_find_word(IDL_WORDS("standard", "iso2009"), value)) < 0)
			return wrong_value(name, value, "standard or iso2009", why);
		settings->bap_cmac = (enum idl_cmac)word;
		return IDL_OK;
	case BAP_CONFIGURATION:
		if ((word = idl_find_word(IDL_WORDS("auto", "1", "2", "3", "4"), value)) < 0)
			return wrong_value(name, value, "auto, 1, 2, 3 or 4", why);
		settings->bap_configuration = (enum idl_cipher)word;
		return IDL_OK;
	case REQUIRE_AUTHENTIC:
		return set_flag(&settings->require_authentic, name, value, why);
	case SHOW_SENSITIVE:
		return set_flag(&settings->show_sensitive, name, value, why);
	case DISABLE_IN:
		return idl_list_add(&settings->programs.disable_in, idl_span_text(value));
	case ENABLE_IN:
		return idl_list_add(&settings->programs.enable_in, idl_span_text(value));
	default:
		return idl_fail(why, IDL_ERR_ARGUMENT, "there is no setting '%s'", name);
	}
}

void
idl_settings_empty_list(struct idl_settings *settings, const char *name)
{
	int setting = idl_find_word(idl_setting_names, name);

	if (setting == TRUST)
		idl_list_free(&settings->trust);
	else if (setting == TERMINAL_CERTIFICATES)
		idl_list_free(&settings->terminal_certificates);
	else if (setting == DISABLE_IN)
		idl_list_free(&settings->programs.disable_in);
	else if (setting == ENABLE_IN)
		idl_list_free(&settings->programs.enable_in);
}

idl_date
idl_settings_day(const struct idl_settings *settings)
{
	return idl_instant_day(idl_period_of(settings->date).first);
}

struct idl_view
idl_settings_view(const struct idl_settings *settings, const struct idl_profiles *profiles)
{
	return (struct idl_view){.profiles = profiles,
		.day = idl_settings_day(settings),
		.show_sensitive = settings->show_sensitive};
}

void
idl_settings_free(struct idl_settings *settings)
{
	idl_list_free(&settings->trust);
	idl_list_free(&settings->programs.disable_in);
	idl_list_free(&settings->programs.enable_in);
	idl_list_free(&settings->terminal_certificates);
	idl_buf_free(&settings->terminal_key);
	idl_buf_free(&settings->profile);
	idl_buf_free(&settings->profile_folder);
	*settings = (struct idl_settings){0};
}
