/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What all operations on a card share: the log, the lock and the logout. */

#include <stdlib.h>

#include <openssl/err.h>

#include "drivers/card-idl.h"

#define MAX_PENDING_LOG 4096

void
idl_card_flush_log(struct idl_card *priv)
{
	struct sc_context *ctx = priv->reader.card->ctx;
	struct idl_span rest = idl_buf_span(&priv->pending_log), line;

	if (ctx->debug == 0)
		return;
	while (idl_take_until(&rest, '\n', &line))
		sc_do_log(ctx, SC_LOG_DEBUG_NORMAL, "card-idl.c", __LINE__, "idl", "%.*s", (int)line.len,
			line.data);
	idl_buf_free(&priv->pending_log);
}

void
idl_card_log(void *arg, const char *message)
{
	struct idl_card *priv = arg;

	if (priv->pending_log.len > MAX_PENDING_LOG)
		idl_buf_free(&priv->pending_log);
	idl_buf_printf(&priv->pending_log, "%s\n", message);
	idl_card_flush_log(priv);
}

/*
 * The cause of a malformed input may quote a character of the input, so only the general message is logged.
 */
void
idl_card_log_error(struct idl_card *priv, int error)
{
	idl_card_log(priv,
		error == IDL_ERR_INPUT ? idl_strerror(error) : idl_licence_explain(priv->licence, error));
}

/* NOLINTBEGIN(misc-no-recursion): a logout removes the marker before it calls idl_card_enter() */
int
idl_card_enter(struct sc_card *card)
{
	struct idl_card *priv = card->drv_data;
	int r;

	idl_card_check_logout(card); /* with lock_login, OpenSC never calls lock_obtained() again */
	if ((r = sc_lock(card)) != SC_SUCCESS)
		return r;
	idl_presence_check(priv);
	if (priv->reader.card_gone) {
		sc_unlock(card);
		return SC_ERROR_CARD_REMOVED;
	}
	priv->busy = true;
	ERR_set_mark(); /* the application must not find our errors in its thread's queue */
	return SC_SUCCESS;
}

int
idl_card_leave(struct sc_card *card, int error)
{
	struct idl_card *priv = card->drv_data;

	if (error != IDL_OK)
		idl_card_log_error(priv, error);
	priv->busy = false;
	if (priv->reader.card_gone || error == IDL_ERR_REMOVED) {
		idl_card_set_lost(priv);
		error = IDL_ERR_REMOVED;
	}
	idl_crypto_leave_thread(idl_licence_crypto(priv->licence));
	ERR_pop_to_mark();
	sc_unlock(card);
	return idl_error_to_opensc(error);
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
idl_card_check_logout(struct sc_card *card)
{
	const struct idl_card *priv = card->drv_data;
	bool due = priv->marked_pin != NULL && priv->marked_pin->content.value == NULL;

	if (due && !priv->busy && idl_licence_dossier(priv->licence) != NULL)
		idl_card_logout(card);
}

/* The session keys and the data are wiped even if the card cannot be reached. */
int
idl_card_logout(struct sc_card *card)
{
	struct idl_card *priv = card->drv_data;
	bool entered;

	idl_card_unmark_login(priv);
	entered = idl_card_enter(card) == SC_SUCCESS;
	idl_licence_logout(priv->licence);
	idl_card_wipe_data(priv);
	if (entered)
		idl_card_leave(card, IDL_OK);
	return SC_SUCCESS;
}
/* NOLINTEND(misc-no-recursion) */
