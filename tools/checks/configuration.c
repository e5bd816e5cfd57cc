/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdlib.h>
#include <string.h>

#include "base/library.h"
#include "tools/checks/checks.h"
#include "tools/conf/edit.h"
#include "tools/conf/lists.h"
#include "tools/library.h"

#define RUN_SETUP "run '" TOOL_NAME " setup' as one who may write the file"
#define REINSTALL "install opensc-idl again"
#define CORRECT_PATH "correct the path, or " REINSTALL
#define SEE_SETTINGS TOOL_NAME "(1) lists the settings"

static void
check_loaded_module(struct doctor *doctor, const char *topic, const char *path, void *module)
{
	const char *(*version)(void);
	void *(*init)(const char *);

	if (!idl_resolve(module, "sc_driver_version", &version) ||
		!idl_resolve(module, "sc_module_init", &init))
		doctor_say(doctor, FAULT, topic, CORRECT_PATH, "the module is no OpenSC driver");
	else if (strcmp(version(), sc_get_version()) != 0)
		doctor_say(doctor, FAULT, topic,
			doctor->release_is_known ? "name the installed module, or " REINSTALL
						 : LIBRARY_REMEDY,
			"%s declines OpenSC %s", path, sc_get_version());
	else if (init(NULL) == NULL)
		doctor_say(doctor, FAULT, topic, REINSTALL, "%s cannot load its glue for OpenSC %s", path,
			sc_get_version());
	else
		doctor_say(doctor, FINE, topic, NULL, "%s", path);
}

static void
check_module(struct doctor *doctor, const char *topic, const scconf_block *block)
{
	const char *path = block != NULL ? scconf_get_str(block, "module", NULL) : NULL;
	void *module;

	if (path == NULL) {
		doctor_say(doctor, FAULT, topic, RUN_SETUP, "%s names no module for it",
			tool_config_path(doctor->options));
		return;
	}
	if ((module = dlopen(path, RTLD_NOW)) == NULL) {
		doctor_say(doctor, FAULT, topic, CORRECT_PATH, "%s", dlerror());
		return;
	}
	check_loaded_module(doctor, topic, path, module);
	dlclose(module);
}

static void
check_modules(struct doctor *doctor)
{
	const struct tool_config *config = &doctor->config;
	const scconf_block *driver =
		tool_config_block(config, CONF_PKCS11_APP, "card_driver", IDL_DRIVER_NAME);
	const scconf_block *framework = tool_config_block(config, CONF_PKCS11_APP, "framework", "pkcs15");

	check_module(doctor, "Driver", driver);
	check_module(
		doctor, "Emulator", idl_config_block(config->parsed, framework, "emulate", IDL_DRIVER_NAME));
}

static const scconf_list *
list_of(const struct doctor *doctor, const char *name)
{
	const scconf_block *app =
		idl_config_block(doctor->config.parsed, doctor->config.parsed->root, "app", name);

	return app != NULL ? scconf_find_list(app, "card_drivers") : NULL;
}

/* Returns false if it has reported a fault. */
static bool
check_driver_list(struct doctor *doctor, const char *program, bool by_path)
{
	/* OpenSC reads the default block last, so its list wins. */
	const scconf_list *list = list_of(doctor, "default");
	bool after_internal = false;

	if (list == NULL)
		list = list_of(doctor, program);
	if (list == NULL && by_path)
		return true;
	for (; list != NULL && strcmp(list->data, IDL_DRIVER_NAME) != 0; list = list->next)
		if (strcmp(list->data, "internal") == 0)
			after_internal = true;
	if (list == NULL) {
		doctor_say(doctor, FAULT, "Driver list", RUN_SETUP,
			"card_drivers does not have " IDL_DRIVER_NAME " for %s", program);
		return false;
	}
	if (after_internal) {
		doctor_say(doctor, FAULT, "Driver list",
			"move " IDL_DRIVER_NAME " to the front of card_drivers",
			"OpenSC's own drivers come first, and some take licences for theirs");
		return false;
	}
	return true;
}

static void
check_driver_lists(struct doctor *doctor)
{
	struct conf_survey survey;
	struct idl_why ignored;
	bool all_fine = true;

	conf_survey(idl_buf_span(&doctor->config.text), &survey, &ignored);
	for (size_t i = 0; conf_programs[i] != NULL && all_fine; i++)
		all_fine = check_driver_list(doctor, conf_programs[i], survey.by_path);
	if (survey.cancels)
		doctor_say(doctor, FAULT, "Driver list", RUN_SETUP,
			"the card_drivers that setup wrote cancel those of an application");
	else if (survey.by_path)
		doctor_say(doctor, ADVICE, "Driver list", TOOL_BY_PATH_REMEDY, TOOL_BY_PATH);
	else if (all_fine)
		doctor_say(doctor, FINE, "Driver list", NULL,
			IDL_DRIVER_NAME " comes before OpenSC's own drivers");
}

