/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * How the driver learns of a logout. From 0.24, C_Logout does not call the driver, and only empties the PIN
 * cache. So a login leaves a marker in that cache; OpenSC never sends it as a PIN, since caching is off. From
 * 0.26.1, OpenSC calls back when it frees the marker. With earlier releases, the driver finds the marker
 * missing at the next use of the card.
 */

#include <stdlib.h>

#include "drivers/card-idl.h"

struct marker {
	struct sc_card *card;
};

#if IDL_OPENSC_ABI >= 2601
static void
marker_freed(void *value, size_t len)
{
	struct sc_card *card = ((struct marker *)value)->card;

	(void)len;
	free(value);
	((struct idl_card *)card->drv_data)->marked_pin = NULL;
	idl_card_logout(card);
}
#endif

/* Returns the PIN object of the first binding, or NULL if the program does not use PKCS #15. */
static struct sc_pkcs15_object *
find_pin(const struct idl_card *priv)
{
	for (size_t i = 0; i < IDL_MAX_BINDINGS; i++) {
		if (priv->bindings[i] == NULL)
			continue;
		for (struct sc_pkcs15_object *object = priv->bindings[i]->obj_list; object != NULL;
			object = object->next)
			if (object->type == SC_PKCS15_TYPE_AUTH_PIN)
				return object;
	}
	return NULL;
}

int
idl_card_mark_login(struct sc_card *card)
{
	struct idl_card *priv = card->drv_data;
	struct sc_pkcs15_object *pin = find_pin(priv);
	struct marker *marker;

	if (pin == NULL || pin->content.value != NULL)
		return IDL_OK;
	if ((marker = calloc(1, sizeof(*marker))) == NULL)
		return IDL_ERR_MEMORY;
	marker->card = card;
	pin->content = (struct sc_pkcs15_der){(u8 *)marker, sizeof(*marker)};
#if IDL_OPENSC_ABI >= 2601
	pin->content_free = marker_freed;
#endif
	priv->marked_pin = pin;
	return IDL_OK;
}
