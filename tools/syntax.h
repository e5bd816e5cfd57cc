/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The commands and flags of idl-tool, for the parser, the help and the hints. */

#ifndef IDL_TOOLS_SYNTAX_H
#define IDL_TOOLS_SYNTAX_H

#include "tools/tool.h"

enum command {
	READ = 1,
	VERIFY = 2,
	SETUP = 4,
	DOCTOR = 8,
	TRUST_LIST = 16,
	TRUST_ADD = 32,
	TRUST_REMOVE = 64,
	TRUST_UPDATE = 128,
	TRUST = TRUST_LIST | TRUST_ADD | TRUST_REMOVE | TRUST_UPDATE,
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

struct syntax_flag {
	const char *name;
	const char *value; /* the value's name in the help; NULL if the flag takes none */
	enum flag flag;
	unsigned int commands; /* that take the flag */
	const char *setting;   /* in opensc.conf, which the flag overrides; NULL for none */
	const char *help;
};

struct syntax_command {
	const char *name;                       /* one word, or two with a space between */
	const char *operand, *operand_in_words; /* NULL if the command takes none */
	enum command command;
	int (*run)(const struct tool_options *);
	const char *help;
};

#define SYNTAX_FLAGS 31
#define SYNTAX_COMMANDS 8

extern const struct syntax_flag syntax_flags[SYNTAX_FLAGS];
extern const struct syntax_command syntax_commands[SYNTAX_COMMANDS];

/* The command that the words start with, or NULL. */
const struct syntax_command *syntax_find_command(char *const *words, int count);
int syntax_count_words(const struct syntax_command *command);

#endif
