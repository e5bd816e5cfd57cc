/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Short arrays that grow by one item at a time. Their memory is wiped before it is freed. */

#ifndef IDL_BASE_ARRAY_H
#define IDL_BASE_ARRAY_H

#include <stddef.h>

/* Returns the new item, filled with zeros, or NULL if memory ran out. */
#define IDL_ARRAY_APPEND(items, count) idl_array_append(&(items), &(count), sizeof(*(items)))
#define IDL_ARRAY_FREE(items, count) idl_array_free(&(items), &(count), sizeof(*(items)))

void *idl_array_append(void *address_of_items, size_t *count, size_t item_size);
void idl_array_free(void *address_of_items, size_t *count, size_t item_size);

#endif
