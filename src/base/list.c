/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/list.h"

#include <stdlib.h>

int
idl_list_add(struct idl_list *list, struct idl_span bytes)
{
	struct idl_buf *items = list->items;
	int r;

	/* The array doubles whenever the count reaches a power of two. */
	if ((list->count & (list->count - 1)) == 0) {
		if ((items = realloc(items, (2 * list->count + 1) * sizeof(*items))) == NULL)
			return IDL_ERR_MEMORY;
		list->items = items;
	}
	items[list->count] = (struct idl_buf){0};
	if ((r = idl_buf_set(&items[list->count], bytes)) == IDL_OK)
		list->count++;
	return r;
}

size_t
idl_list_find(const struct idl_list *list, struct idl_span bytes)
{
	size_t i = 0;

	while (i < list->count && !idl_span_equal(idl_buf_span(&list->items[i]), bytes))
		i++;
	return i;
}

void
idl_list_free(struct idl_list *list)
{
	for (size_t i = 0; i < list->count; i++)
		idl_buf_free(&list->items[i]);
	free(list->items);
	*list = (struct idl_list){0};
}
