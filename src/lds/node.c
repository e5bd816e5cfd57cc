/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/node.h"

#include <stdlib.h>
#include <string.h>

struct idl_node *
idl_node_member(const struct idl_node *object, const char *key)
{
	if (object == NULL)
		return NULL;
	for (struct idl_node *member = object->first; member != NULL; member = member->next)
		if (strcmp(member->key, key) == 0)
			return member;
	return NULL;
}

/* The copy of the key follows the node in the same allocation. */
static struct idl_node *
append_child(struct idl_node *parent, const char *key)
{
	size_t key_size = key != NULL ? strlen(key) + 1 : 0;
	struct idl_node *child = calloc(1, sizeof(*child) + key_size);

	if (child == NULL)
		return NULL;
	if (key != NULL)
		child->key = memcpy(child + 1, key, key_size);
	if (parent->last != NULL)
		parent->last->next = child;
	else
		parent->first = child;
	parent->last = child;
	return child;
}

struct idl_node *
idl_node_add(struct idl_node *parent, const char *key, enum idl_node_type type)
{
	struct idl_node *child = NULL;

	if (parent == NULL)
		return NULL;
	if (key != NULL)
		child = idl_node_member(parent, key);
	if (child != NULL)
		idl_node_clear(child);
	else if ((child = append_child(parent, key)) == NULL)
		return NULL;
	child->type = type;
	return child;
}

/* NOLINTBEGIN(misc-no-recursion): our trees have few levels */
void
idl_node_clear(struct idl_node *node)
{
	while (node->first != NULL) {
		struct idl_node *child = node->first;

		node->first = child->next;
		idl_node_clear(child);
		free(child);
	}
	node->last = NULL;
	idl_buf_free(&node->text);
}
/* NOLINTEND(misc-no-recursion) */
