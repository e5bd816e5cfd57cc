/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * This code may run inside opensc-pkcs11.so, which then holds its lock. p11-kit's list of registered modules
 * includes that module, and loading the list would enter it again. So only the file that registers the named
 * module is read.
 */

#include "crypto/token_module.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/limits.h"
#include "base/text.h"

/* Sets path from the line "module: ..." in FOLDER/NAME.module. */
static bool
read_registration(const char *folder, const char *name, struct idl_buf *path)
{
	struct idl_buf file = {0}, content = {0};
	struct idl_span text, line;
	struct idl_why ignored;

	idl_buf_printf(&file, "%s.module", name);
	idl_file_read_in(folder, idl_buf_text(&file), IDL_MAX_FILE, &content, &ignored);
	for (text = idl_buf_span(&content); text.len > 0 && path->len == 0;) {
		idl_take_until(&text, '\n', &line);
		line = idl_trim(line);
		if (idl_take_prefix(&line, idl_span_text("module:")))
			idl_buf_set(path, idl_trim(line));
	}
	idl_buf_free(&file);
	idl_buf_free(&content);
	return path->len > 0;
}

/*
 * A module-name is the name of a registration or, as in RFC 7512, that of a library without "lib" and ".so".
 */
static void
resolve_name(const char *name, struct idl_buf *path)
{
	const char *home = secure_getenv("HOME");
	struct idl_buf personal = {0};
	bool found;

	idl_buf_printf(&personal, "%s/.config/pkcs11/modules", home != NULL ? home : "");
	found = (home != NULL && read_registration(idl_buf_text(&personal), name, path)) ||
		read_registration("/etc/pkcs11/modules", name, path) ||
		read_registration(P11_MODULE_CONFIGS, name, path);
	idl_buf_free(&personal);
	if (found)
		return;
	idl_buf_printf(path, "%s/%s.so", P11_MODULE_PATH, name);
	if (access(idl_buf_text(path), F_OK) != 0) {
		idl_buf_truncate(path, 0);
		idl_buf_printf(path, "%s/lib%s.so", P11_MODULE_PATH, name);
	}
}

static bool
would_enter_opensc(const char *path)
{
	char *real = realpath(path, NULL);
	const char *file = idl_base_name(real != NULL ? real : path);
	bool enters = strstr(file, "opensc-pkcs11") != NULL || strstr(file, "p11-kit-proxy") != NULL ||
		strstr(file, "libp11-kit.") != NULL;

	free(real);
	return enters;
}

static CK_FUNCTION_LIST *
load_module(const struct idl_p11_kit *kit, const char *path)
{
	/* A relative path cannot be tested here, because p11-kit looks for it in its own folder. */
	if (path[0] == '/' && access(path, R_OK) != 0)
		return NULL;
	return kit->module_load(path, 0);
}

int
idl_token_module_open(
	const struct idl_p11_kit *kit, P11KitUri *uri, CK_FUNCTION_LIST **module, struct idl_why *why)
{
	const char *name = kit->uri_get_module_name(uri), *path = kit->uri_get_module_path(uri);
	struct idl_buf resolved = {0};
	int r = IDL_ERR_CREDENTIALS;
	CK_RV rv;

	*module = NULL;
	if (path == NULL && (name == NULL || strchr(name, '/') != NULL))
		return idl_fail(why, r, "the terminal key's URI needs a module-path or a module-name");
	if (path == NULL) {
		resolve_name(name, &resolved);
		path = idl_buf_text(&resolved);
	}
	if (resolved.failed) {
		r = IDL_ERR_MEMORY;
	} else if (would_enter_opensc(path)) {
		idl_fail(
			why, r, "the terminal key cannot be behind %s, which would enter OpenSC again", path);
	} else if ((*module = load_module(kit, path)) == NULL) {
		idl_fail(why, r, "the PKCS #11 module %s cannot be loaded", path);
	} else if ((rv = kit->module_initialize(*module)) != CKR_OK) {
		idl_fail(why, r, "the PKCS #11 module %s does not start: %s", path, kit->strerror(rv));
		kit->module_release(*module);
		*module = NULL;
	} else {
		r = IDL_OK;
	}
	idl_buf_free(&resolved);
	return r;
}

void
idl_token_module_close(const struct idl_p11_kit *kit, CK_FUNCTION_LIST *module)
{
	kit->module_finalize(module);
	kit->module_release(module);
}
