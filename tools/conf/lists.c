/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/conf/lists.h"

#include <string.h>

const char *const conf_programs[] = {CONF_PKCS11_APP, "onepin-opensc-pkcs11", "opensc-tool",
	"opensc-explorer", "pkcs15-tool", "pkcs15-crypt", NULL};

int
conf_list_of(const struct conf_tree *tree, int app)
{
	if (!conf_is(tree, app, "app", CONF_ANY_NAME) || tree->nodes[app].parent != CONF_TOP)
		return CONF_NONE;
	return conf_find(tree, app, "card_drivers", NULL);
}

bool
conf_list_is_ours(const struct conf_tree *tree, int list)
{
	struct idl_span rest = tree->text;

	idl_skip(&rest, (size_t)(tree->nodes[list].key.data - rest.data));
	return idl_span_starts(rest, idl_span_text(CONF_OWN_LIST " " CONF_MARK));
}

static bool
has_users_list(const struct conf_tree *tree, int app)
{
	int list = conf_list_of(tree, app);

	return list != CONF_NONE && !conf_list_is_ours(tree, list);
}

static bool
is_tool(struct idl_span name)
{
	for (size_t i = 0; conf_programs[i] != NULL; i++)
		if (conf_is_word(name, conf_programs[i]))
			return strstr(conf_programs[i], "pkcs11") == NULL;
	return false;
}

/*
 * Whether the program at this path may use the block "app" with this name. Each of OpenSC's tools uses its
 * own name, and any other program may load the PKCS #11 module.
 */
static bool
may_run_as(struct idl_span path, struct idl_span name)
{
	struct idl_span base = IDL_EMPTY;

	/* The last part of the path remains in base. */
	while (idl_take_until(&path, '/', &base))
		continue;
	if (is_tool(base))
		return idl_span_equal(base, name);
	return !is_tool(name);
}

bool
conf_list_would_cancel(const struct conf_tree *tree, struct idl_span name)
{
	for (int app = 0; app < tree->count; app++) {
		struct idl_span other = tree->nodes[app].name;

		if (!has_users_list(tree, app) || conf_is_word(other, "default"))
			continue;
		if (conf_is_word(name, "default"))
			return true;
		if (idl_span_starts(other, IDL_BYTES('/')) && may_run_as(other, name))
			return true;
	}
	return false;
}

int
conf_cancelling_list(const struct conf_tree *tree)
{
	for (int app = 0; app < tree->count; app++) {
		int list = conf_list_of(tree, app);

		if (list != CONF_NONE && conf_list_is_ours(tree, list) &&
			conf_list_would_cancel(tree, tree->nodes[app].name))
			return list;
	}
	return CONF_NONE;
}

bool
conf_has_users_list(const struct conf_tree *tree)
{
	for (int app = 0; app < tree->count; app++)
		if (has_users_list(tree, app))
			return true;
	return false;
}
