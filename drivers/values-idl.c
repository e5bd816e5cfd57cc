/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The values that OpenSC keeps of our data objects. */

#include <stdlib.h>

#include "drivers/card-idl.h"

/* NULL after the last. */
static struct sc_pkcs15_data_info *
next_data(struct sc_pkcs15_object **cursor)
{
	while (*cursor != NULL) {
		const struct sc_pkcs15_object *object = *cursor;

		*cursor = object->next;
		if (object->type == SC_PKCS15_TYPE_DATA_OBJECT)
			return object->data;
	}
	return NULL;
}

struct sc_pkcs15_data_info *
idl_pkcs15_find_data(const struct sc_pkcs15_card *p15card, unsigned int fid)
{
	struct sc_pkcs15_object *cursor = p15card->obj_list;
	struct sc_pkcs15_data_info *info;

	while ((info = next_data(&cursor)) != NULL)
		if ((unsigned int)(info->path.value[info->path.len - 2] << 8 |
			    info->path.value[info->path.len - 1]) == fid)
			break;
	return info;
}

/* OpenSC keeps a value once it has read it, and would hand it out after the logout. */
void
idl_pkcs15_forget(struct sc_pkcs15_card *p15card)
{
	struct sc_pkcs15_object *cursor = p15card->obj_list;
	struct sc_pkcs15_data_info *info;

	while ((info = next_data(&cursor)) != NULL) {
		idl_wipe(info->data.value, info->data.len);
		free(info->data.value);
		info->data = (struct sc_pkcs15_der){NULL, 0};
	}
}

/*
 * From 0.24 OpenSC cuts a file at 65,535 bytes unless its path has a count. It looks at the count
 * after selecting the file, which is when the size becomes known.
 */
void
idl_pkcs15_set_size(struct sc_pkcs15_card *p15card, unsigned int fid, size_t size)
{
	struct sc_pkcs15_data_info *info = idl_pkcs15_find_data(p15card, fid);

	if (info != NULL)
		info->path.count = size > 0 ? (int)size : -1;
}
