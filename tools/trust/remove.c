/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool trust remove */

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "tools/trust/commands.h"
#include "tools/trust/remains.h"

static int
check_removable(const struct store *store, const struct idl_buf *file, struct idl_why *why)
{
	const struct idl_list *setting = &store->config.own.settings.trust;

	if (store_is_shared(store, idl_buf_text(file)))
		return idl_fail(why, IDL_ERR_FILE,
			"%s holds it with others; move that file away, and '" TOOL_NAME
			" trust add' those to keep",
			idl_buf_text(file));
	if (idl_list_find(setting, idl_buf_span(file)) < setting->count)
		return idl_fail(why, IDL_ERR_FILE,
			"the setting 'trust' names its file, %s; take it out there", idl_buf_text(file));
	return IDL_OK;
}

/*
 * Lists the files that hold the root with this fingerprint. A root stays trusted while any file holds it, so
 * all of them are checked before the first is deleted.
 */
static int
find_files(const struct store *store, const char *text, struct idl_buf *root, struct idl_list *files,
	struct idl_why *why)
{
	struct store_fingerprint wanted, found;
	int r;

	if ((r = store_parse_fingerprint(text, &wanted, why)) != IDL_OK)
		return r;
	for (size_t i = 0; i < store->trust.certificates.count; i++) {
		const struct idl_buf *file = &store->certificate_files.items[i];
		struct idl_span der = idl_buf_span(&store->trust.certificates.items[i]);
		bool is_listed = idl_list_find(files, idl_buf_span(file)) < files->count;

		if ((r = store_fingerprint(store, der, &found)) != IDL_OK)
			return r;
		if (strcmp(found.text, wanted.text) != 0 || is_listed)
			continue;
		if ((r = check_removable(store, file, why)) != IDL_OK ||
			(r = idl_buf_set(root, der)) != IDL_OK ||
			(r = idl_list_add(files, idl_buf_span(file))) != IDL_OK)
			return r;
	}
	if (files->count == 0)
		return idl_fail(why, IDL_ERR_ARGUMENT, "no trusted root has that fingerprint");
	return IDL_OK;
}

int
trust_remove(struct store *store, const struct tool_options *options, struct idl_why *why)
{
	struct idl_list files = {0};
	struct idl_buf root = {0};
	int r = store_lock(store, why);

	if (r == IDL_OK)
		r = find_files(store, options->operand, &root, &files, why);
	for (size_t i = 0; i < files.count && r == IDL_OK; i++) {
		const char *file = idl_buf_text(&files.items[i]);

		if (unlink(file) == 0)
			printf("Removed %s\n", file);
		else
			r = idl_fail(why, IDL_ERR_FILE, "%s: %s; the root is still trusted", file,
				strerror(errno));
	}
	if (r == IDL_OK)
		r = store_reload(store, why);
	store_unlock(store);
	fflush(stdout);
	if (r == IDL_OK)
		r = remains_report(store, idl_buf_span(&root));
	idl_buf_free(&root);
	idl_list_free(&files);
	return r;
}
