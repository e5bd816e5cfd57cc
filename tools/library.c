/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/library.h"

#include <fnmatch.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/file.h"
#include "base/library.h"
#include "base/limits.h"
#include "drivers/common/binding.h"

/* libopensc has no unversioned link, and the number in its soname changes with most releases. */
#define NEWEST_NUMBER 24
#define OLDEST_NUMBER 6
#define USUAL_CONFIG "/etc/opensc/opensc.conf"

static void *library;

/*
 * The library is opened with RTLD_GLOBAL, so that the loader finds it when the doctor calls the loader. An
 * empty folder stands for the system's search path.
 */
static void *
open_in(struct idl_span folder)
{
	char path[PATH_MAX];
	void *found = NULL;

	for (int number = NEWEST_NUMBER; number >= OLDEST_NUMBER && found == NULL; number--) {
		snprintf(path, sizeof(path), "%.*s%slibopensc.so.%d", (int)folder.len,
			(const char *)folder.data, folder.len > 0 ? "/" : "", number);
		found = dlopen(path, RTLD_NOW | RTLD_GLOBAL);
	}
	return found;
}

static void *
open_first(const char *folders)
{
	struct idl_span rest = idl_span_text(folders != NULL ? folders : ""), folder;
	void *found = NULL;

	while (rest.len > 0 && found == NULL) {
		idl_take_until(&rest, ':', &folder);
		if (folder.len > 0)
			found = open_in(folder);
	}
	return found;
}

int
library_load(struct idl_why *why)
{
	if (library != NULL)
		return IDL_OK;
#ifdef IDL_OPENSC_HEADERS
	library = dlopen(NULL, RTLD_NOW);
#endif
	if (library == NULL)
		library = open_first(secure_getenv("LD_LIBRARY_PATH"));
	if (library == NULL)
		library = open_first(IDL_OPENSC_LIBDIR);
	if (library == NULL)
		library = open_in(idl_span_text(""));
	if (idl_opensc_bind(library))
		return IDL_OK;
	library = NULL;
	return idl_fail(why, IDL_ERR_FILE, "libopensc cannot be loaded; install OpenSC");
}

int
library_check_release(struct idl_why *why)
{
	const struct idl_release *newest = idl_releases;
	int r = library_load(why);

	if (r != IDL_OK || idl_opensc_release() != NULL)
		return r;
	if (!LIBRARY_HAS_DRIVER)
		return idl_fail(why, IDL_ERR_FILE,
			"this build has no driver for OpenSC %s, whose structures on this kind of host are not known",
			sc_get_version());
	while (newest[1].version != NULL)
		newest++;
	if (newest == idl_releases)
		return idl_fail(why, IDL_ERR_FILE,
			"OpenSC %s is unknown to the driver, which is for %s and will decline it",
			sc_get_version(), newest->version);
	return idl_fail(why, IDL_ERR_FILE,
		"OpenSC %s is unknown to the driver, which is for %s to %s and will decline it",
		sc_get_version(), idl_releases->version, newest->version);
}

/* libopensc has no function that returns this path, so the strings in its file are searched for it. */
static void
find_config_path(char *path, size_t size)
{
	const char *(*get_version)(void);
	struct idl_buf content = {0};
	struct idl_span rest, string;
	struct idl_why ignored;
	Dl_info info;

	if (idl_resolve(library, "sc_get_version", &get_version) && dladdr(get_version(), &info) != 0)
		idl_file_read(info.dli_fname, IDL_MAX_HOST_FILE, &content, &ignored);
	rest = idl_buf_span(&content);
	while (idl_take_until(&rest, 0, &string)) {
		if (string.len < size && string.data[0] == '/' &&
			fnmatch("*/opensc*.conf", (const char *)string.data, 0) == 0) {
			memcpy(path, string.data, string.len);
			break;
		}
	}
	idl_buf_free(&content);
}

const char *
library_config_path(void)
{
	static char path[PATH_MAX] = IDL_OPENSC_CONF;
	struct idl_why ignored;

	if (path[0] == '\0' && library_load(&ignored) == IDL_OK)
		find_config_path(path, sizeof(path));
	return path[0] != '\0' ? path : USUAL_CONFIG;
}
