/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds and wipes the values that OpenSC and the glue keep of a licence. */

#include <stdlib.h>

#include "drivers/card-idl.h"

/* Returns the next data object and moves the cursor past it, or returns NULL at the end. */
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

static uint32_t
last_fid(const struct sc_path *path)
{
	struct idl_span rest = idl_span(path->value, path->len);
	uint32_t fid = 0;

	if (idl_skip(&rest, path->len - IDL_FID_LEN))
		idl_take_uint(&rest, IDL_FID_LEN, &fid);
	return fid;
}

struct sc_pkcs15_data_info *
idl_pkcs15_find_data(const struct sc_pkcs15_card *p15card, unsigned int fid)
{
	struct sc_pkcs15_object *cursor = p15card->obj_list;
	struct sc_pkcs15_data_info *info;

	while ((info = next_data(&cursor)) != NULL)
		if (last_fid(&info->path) == fid)
			return info;
	return NULL;
}

/* OpenSC keeps a value once it has read it, and would hand it out after the logout. */
void
idl_pkcs15_wipe_values(struct sc_pkcs15_card *p15card)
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

void
idl_card_wipe_data(struct idl_card *priv)
{
	idl_buf_free(&priv->file);
	priv->file_error = IDL_ERR_LOCKED;
	for (size_t i = 0; i < IDL_MAX_BINDINGS; i++)
		if (priv->bindings[i] != NULL)
			idl_pkcs15_wipe_values(priv->bindings[i]);
}

/*
 * OpenSC serves certificates and keys from its own copies, so they can only be hidden from a search. The
 * PIN's state is reset too, because OpenSC repeats the last state if it cannot ask the card.
 */
static void
withdraw_objects(struct sc_pkcs15_card *p15card)
{
	for (struct sc_pkcs15_object *object = p15card->obj_list; object != NULL; object = object->next) {
		object->flags |= SC_PKCS15_CO_FLAG_PRIVATE;
		if (object->type == SC_PKCS15_TYPE_AUTH_PIN)
			((struct sc_pkcs15_auth_info *)object->data)->logged_in = SC_PIN_STATE_LOGGED_OUT;
	}
}

void
idl_card_set_lost(struct idl_card *priv)
{
	priv->reader.card_gone = true;
	if (priv->busy)
		return;
	idl_licence_removed(priv->licence);
	idl_card_wipe_data(priv);
	for (size_t i = 0; i < IDL_MAX_BINDINGS; i++)
		if (priv->bindings[i] != NULL)
			withdraw_objects(priv->bindings[i]);
}
