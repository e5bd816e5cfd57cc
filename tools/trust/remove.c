/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool trust remove */

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "tools/trust/commands.h"
#include "tools/trust/remains.h"

/* A root stays trusted while any file has it, so all must be able to go before one does. */
static int
find_files(const struct store *store, const char *text, struct idl_buf *root, struct idl_list *files,
	struct idl_why *why)
{
	struct store_fingerprint wanted, found;
	int r = store_parse_fingerprint(text, &wanted, why);

	for (size_t i = 0; i < store->trust.certificates.count && r == IDL_OK; i++) {
		const struct idl_buf *file = &store->certificate_files.items[i];
		struct idl_span der = idl_buf_span(&store->trust.certificates.items[i]);

		if ((r = store_fingerprint(store, der, &found)) != IDL_OK ||
			strcmp(found.text, wanted.text) != 0 || (r = idl_buf_set(root, der)) != IDL_OK)
			continue;
		if (store_is_shared(store, idl_buf_text(file)))
			r = idl_fail(why, IDL_ERR_FILE,
				"%s holds it with others; move that file away, and '" TOOL_NAME
				" trust add' those to keep",
				idl_buf_text(file));
		else if (idl_list_find(&store->config.own.settings.trust, idl_buf_span(file)) <
			store->config.own.settings.trust.count)
			r = idl_fail(why, IDL_ERR_FILE,
				"the setting 'trust' names its file, %s; take it out there",
				idl_buf_text(file));
		else if (idl_list_find(files, idl_buf_span(file)) == files->count)
			r = idl_list_add(files, idl_buf_span(file));
	}
	return r == IDL_OK && files->count == 0
		? idl_fail(why, IDL_ERR_ARGUMENT, "no trusted root has that fingerprint")
		: r;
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
