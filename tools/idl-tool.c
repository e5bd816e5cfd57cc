/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool: the command line. */

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "protocols/active_auth.h"
#include "tools/library.h"
#include "tools/require.h"
#include "tools/tool.h"

#define MAX_TIMEOUT 3600

enum command {
	READ = 1,
	VERIFY = 2,
	SETUP = 4,
	DOCTOR = 8,
	TRUST_LIST = 16,
	TRUST_ADD = 32,
	TRUST_REMOVE = 64,
	TRUST_UPDATE = 128,
	CONFIGURED = READ | VERIFY | DOCTOR,
	ANY = 255,
};

enum flag {
	FLAG_READER,
	FLAG_WAIT,
	FLAG_WATCH,
	FLAG_TRACE,
	FLAG_NO_ECHO,
	FLAG_REQUIRE,
	FLAG_CHALLENGE,
	FLAG_PORTRAIT,
	FLAG_GROUPS,
	FLAG_SAVE,
	FLAG_VERBOSE,
	FLAG_INPUT,
	FLAG_JSON,
	FLAG_REPORT,
	FLAG_AT,
	FLAG_FINGERPRINT,
	FLAG_TIMEOUT,
	FLAG_CONFIG,
	FLAG_REMOVE,
	FLAG_PRINT,
	FLAG_HELP,
	FLAG_VERSION,
	FLAG_SETTING,
};

static const struct {
	const char *name;
	bool has_value;
	enum flag flag;
	unsigned int commands;
	const char *setting;
} flags[] = {
	{"reader", true, FLAG_READER, READ, NULL},
	{"wait", false, FLAG_WAIT, READ, NULL},
	{"watch", false, FLAG_WATCH, READ, NULL},
	{"trace", true, FLAG_TRACE, READ, NULL},
	{"groups", true, FLAG_GROUPS, READ, NULL},
	{"save", true, FLAG_SAVE, READ, NULL},
	{"verbose", false, FLAG_VERBOSE, READ, NULL},
	{"input", true, FLAG_INPUT, READ | VERIFY, NULL},
	{"no-echo", false, FLAG_NO_ECHO, READ | VERIFY, NULL},
	{"require", true, FLAG_REQUIRE, READ | VERIFY, NULL},
	{"challenge", true, FLAG_CHALLENGE, READ | VERIFY, NULL},
	{"portrait", true, FLAG_PORTRAIT, READ | VERIFY, NULL},
	{"json", false, FLAG_JSON, READ | VERIFY | TRUST_LIST, NULL},
	{"report", true, FLAG_REPORT, READ | VERIFY, NULL},
	{"at", true, FLAG_AT, READ | VERIFY, NULL},
	{"fingerprint", true, FLAG_FINGERPRINT, TRUST_ADD, NULL},
	{"timeout", true, FLAG_TIMEOUT, TRUST_UPDATE, NULL},
	{"config", true, FLAG_CONFIG, SETUP, NULL},
	{"remove", false, FLAG_REMOVE, SETUP, NULL},
	{"print", false, FLAG_PRINT, SETUP, NULL},
	{"help", false, FLAG_HELP, ANY, NULL},
	{"version", false, FLAG_VERSION, ANY, NULL},
	{"trust", true, FLAG_SETTING, ANY - SETUP, "trust"},
	{"cvc", true, FLAG_SETTING, CONFIGURED, "terminal_certificates"},
	{"key", true, FLAG_SETTING, CONFIGURED, "terminal_key"},
	{"extended-length", true, FLAG_SETTING, CONFIGURED, "extended_length"},
	{"bap-cmac", true, FLAG_SETTING, CONFIGURED, "bap_cmac"},
	{"bap-configuration", true, FLAG_SETTING, CONFIGURED, "bap_configuration"},
	{"profile", true, FLAG_SETTING, CONFIGURED, "profile"},
	{"profile-folder", true, FLAG_SETTING, CONFIGURED, "profile_folder"},
	{"show-sensitive", false, FLAG_SETTING, CONFIGURED, "show_sensitive"},
};

static const struct {
	const char *name, *second;
	const char *operand; /* NULL if it takes none */
	enum command command;
	int (*run)(const struct tool_options *);
} commands[] = {
	{"read", NULL, NULL, READ, tool_read},
	{"verify", NULL, "one folder", VERIFY, tool_verify},
	{"trust", "list", NULL, TRUST_LIST, tool_trust_list},
	{"trust", "add", "one file", TRUST_ADD, tool_trust_add},
	{"trust", "remove", "one fingerprint", TRUST_REMOVE, tool_trust_remove},
	{"trust", "update", NULL, TRUST_UPDATE, tool_trust_update},
	{"setup", NULL, NULL, SETUP, tool_setup},
	{"doctor", NULL, NULL, DOCTOR, tool_doctor},
};

