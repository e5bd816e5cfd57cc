/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool: the command line. */

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "protocols/active_auth.h"
#include "tools/hint.h"
#include "tools/library.h"
#include "tools/usage.h"
#include "verdict/requirements.h"

#define MAX_TIMEOUT 3600
/*
 * getopt_long() returns this plus the flag's index in syntax_flags, so that no flag collides with a letter.
 */
#define FIRST_FLAG 256

/*
 * These abbreviations were unique in earlier releases, so scripts may use them. getopt_long() would now
 * refuse them as ambiguous.
 */
static const char *const abbreviations[][2] = {{"w", "wait"}, {"wa", "wait"}, {"t", "trust"}, {"tr", "trust"},
	{"b", "bap-cmac"}, {"ba", "bap-cmac"}, {"bap", "bap-cmac"}, {"bap-", "bap-cmac"},
	{"bap-c", "bap-cmac"}};

struct command_line {
	struct tool_options options;
	bool given[SYNTAX_FLAGS];
	bool help, version;
	const char *unknown_flag;
};

static int
parse_groups(char *list, unsigned int *files, struct idl_why *why)
{
	char *item;

	while ((item = strsep(&list, ",")) != NULL) {
		const char *digits;
		size_t group;

		item += strspn(item, " ");
		digits = item;
		if (strncasecmp(digits, "DG", strlen("DG")) == 0)
			digits += strlen("DG");
		if (!idl_parse_number(digits, IDL_DG14, &group) || group < IDL_DG1)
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
	int r;

	if ((r = idl_list_add(&options->setting_names, idl_span_text(name))) != IDL_OK)
		return r;
	return idl_list_add(&options->setting_values, idl_span_text(value));
}

static int
parse_value(struct tool_options *options, enum flag flag, char *value, struct idl_why *why)
{
	switch (flag) {
	case FLAG_AT:
		if (!idl_date_parse(value, &options->date))
			return idl_fail(
				why, IDL_ERR_ARGUMENT, "--at takes a date as YYYY-MM-DD, not '%s'", value);
		return IDL_OK;
	case FLAG_TIMEOUT:
		if (!idl_parse_number(value, MAX_TIMEOUT, &options->timeout) || options->timeout == 0)
			return idl_fail(why, IDL_ERR_ARGUMENT,
				"--timeout takes seconds from 1 to %d, not '%s'", MAX_TIMEOUT, value);
		return IDL_OK;
	case FLAG_CHALLENGE:
		idl_buf_free(&options->challenge);
		if (!idl_add_unhex(&options->challenge, idl_span_text(value)) ||
			options->challenge.len != IDL_CHALLENGE_LEN)
			return idl_fail(why, IDL_ERR_ARGUMENT,
				"--challenge takes 8 bytes as 16 hex digits, not '%s'", value);
		return IDL_OK;
	case FLAG_FINGERPRINT:
		return idl_list_add(&options->fingerprints, idl_span_text(value));
	case FLAG_REQUIRE:
		return idl_requirements_parse(value, &options->required, why);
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
	enum flag flag = syntax_flags[index].flag;

	line->given[index] = true;
	if (texts[flag] != NULL)
		*texts[flag] = value;
	if (switches[flag] != NULL)
		*switches[flag] = true;
	if (flag == FLAG_SETTING)
		return add_setting(options, syntax_flags[index].setting, value != NULL ? value : "true");
	return parse_value(options, flag, value, why);
}

static void
add_abbreviations(struct option *table, size_t count)
{
	for (size_t i = 0; i < IDL_COUNT(abbreviations); i++) {
		for (size_t k = 0; k < SYNTAX_FLAGS; k++)
			if (strcmp(syntax_flags[k].name, abbreviations[i][1]) == 0)
				table[count] = table[k];
		table[count++].name = abbreviations[i][0];
	}
}

/* Records why getopt_long() has just refused a word. found is the value that it returned. */
static int
refuse_flag(int found, char **argv, struct command_line *line, struct idl_why *why)
{
	const char *next = argv[optind];

	if (optopt >= FIRST_FLAG)
		return idl_fail(why, IDL_ERR_ARGUMENT, "--%s takes %s value",
			syntax_flags[optopt - FIRST_FLAG].name, found == ':' ? "a" : "no");
	/* For a word with one dash, optind does not advance until getopt_long() has seen all its letters. */
	if (optopt != 0 && next != NULL && next[0] == '-' && next[1] == optopt)
		line->unknown_flag = next;
	else
		line->unknown_flag = argv[optind - 1];
	return IDL_ERR_ARGUMENT;
}

/*
 * Parsing continues after an error, so that getopt_long() moves the command's words to the end of argv. The
 * hint needs them.
 */
static int
parse_flags(int argc, char **argv, struct command_line *line, struct idl_why *why)
{
	struct option table[SYNTAX_FLAGS + IDL_COUNT(abbreviations) + 1] = {0};
	int r = IDL_OK, found;

	for (size_t i = 0; i < SYNTAX_FLAGS; i++)
		table[i] = (struct option){syntax_flags[i].name,
			syntax_flags[i].value != NULL ? required_argument : no_argument, NULL,
			FIRST_FLAG + (int)i};
	add_abbreviations(table, SYNTAX_FLAGS);
	while ((found = getopt_long(argc, argv, ":h", table, NULL)) != -1) {
		if (r != IDL_OK)
			continue;
		if (found == 'h')
			line->help = true;
		else if (found < FIRST_FLAG)
			r = refuse_flag(found, argv, line, why);
		else
			r = apply(line, (size_t)found - FIRST_FLAG, optarg, why);
	}
	return r;
}

static int
check_usage(
	const struct syntax_command *command, int count, const struct command_line *line, struct idl_why *why)
{
	int operands = count - syntax_count_words(command);

	for (size_t i = 0; i < SYNTAX_FLAGS; i++)
		if (line->given[i] && (syntax_flags[i].commands & command->command) == 0)
			return idl_fail(why, IDL_ERR_ARGUMENT, "--%s does not go with %s",
				syntax_flags[i].name, command->name);
	if (command->operand == NULL && operands != 0)
		return idl_fail(why, IDL_ERR_ARGUMENT, "%s takes only options", command->name);
	if (command->operand != NULL && operands != 1)
		return idl_fail(
			why, IDL_ERR_ARGUMENT, "%s takes %s", command->name, command->operand_in_words);
	return IDL_OK;
}

static int
run(const struct syntax_command *command, char **words, int count, struct command_line *line)
{
	struct idl_why why;
	int r;

	if (count == 0) {
		usage_print_commands(stderr, ANY);
		return TOOL_USAGE;
	}
	if (command == NULL)
		return hint_unknown_command(words, count);
	if (check_usage(command, count, line, &why) != IDL_OK) {
		tool_warn("%s", why.text);
		return hint_help(command);
	}
	if ((r = library_load(&why)) != IDL_OK)
		return tool_fail(r, why.text);
	line->options.operand = words[count - 1];
	return command->run(&line->options);
}

static void
print_help(const struct syntax_command *command, char **words, int count)
{
	if (command != NULL)
		usage_print_command(stdout, command);
	else if (count > 0 && strcmp(words[0], "trust") == 0)
		usage_print_commands(stdout, TRUST);
	else
		usage_print_commands(stdout, ANY);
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
	const struct syntax_command *command = syntax_find_command(argv + optind, argc - optind);

	if (line.unknown_flag != NULL)
		status = hint_unknown_flag(command, line.unknown_flag);
	else if (r != IDL_OK)
		status = tool_fail(r, idl_explain(&why, r));
	else if (line.help)
		print_help(command, argv + optind, argc - optind);
	else if (line.version)
		print_version();
	else
		status = run(command, argv + optind, argc - optind, &line);
	fflush(stdout);
	if (ferror(stdout))
		status = tool_fail(IDL_ERR_FILE, "the output cannot be written");
	idl_buf_free(&line.options.input);
	idl_buf_free(&line.options.challenge);
	idl_list_free(&line.options.required);
	idl_list_free(&line.options.fingerprints);
	idl_list_free(&line.options.setting_names);
	idl_list_free(&line.options.setting_values);
	return status;
}
