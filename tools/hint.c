/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/hint.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"

/* No command or flag has a longer name, so a longer word gets no guess. */
#define MAX_WORD 24
#define LETTERS_PER_EDIT 3

/* The names that are closest to a word. */
struct guesses {
	struct idl_span word;
	size_t edits; /* the greatest edit distance that a name may have */
	struct idl_buf names;
};

/* The fewest letters that must be added, dropped, changed or swapped with a neighbour. */
static size_t
edit_distance(struct idl_span word, struct idl_span name)
{
	uint8_t edits[MAX_WORD + 1][MAX_WORD + 1];

	if (word.len > MAX_WORD || name.len > MAX_WORD)
		return SIZE_MAX;
	for (size_t i = 0; i <= MAX_WORD; i++)
		edits[i][0] = edits[0][i] = (uint8_t)i;
	for (size_t i = 1; i <= word.len; i++) {
		for (size_t k = 1; k <= name.len; k++) {
			int fewest = edits[i - 1][k - 1] + (tolower(word.data[i - 1]) != name.data[k - 1]);

			fewest = IDL_MIN(fewest, edits[i - 1][k] + 1);
			fewest = IDL_MIN(fewest, edits[i][k - 1] + 1);
			if (i > 1 && k > 1 && word.data[i - 1] == name.data[k - 2] &&
				word.data[i - 2] == name.data[k - 1])
				fewest = IDL_MIN(fewest, edits[i - 2][k - 2] + 1);
			edits[i][k] = (uint8_t)fewest;
		}
	}
	return edits[word.len][name.len];
}

static struct guesses
start_guessing(struct idl_span word)
{
	return (struct guesses){.word = word, .edits = word.len / LETTERS_PER_EDIT};
}

/*
 * Adds a name to the guesses if no other is closer. A word that is the start of the name is an exact match.
 * The guess is printed as prefix and text.
 */
static void
consider(struct guesses *guesses, struct idl_span name, const char *prefix, const char *text)
{
	struct idl_span word = guesses->word;
	size_t edits = edit_distance(word, name);

	if (word.len > 0 && word.len <= name.len && memcmp(word.data, name.data, word.len) == 0)
		edits = 0;
	if (edits > guesses->edits)
		return;
	if (edits < guesses->edits)
		idl_buf_free(&guesses->names);
	guesses->edits = edits;
	idl_buf_printf(&guesses->names, "%s'%s%s'", guesses->names.len > 0 ? " or " : "", prefix, text);
}

static void
print_guesses(struct guesses *guesses)
{
	if (guesses->names.len > 0)
		tool_warn("did you mean %s?", idl_buf_text(&guesses->names));
	idl_buf_free(&guesses->names);
}

int
hint_help(const struct syntax_command *command)
{
	if (command != NULL)
		tool_warn("see '" TOOL_NAME " %s --help'", command->name);
	else
		tool_warn("see '" TOOL_NAME " --help'");
	return TOOL_USAGE;
}

int
hint_unknown_flag(const struct syntax_command *command, const char *typed)
{
	/* What follows an equals sign may be an MRZ, and is not repeated. */
	size_t dashes = strspn(typed, "-"), len = strcspn(typed, "=");
	struct guesses guesses = start_guessing(idl_span((const uint8_t *)typed + dashes, len - dashes));

	for (size_t i = 0; i < SYNTAX_FLAGS; i++)
		if (command == NULL || (syntax_flags[i].commands & command->command) != 0)
			consider(&guesses, idl_span_text(syntax_flags[i].name), "--", syntax_flags[i].name);
	tool_warn("there is no option '%.*s'", (int)len, typed);
	print_guesses(&guesses);
	return hint_help(command);
}

/* A command is compared by its last word, so that "list" leads to "trust list". */
static void
consider_commands(struct guesses *guesses, unsigned int commands)
{
	for (size_t i = 0; i < SYNTAX_COMMANDS; i++) {
		const char *name = syntax_commands[i].name, *space = strchr(name, ' ');

		if ((syntax_commands[i].command & commands) != 0)
			consider(guesses, idl_span_text(space != NULL ? space + 1 : name), "", name);
	}
}

static int
hint_trust_command(char *const *words, int count)
{
	struct guesses guesses;

	tool_warn("trust takes list, add, remove or update");
	if (count > 0) {
		guesses = start_guessing(idl_span_text(words[0]));
		consider_commands(&guesses, TRUST);
		print_guesses(&guesses);
	}
	tool_warn("see '" TOOL_NAME " trust --help'");
	return TOOL_USAGE;
}

int
hint_unknown_command(char *const *words, int count)
{
	struct guesses guesses = start_guessing(idl_span_text(words[0]));

	if (strcmp(words[0], "trust") == 0)
		return hint_trust_command(words + 1, count - 1);
	consider_commands(&guesses, ANY);
	consider(&guesses, idl_span_text("trust"), "", "trust");
	consider(&guesses, idl_span_text("version"), "--", "version");
	tool_warn("there is no command '%s'", words[0]);
	print_guesses(&guesses);
	return hint_help(NULL);
}
