/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A list of byte strings, each followed by a zero byte so that it can serve as text. */

#ifndef IDL_BASE_LIST_H
#define IDL_BASE_LIST_H

#include "base/buf.h"

struct idl_list {
	struct idl_buf *items;
	size_t count;
};

int idl_list_add(struct idl_list *list, struct idl_span bytes);
/* Returns the index of the first equal item, or list->count if there is none. */
size_t idl_list_find(const struct idl_list *list, struct idl_span bytes);
void idl_list_free(struct idl_list *list);

#endif
