/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/usage.h"

#include <ctype.h>
#include <string.h>

#define WIDTH 79
#define HELP_COLUMN 26

static const char exit_codes[] =
	"\nExit codes:\n"
	"  0  authentic\n"
	"  1  failed: forged, cloned or revoked\n"
	"  2  wrong usage, a missing or unreadable input, a file that cannot be read or\n"
	"     written, or any other error\n"
	"  3  access was refused or is not possible, the chip sent malformed data, or\n"
	"     Terminal Authentication failed\n"
	"  4  no reader, card or licence; or the card was removed, the link kept\n"
	"     failing, or the chip exceeded a limit\n"
	"  5  unverified: nothing is disproven, but something is not proven\n"
	"  6  authentic, but a condition of --require is not met\n";

/* Prints the help text of a row whose term ends at this column, with a hanging indent. */
static void
print_help(FILE *out, int column, const char *help)
{
	while (*help != '\0') {
		int len = (int)strcspn(help, " ");

		if (column + 1 + len > WIDTH) {
			fputc('\n', out);
			column = 0;
		}
		column += fprintf(out, "%*s", column < HELP_COLUMN ? HELP_COLUMN - column : 1, "");
		column += fprintf(out, "%.*s", len, help);
		help += len;
		help += strspn(help, " ");
	}
	fputc('\n', out);
}

static int
print_term(FILE *out, const char *before, const char *name, const char *value)
{
	if (value == NULL)
		return fprintf(out, "%s%s", before, name);
	return fprintf(out, "%s%s %s", before, name, value);
}

static void
print_flag(FILE *out, const struct syntax_flag *flag)
{
	print_help(out, print_term(out, "  --", flag->name, flag->value), flag->help);
}

void
usage_print_commands(FILE *out, unsigned int commands)
{
	fputs("Usage: " TOOL_NAME " COMMAND [OPTION]...\n\nCommands:\n", out);
	for (size_t i = 0; i < SYNTAX_COMMANDS; i++) {
		const struct syntax_command *command = &syntax_commands[i];

		if ((command->command & commands) != 0)
			print_help(
				out, print_term(out, "  ", command->name, command->operand), command->help);
	}
	fputs("\nOptions:\n", out);
	for (size_t i = 0; i < SYNTAX_FLAGS; i++)
		if (syntax_flags[i].commands == ANY)
			print_flag(out, &syntax_flags[i]);
	fputs("\n'" TOOL_NAME " COMMAND --help' shows the options of a command.\n", out);
}

void
usage_print_command(FILE *out, const struct syntax_command *command)
{
	bool in_settings = false;

	print_term(out, "Usage: " TOOL_NAME " ", command->name, command->operand);
	fprintf(out, " [OPTION]...\n\n%c%s.\n\nOptions:\n", toupper((unsigned char)command->help[0]),
		command->help + 1);
	for (size_t i = 0; i < SYNTAX_FLAGS; i++) {
		const struct syntax_flag *flag = &syntax_flags[i];

		if ((flag->commands & command->command) == 0)
			continue;
		if (flag->setting != NULL && !in_settings)
			fputs("\nOptions that override a setting in opensc.conf:\n", out);
		in_settings = flag->setting != NULL;
		print_flag(out, flag);
	}
	if ((command->command & (READ | VERIFY)) != 0)
		fputs(exit_codes, out);
}