/* OpenSC ignores a repeated block "app". Only the driver's own settings take effect in one. */
static void
check_repeated_apps(struct doctor *doctor)
{
	const scconf_context *parsed = doctor->config.parsed;

	for (const scconf_item *app = parsed->root->items; app != NULL; app = app->next) {
		const char *name =
			idl_config_is_block(app, "app", NULL) ? idl_config_name(app->value.block) : "";

		if (name[0] == '\0' ||
			idl_config_block(parsed, parsed->root, "app", name) == app->value.block)
			continue;
		for (const scconf_item *item = app->value.block->items; item != NULL; item = item->next)
			if (item->type != SCCONF_ITEM_TYPE_COMMENT &&
				!idl_config_is_block(item, "card_driver", IDL_DRIVER_NAME))
				doctor_say(doctor, FAULT, "Configuration", "move it into the first",
					"OpenSC reads only the first block 'app %s', and ignores %s in a later one",
					name, item->key);
	}
}

static void
check_atomic(struct doctor *doctor)
{
	const scconf_block *block = tool_config_block(&doctor->config, CONF_PKCS11_APP, "pkcs11", NULL);

	if (tool_config_is_true(block, "atomic"))
		doctor_say(doctor, FAULT, "PKCS #11",
			"set atomic = false, or give the input in " IDL_INPUT_VARIABLE,
			"with atomic = true, OpenSC logs out before a private object can be read");
}

static void
check_variable(struct doctor *doctor)
{
	const char *variable = getenv(IDL_INPUT_VARIABLE);
	struct idl_input input = {0};
	struct idl_why why = {0};

	if (variable == NULL || variable[0] == '\0')
		return;
	if (idl_input_parse(idl_span_text(variable), &input, &why) != IDL_OK)
		doctor_say(doctor, FAULT, "Input", "'" TOOL_NAME " read' says what is wrong with it",
			IDL_INPUT_VARIABLE " can open no licence");
	else
		doctor_say(doctor, FINE, "Input", NULL,
			IDL_INPUT_VARIABLE " is set; '" TOOL_NAME " read' tells whether the chip takes it");
	idl_input_free(&input);
}

static void
check_settings(struct doctor *doctor)
{
	const struct idl_config *own = &doctor->config.own;
	struct idl_why why = {0};
	int r = tool_read_settings(doctor->options, &doctor->config, &why);

	if (r != IDL_OK)
		doctor_say(
			doctor, FAULT, "Settings", "correct it; " SEE_SETTINGS, "%s", idl_explain(&why, r));
	else if (own->profiles.count == 0)
		doctor_say(doctor, FAULT, "Profiles", REINSTALL, "there are none in " IDL_PROFILE_DIR);
	else
		doctor_say(doctor, FINE, "Profiles", NULL, "%zu issuer profiles", own->profiles.count);
	for (size_t i = 0; i < own->stray_profiles.count; i++)
		doctor_say(doctor, ADVICE, "Profiles", "rename it, or move it away",
			"%s is not read: its name ends in neither .conf nor .codes",
			idl_buf_text(&own->stray_profiles.items[i]));
	for (size_t i = 0; i < own->crowded_profiles.count; i++)
		doctor_say(doctor, ADVICE, "Profiles", "put each profile into a file of its own",
			"%s: only its first block 'profile' is read",
			idl_buf_text(&own->crowded_profiles.items[i]));
	for (size_t i = 0; i < own->unknown.count; i++)
		doctor_say(doctor, FAULT, "Settings", "correct or delete it; " SEE_SETTINGS,
			"there is no setting '%s'", idl_buf_text(&own->unknown.items[i]));
	if (doctor->config.stray)
		doctor_say(doctor, FAULT, "Settings", "put 'app default { }' around it, at the top level",
			TOOL_STRAY);
}

void
doctor_check_configuration(struct doctor *doctor)
{
	const struct tool_config *config = &doctor->config;
	const char *path = tool_config_path(doctor->options);
	struct idl_why why = {0};
	int r = tool_parse_config(doctor->options, &doctor->config, &why);

	if (r != IDL_OK) {
		doctor_say(doctor, FAULT, "Configuration", "correct the file", "%s", idl_explain(&why, r));
	} else if (!LIBRARY_HAS_DRIVER) {
		doctor_say(doctor, FINE, "Configuration", NULL, "%s%s", path,
			config->exists ? "" : " is not there, and not needed");
	} else if (!config->exists) {
		doctor_say(doctor, FAULT, "Configuration", RUN_SETUP, "%s",
			idl_explain(&why, IDL_ERR_NOT_FOUND));
	} else {
		doctor_say(doctor, FINE, "Configuration", NULL, "%s", path);
		check_repeated_apps(doctor);
		check_driver_lists(doctor);
		check_modules(doctor);
		check_atomic(doctor);
	}
	if (r == IDL_OK)
		check_settings(doctor);
	check_variable(doctor);
}