/* Scripts may use these, and getopt would call them ambiguous. */
static const char *const abbreviations[][2] = {{"w", "wait"}, {"wa", "wait"}, {"t", "trust"}, {"tr", "trust"},
	{"b", "bap-cmac"}, {"ba", "bap-cmac"}, {"bap", "bap-cmac"}, {"bap-", "bap-cmac"},
	{"bap-c", "bap-cmac"}};

struct command_line {
	struct tool_options options;
	bool given[IDL_COUNT(flags)];
	bool help, version;
};

static int
parse_groups(char *list, unsigned int *files, struct idl_why *why)
{
	char *item;

	while ((item = strsep(&list, ",")) != NULL) {
		size_t group;

		item += strspn(item, " ");
		if (!idl_parse_number(item + (strncasecmp(item, "DG", 2) == 0 ? 2 : 0), IDL_DG14, &group) ||
			group < IDL_DG1)
			return idl_fail(why, IDL_ERR_ARGUMENT,
				"--groups takes numbers from 1 to 14 with commas between, not '%s'", item);
		*files |= IDL_BIT(group);
	}
	return IDL_OK;
}

/* The argument is wiped, so that it shows in the process list for a moment only. */
static int
take_secret(char *argument, struct idl_buf *to)
{
	int r = idl_buf_set(to, idl_span_text(argument));

	idl_wipe(argument, strlen(argument));
	return r;
}

static int
add_setting(struct tool_options *options, const char *name, const char *value)
{
	int r = idl_list_add(&options->setting_names, idl_span_text(name));

	return r != IDL_OK ? r : idl_list_add(&options->setting_values, idl_span_text(value));
}

static int
parse_value(struct tool_options *options, enum flag flag, char *value, struct idl_why *why)
{
	switch (flag) {
	case FLAG_AT:
		return idl_date_parse(value, &options->date)
			? IDL_OK
			: idl_fail(why, IDL_ERR_ARGUMENT, "--at takes a date as YYYY-MM-DD, not '%s'", value);
	case FLAG_TIMEOUT:
		return idl_parse_number(value, MAX_TIMEOUT, &options->timeout) && options->timeout > 0
			? IDL_OK
			: idl_fail(why, IDL_ERR_ARGUMENT, "--timeout takes seconds from 1 to %d, not '%s'",
				  MAX_TIMEOUT, value);
	case FLAG_CHALLENGE:
		idl_buf_free(&options->challenge);
		return idl_add_unhex(&options->challenge, idl_span_text(value)) &&
				options->challenge.len == IDL_CHALLENGE_LEN
			? IDL_OK
			: idl_fail(why, IDL_ERR_ARGUMENT,
				  "--challenge takes 8 bytes as 16 hex digits, not '%s'", value);
	case FLAG_FINGERPRINT:
		return idl_list_add(&options->fingerprints, idl_span_text(value));
	case FLAG_REQUIRE:
		return require_parse(value, &options->required, why);
	case FLAG_INPUT:
		return take_secret(value, &options->input);
	case FLAG_GROUPS:
		return parse_groups(value, &options->files, why);
	default:
		return IDL_OK;
	}
}

static int
apply(struct command_line *line, size_t index, char *value, struct idl_why *why)
{
	struct tool_options *options = &line->options;
	const char **texts[FLAG_SETTING + 1] = {
		[FLAG_READER] = &options->reader,
		[FLAG_SAVE] = &options->save,
		[FLAG_REPORT] = &options->report,
		[FLAG_PORTRAIT] = &options->portrait,
		[FLAG_TRACE] = &options->trace,
		[FLAG_CONFIG] = &options->config,
	};
	bool *switches[FLAG_SETTING + 1] = {
		[FLAG_WAIT] = &options->wait,
		[FLAG_WATCH] = &options->watch,
		[FLAG_NO_ECHO] = &options->no_echo,
		[FLAG_VERBOSE] = &options->verbose,
		[FLAG_INPUT] = &options->has_input,
		[FLAG_JSON] = &options->json,
		[FLAG_REMOVE] = &options->remove,
		[FLAG_PRINT] = &options->print,
		[FLAG_HELP] = &line->help,
		[FLAG_VERSION] = &line->version,
	};
	enum flag flag = flags[index].flag;

	line->given[index] = true;
	if (texts[flag] != NULL)
		*texts[flag] = value;
	if (switches[flag] != NULL)
		*switches[flag] = true;

	return flag == FLAG_SETTING
		? add_setting(options, flags[index].setting, value != NULL ? value : "true")
		: parse_value(options, flag, value, why);
}

