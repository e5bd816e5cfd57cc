/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/array.h"

#include <stdlib.h>
#include <string.h>

#include "base/buf.h"

/* The callers' pointers have many types, so they are reached by memcpy() and not by a cast. */
static void
replace_items(void *address_of_items, size_t size, uint8_t *new_items)
{
	uint8_t *items;

	memcpy(&items, address_of_items, sizeof(items));
	if (items != NULL && new_items != NULL)
		memcpy(new_items, items, size);
	if (items != NULL)
		idl_wipe(items, size);
	free(items);
	memcpy(address_of_items, &new_items, sizeof(new_items));
}

void *
idl_array_append(void *address_of_items, size_t *count, size_t item_size)
{
	uint8_t *items = calloc(*count + 1, item_size);

	if (items == NULL)
		return NULL;
	replace_items(address_of_items, *count * item_size, items);
	(*count)++;
	return items + (*count - 1) * item_size;
}

void
idl_array_free(void *address_of_items, size_t *count, size_t item_size)
{
	replace_items(address_of_items, *count * item_size, NULL);
	*count = 0;
}
