/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "drivers/program.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"

#define DELETED " (deleted)"

/*
 * The programs in these two lists ask for the PIN of every token when they look for a key or a certificate,
 * and none of them can use a licence's key. The products in the first list are also installed under names
 * with suffixes and version numbers.
 */
static const char *const products[] = {"firefox", "thunderbird", "librewolf", "waterfox", "icecat",
	"seamonkey", "betterbird", "floorp", "mullvadbrowser", "chromium", "chrome", "google-chrome", "brave",
	"msedge", "vivaldi", "electron", "epiphany", "evolution"};

static const char *const patterns[] = {"zen", "zen-bin", "headless_shell", "chromedriver", "msedgedriver",
	"opera", "WebKitNetworkProcess", "QtWebEngineProcess", "falkon", "konqueror", "qutebrowser",
	"epiphany-search-provider", "epiphany-webapp-provider", "evolution-addressbook-factory*",
	"evolution-alarm-notify", "evolution-backup", "evolution-calendar-factory*",
	"evolution-source-registry", "evolution-user-prompter", "geary", "kmail", "claws-mail",
	"certutil -L -h all", "ssh", "ssh-keygen", "ssh-pkcs11-helper", "pdfsig", "okular", "soffice.bin",
	"gsd-smartcard"};

/*
 * Vendors and distributions add these suffixes to name a release channel, a build, or the executable behind a
 * wrapper script.
 */
static const char *const suffixes[] = {"alpha", "aurora", "beta", "bin", "browser", "canary", "classic",
	"current", "daily", "dev", "devedition", "developer", "edition", "esr", "freeworld", "g", "gost",
	"headless", "nightly", "privacy", "real", "shell", "snapshot", "stable", "trunk", "unstable",
	"wayland", "x"};

/*
 * Patterns are matched against both argv[0] and the executable. Neither is enough: a browser rewrites its
 * arguments, and a script's executable is its interpreter.
 */
struct names {
	const char *given;
	char executable[PATH_MAX];
};

static void
find_names(struct names *names)
{
	ssize_t got = readlink("/proc/self/exe", names->executable, sizeof(names->executable) - 1);
	size_t len = got > 0 ? (size_t)got : 0;

	names->executable[len] = '\0';
	/* Linux appends this once an upgrade has replaced the file of a running program. */
	if (len > strlen(DELETED) && strcmp(names->executable + len - strlen(DELETED), DELETED) == 0)
		names->executable[len - strlen(DELETED)] = '\0';
	names->given = program_invocation_short_name;
}

static bool
has_argument(const char *pattern)
{
	char line[PATH_MAX] = "";
	int fd = open("/proc/self/cmdline", O_RDONLY | O_CLOEXEC);
	bool found = false;
	ssize_t len;

	if (fd < 0)
		return false;
	len = read(fd, line, sizeof(line) - 1);
	close(fd);
	/* Each word ends with a zero byte, and the first is the program's name. */
	for (size_t at = strlen(line) + 1; (ssize_t)at < len && !found; at += strlen(line + at) + 1)
		found = fnmatch(pattern, line + at, 0) == 0;
	idl_wipe(line, sizeof(line)); /* the command line may contain the input */
	return found;
}

static bool
matches(const struct names *names, const char *pattern)
{
	char words[NAME_MAX], *rest = words;
	const char *word;

	snprintf(words, sizeof(words), "%s", pattern);
	word = strsep(&rest, " ");
	if (word[0] == '\0')
		return false;
	if (fnmatch(word, names->given, 0) != 0 && fnmatch(word, idl_base_name(names->executable), 0) != 0)
		return false;
	while ((word = strsep(&rest, " ")) != NULL)
		if (!has_argument(word))
			return false;
	return true;
}

static bool
matches_any(const struct names *names, const struct idl_list *list)
{
	for (size_t i = 0; i < list->count; i++)
		if (matches(names, idl_buf_text(&list->items[i])))
			return true;
	return false;
}

/* Whether the word is one of the suffixes, a number, or both, as in "esr115". */
static bool
is_suffix(struct idl_span word)
{
	struct idl_span letters = word;

	while (letters.len > 0 && letters.data[letters.len - 1] >= '0' &&
		letters.data[letters.len - 1] <= '9')
		letters.len--;
	for (size_t i = 0; i < IDL_COUNT(suffixes); i++)
		if (idl_span_equal(letters, idl_span_text(suffixes[i])))
			return true;
	return letters.len == 0 && word.len > 0;
}

/* "electron25" and "firefox-esr" are names of a product, but "electronic" and "firefox-desk" are not. */
static bool
is_name_of(const char *name, const char *product)
{
	if (strncmp(name, product, strlen(product)) != 0)
		return false;
	name += strlen(product);
	name += strspn(name, "0123456789");
	while (*name == '-' || *name == '.') {
		const char *suffix = name + 1;
		size_t len = strcspn(suffix, "-.");

		if (!is_suffix(idl_span(suffix, len)))
			return false;
		name = suffix + len;
	}
	return *name == '\0';
}

static bool
is_built_in(const struct names *names)
{
	for (size_t i = 0; i < IDL_COUNT(products); i++)
		if (is_name_of(names->given, products[i]) ||
			is_name_of(idl_base_name(names->executable), products[i]))
			return true;
	for (size_t i = 0; i < IDL_COUNT(patterns); i++)
		if (matches(names, patterns[i]))
			return true;
	return false;
}

bool
idl_program_is(const char *pattern)
{
	struct names names;

	find_names(&names);
	return matches(&names, pattern);
}

bool
idl_program_is_excluded(const struct idl_programs *programs)
{
	struct names names;

	find_names(&names);
	if (programs->disable_in.count == 0 && programs->enable_in.count == 0)
		return is_built_in(&names);
	if (programs->enable_in.count > 0 && !matches_any(&names, &programs->enable_in))
		return true;
	return matches_any(&names, &programs->disable_in);
}
