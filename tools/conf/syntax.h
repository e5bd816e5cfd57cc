/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * A parser for opensc.conf that keeps the offset of each block and setting. OpenSC's parser drops the
 * offsets, and its writer would reformat the user's file. This parser takes the same tokens, but tolerates no
 * mistake.
 */

#ifndef IDL_TOOLS_CONF_SYNTAX_H
#define IDL_TOOLS_CONF_SYNTAX_H

#include "base/buf.h"

#define CONF_TOP (-1)
#define CONF_NONE (-2)
#define CONF_MAX_NODES 4096
#define CONF_ANY_NAME ""

struct conf_node {
	int parent;
	bool is_block;
	struct idl_span key, name; /* the name is a block's first, or a setting's first value */
	size_t start, end;         /* from the first value or the '{', to the ';' or the '}' */
};

struct conf_tree {
	struct idl_span text;
	struct conf_node nodes[CONF_MAX_NODES];
	int count;
};

/* The cause of a failure names the line. */
int conf_parse(struct idl_span text, struct conf_tree *tree, struct idl_why *why);
bool conf_ends_in_comment(struct idl_span text);
/* Compares without regard to case, as OpenSC does. */
bool conf_is_word(struct idl_span text, const char *word);

/* Whether a node is a block with this key and name, or for a NULL name a setting with this key. */
bool conf_is(const struct conf_tree *tree, int node, const char *key, const char *name);
/* Returns the first child for which conf_is() holds, or CONF_NONE. */
int conf_find(const struct conf_tree *tree, int parent, const char *key, const char *name);
bool conf_has_value(const struct conf_tree *tree, int setting, const char *word);

#endif
