/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * A node of a JSON tree. The tree of json-c is not used, so that a program which loads the driver need not
 * load json-c as well.
 */

#ifndef IDL_LDS_NODE_H
#define IDL_LDS_NODE_H

#include "base/buf.h"

enum idl_node_type {
	IDL_NODE_OBJECT,
	IDL_NODE_ARRAY,
	IDL_NODE_STRING,
	IDL_NODE_LITERAL, /* a number, true, false or null */
};

/* A node that is all zeros is an empty object, and can be the root of a tree. */
struct idl_node {
	enum idl_node_type type;
	const char *key;               /* NULL unless the node is a member of an object */
	struct idl_buf text;           /* of a string or a literal */
	struct idl_node *first, *last; /* the children of an object or an array */
	struct idl_node *next;         /* the parent's next child */
};

/* Returns NULL if the object has no such member, or is NULL itself. */
struct idl_node *idl_node_member(const struct idl_node *object, const char *key);
/*
 * Adds an empty member to an object, or an empty item to an array if the key is NULL. A member with the same
 * key is replaced where it stands. Returns NULL if there is no memory, or if the parent is NULL.
 */
struct idl_node *idl_node_add(struct idl_node *parent, const char *key, enum idl_node_type type);
/* Wipes and frees the node's text and all nodes below it. The node itself stays. */
void idl_node_clear(struct idl_node *node);

#endif