static void
add_abbreviations(struct option *table, size_t count)
{
	for (size_t i = 0; i < IDL_COUNT(abbreviations); i++) {
		for (size_t k = 0; k < IDL_COUNT(flags); k++)
			if (strcmp(flags[k].name, abbreviations[i][1]) == 0)
				table[count] = table[k];
		table[count++].name = abbreviations[i][0];
	}
}

static int
parse_flags(int argc, char **argv, struct command_line *line, struct idl_why *why)
{
	struct option table[IDL_COUNT(flags) + IDL_COUNT(abbreviations) + 1] = {0};
	int r = IDL_OK, found;

	for (size_t i = 0; i < IDL_COUNT(flags); i++)
		table[i] = (struct option){flags[i].name,
			flags[i].has_value ? required_argument : no_argument, NULL, (int)i + 1};
	add_abbreviations(table, IDL_COUNT(flags));
	while (r == IDL_OK && (found = getopt_long(argc, argv, "h", table, NULL)) != -1) {
		if (found == 'h')
			line->help = true;
		else if (found == '?')
			r = idl_fail(why, IDL_ERR_ARGUMENT, "see '" TOOL_NAME " --help'");
		else
			r = apply(line, (size_t)found - 1, optarg, why);
	}
	return r;
}

static bool
is_command(size_t index, char **words, int count)
{
	const char *second = commands[index].second;

	return count > 0 && strcmp(words[0], commands[index].name) == 0 &&
		(second == NULL || (count > 1 && strcmp(words[1], second) == 0));
}

static int
run(char **words, int count, struct command_line *line)
{
	const char *second, *operand;
	struct idl_why why;
	size_t i = 0;
	int r = IDL_OK;

	while (i < IDL_COUNT(commands) && !is_command(i, words, count))
		i++;
	if (i == IDL_COUNT(commands)) {
		fputs(tool_usage, stderr);
		return TOOL_USAGE;
	}
	second = commands[i].second;
	operand = commands[i].operand;
	if (count != 1 + (second != NULL) + (operand != NULL))
		r = idl_fail(&why, IDL_ERR_ARGUMENT, "%s takes %s", second != NULL ? second : words[0],
			operand != NULL ? operand : "only options");
	for (size_t k = 0; k < IDL_COUNT(flags); k++)
		if (line->given[k] && (flags[k].commands & commands[i].command) == 0)
			r = idl_fail(&why, IDL_ERR_ARGUMENT, "--%s does not go with %s", flags[k].name,
				second != NULL ? second : words[0]);
	if (r != IDL_OK || (r = library_load(&why)) != IDL_OK)
		return tool_fail(r, why.text);
	line->options.operand = words[count - 1];
	return commands[i].run(&line->options);
}

static void
print_version(void)
{
	struct idl_why why;

	if (library_check_release(&why) == IDL_OK)
		printf(TOOL_NAME " " PACKAGE_VERSION " (for OpenSC %s)\n", sc_get_version());
	else
		printf(TOOL_NAME " " PACKAGE_VERSION " (%s)\n", why.text);
}

int
main(int argc, char **argv)
{
	struct command_line line = {0};
	struct idl_why why = {0};
	int r = parse_flags(argc, argv, &line, &why), status = EXIT_SUCCESS;

	if (r != IDL_OK)
		status = tool_fail(r, idl_explain(&why, r));
	else if (line.help)
		fputs(tool_usage, stdout);
	else if (line.version)
		print_version();
	else
		status = run(argv + optind, argc - optind, &line);
	if (fflush(stdout) != 0 || ferror(stdout))
		status = tool_fail(IDL_ERR_FILE, "the output cannot be written");
	idl_buf_free(&line.options.input);
	idl_buf_free(&line.options.challenge);
	idl_list_free(&line.options.required);
	idl_list_free(&line.options.fingerprints);
	idl_list_free(&line.options.setting_names);
	idl_list_free(&line.options.setting_values);
	return status;
}
