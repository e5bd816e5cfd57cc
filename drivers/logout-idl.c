/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The logout, and how the driver learns of one. From 0.24, C_Logout does not call the driver: it only
 * empties the PIN cache. So a login leaves a marker there, which is never sent since caching is off.
 * From 0.26.1 OpenSC calls back when it frees that. Before, its loss shows at the next use of the card.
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

int
idl_card_mark_login(struct sc_card *card)
{
	struct idl_card *priv = card->drv_data;
	struct sc_pkcs15_object *pin = NULL;
	struct marker *marker;

	for (size_t i = 0; i < IDL_MAX_BINDINGS && pin == NULL; i++)
		pin = priv->bindings[i] != NULL ? priv->bindings[i]->obj_list : NULL;
	while (pin != NULL && pin->type != SC_PKCS15_TYPE_AUTH_PIN)
		pin = pin->next;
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

void
idl_card_unmark_login(struct idl_card *priv)
{
	if (priv->marked_pin == NULL)
		return;
	free(priv->marked_pin->content.value);
	priv->marked_pin->content = (struct sc_pkcs15_der){NULL, 0};
	priv->marked_pin = NULL;
}

void
idl_card_notice_logout(struct sc_card *card)
{
	struct idl_card *priv = card->drv_data;
	bool due = priv->reader.card_in_doubt ||
		(priv->marked_pin != NULL && priv->marked_pin->content.value == NULL);

	if (priv->busy)
		return;
	priv->reader.card_in_doubt = false;
	if (due && idl_licence_dossier(priv->licence) != NULL)
		idl_card_logout(card);
}

/* The keys and the data go even if the card cannot be reached. */
int
idl_card_logout(struct sc_card *card)
{
	struct idl_card *priv = card->drv_data;
	bool entered;

	idl_card_unmark_login(priv);
	entered = idl_card_enter(card) == SC_SUCCESS;
	idl_licence_logout(priv->licence);
	idl_card_forget(priv);
	return entered ? idl_card_leave(card, IDL_OK) : SC_SUCCESS;
}
