/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "drivers/program.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include <unistd.h>

/* They ask for the PIN of every token when they look for a client certificate, and a licence has none. */
static const char *const spared[] = {"firefox*", "thunderbird*", "librewolf*", "waterfox*", "icecat*",
	"seamonkey*", "betterbird*", "floorp*", "zen", "zen-bin", "mullvadbrowser*", "chromium*", "chrome*",
	"google-chrome*", "headless_shell", "brave*", "msedge*", "opera", "vivaldi*", "electron*",
	"epiphany*", "WebKitNetworkProcess", "QtWebEngineProcess", "falkon", "konqueror", "qutebrowser",
	"evolution*", "geary", "kmail", "claws-mail", "certutil -L -h all"};

/* A browser rewrites its arguments, and a script's name is not that of its interpreter. So both count. */
struct names {
	const char *given;
	char executable[PATH_MAX];
};

static void
find_names(struct names *names)
{
	ssize_t len = readlink("/proc/self/exe", names->executable, sizeof(names->executable) - 1);

	names->executable[len > 0 ? len : 0] = '\0';
	names->given = program_invocation_short_name;
}

static bool
has_argument(const char *pattern)
{
	char line[PATH_MAX] = "";
	int fd = open("/proc/self/cmdline", O_RDONLY | O_CLOEXEC);
	ssize_t len = fd >= 0 ? read(fd, line, sizeof(line) - 1) : 0;
	bool found = false;

	for (const char *word = line + strlen(line) + 1; word - line < len && !found;
		word += strlen(word) + 1)
		found = fnmatch(pattern, word, 0) == 0;
	idl_wipe(line, sizeof(line)); /* it may hold the input */
	if (fd >= 0)
		close(fd);
	return found;
}

static bool
matches(const struct names *names, const char *pattern)
{
	char words[NAME_MAX], *rest = words;
	const char *word;

	snprintf(words, sizeof(words), "%s", pattern);
	word = strsep(&rest, " ");
	if (word[0] == '\0' ||
		(fnmatch(word, names->given, 0) != 0 &&
			fnmatch(word, idl_base_name(names->executable), 0) != 0))
		return false;
	while ((word = strsep(&rest, " ")) != NULL)
		if (!has_argument(word))
			return false;
	return true;
}

bool
idl_program_is(const char *pattern)
{
	struct names names;

	find_names(&names);
	return matches(&names, pattern);
}

bool
idl_program_is_spared(const struct idl_list *disable_in)
{
	size_t count = disable_in->count > 0 ? disable_in->count : IDL_COUNT(spared);
	struct names names;

	find_names(&names);
	for (size_t i = 0; i < count; i++)
		if (matches(&names, disable_in->count > 0 ? idl_buf_text(&disable_in->items[i]) : spared[i]))
			return true;
	return false;
}
