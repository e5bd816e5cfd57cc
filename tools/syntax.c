/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/syntax.h"

#include <string.h>

const struct syntax_flag syntax_flags[] = {
	{"input", "TEXT", FLAG_INPUT, READ | VERIFY, NULL,
		"the machine-readable zone (MRZ) or can:NUMBER; - for standard input"},
	{"no-echo", NULL, FLAG_NO_ECHO, READ | VERIFY, NULL, "do not show what is typed at the prompt"},
	{"reader", "N", FLAG_READER, READ, NULL, "the reader's number, or a part of its name"},
	{"wait", NULL, FLAG_WAIT, READ, NULL, "wait for a licence"},
	{"watch", NULL, FLAG_WATCH, READ, NULL, "check one licence after another"},
	{"groups", "LIST", FLAG_GROUPS, READ, NULL, "read only these data groups, such as 1,6"},
	{"require", "LIST", FLAG_REQUIRE, READ | VERIFY, NULL,
		"also require genuine, unexpired, revocation or category:NAME"},
	{"challenge", "HEX", FLAG_CHALLENGE, READ | VERIFY, NULL,
		"the 8 bytes that the chip must sign, or must have signed"},
	{"at", "DATE", FLAG_AT, READ | VERIFY, NULL, "check the licence as of this day, YYYY-MM-DD"},
	{"json", NULL, FLAG_JSON, READ | VERIFY | TRUST_LIST, NULL, "print JSON"},
	{"report", "FILE", FLAG_REPORT, READ | VERIFY, NULL, "write an HTML page"},
	{"portrait", "FILE", FLAG_PORTRAIT, READ | VERIFY, NULL, "write the portrait, as JPEG or PNG"},
	{"save", "FOLDER", FLAG_SAVE, READ, NULL, "store the files there; nothing is overwritten"},
	{"trace", "FILE", FLAG_TRACE, READ, NULL,
		"write a record of the commands that can be posted in public"},
	{"verbose", NULL, FLAG_VERBOSE, READ, NULL, "report how the chip was opened, and retries and resets"},
	{"fingerprint", "SHA256", FLAG_FINGERPRINT, TRUST_ADD, NULL,
		"add the certificate with this fingerprint, and do not ask; repeatable"},
	{"timeout", "SECONDS", FLAG_TIMEOUT, TRUST_UPDATE, NULL,
		"the time limit for each address; 30 by default"},
	{"config", "FILE", FLAG_CONFIG, SETUP, NULL, "the file to change, instead of OpenSC's own"},
	{"remove", NULL, FLAG_REMOVE, SETUP, NULL, "take out what setup put in"},
	{"print", NULL, FLAG_PRINT, SETUP, NULL, "show the result, and change nothing"},
	{"help", NULL, FLAG_HELP, ANY, NULL, "show this text"},
	{"version", NULL, FLAG_VERSION, ANY, NULL, "show the version"},
	{"trust", "PATH", FLAG_SETTING, ANY - SETUP, "trust",
		"trusted roots, master lists and revocation lists; repeatable"},
	{"cvc", "PATH", FLAG_SETTING, CONFIGURED, "terminal_certificates",
		"the terminal's card-verifiable certificates; repeatable"},
	{"key", "FILE", FLAG_SETTING, CONFIGURED, "terminal_key", "the terminal's key, or a pkcs11: URI"},
	{"extended-length", "MODE", FLAG_SETTING, CONFIGURED, "extended_length", "auto, on or off"},
	{"bap-cmac", "MODE", FLAG_SETTING, CONFIGURED, "bap_cmac", "standard or iso2009"},
	{"bap-configuration", "N", FLAG_SETTING, CONFIGURED, "bap_configuration", "auto, or 1 to 4"},
	{"profile", "NAME", FLAG_SETTING, CONFIGURED, "profile", "force an issuer profile"},
	{"profile-folder", "PATH", FLAG_SETTING, CONFIGURED, "profile_folder", "more issuer profiles"},
	{"show-sensitive", NULL, FLAG_SETTING, CONFIGURED, "show_sensitive",
		"do not mask fields such as a citizen number"},
};

const struct syntax_command syntax_commands[] = {
	{"read", NULL, NULL, READ, tool_read, "read a driving licence, and say whether it is authentic"},
	{"verify", "FOLDER", "one folder", VERIFY, tool_verify,
		"repeat the checks on a licence that was saved"},
	{"trust list", NULL, NULL, TRUST_LIST, tool_trust_list,
		"show the trusted roots, and the age of their revocation lists"},
	{"trust add", "FILE", "one file", TRUST_ADD, tool_trust_add,
		"trust the roots in a file, or store a revocation list"},
	{"trust remove", "SHA256", "one fingerprint", TRUST_REMOVE, tool_trust_remove,
		"stop trusting the root with this fingerprint"},
	{"trust update", NULL, NULL, TRUST_UPDATE, tool_trust_update,
		"fetch the revocation lists of the trusted roots"},
	{"setup", NULL, NULL, SETUP, tool_setup, "enable the driver in opensc.conf"},
	{"doctor", NULL, NULL, DOCTOR, tool_doctor, "check the installation, and say how to fix each fault"},
};

int
syntax_count_words(const struct syntax_command *command)
{
	return strchr(command->name, ' ') != NULL ? 2 : 1;
}

static bool
is_named(const struct syntax_command *command, char *const *words, int count)
{
	size_t first_len = strcspn(command->name, " ");

	if (count < syntax_count_words(command) || strlen(words[0]) != first_len ||
		strncmp(words[0], command->name, first_len) != 0)
		return false;
	return syntax_count_words(command) == 1 || strcmp(words[1], command->name + first_len + 1) == 0;
}

const struct syntax_command *
syntax_find_command(char *const *words, int count)
{
	for (size_t i = 0; i < SYNTAX_COMMANDS; i++)
		if (is_named(&syntax_commands[i], words, count))
			return &syntax_commands[i];
	return NULL;
}
