/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The input string as OpenSC's PIN. */

#include <stdlib.h>

#include "drivers/card-idl.h"

/* An empty input opens a chip that has no access control. */
static int
log_in(struct idl_card *priv, struct idl_span typed)
{
	struct idl_input input = {0};
	struct idl_why why;
	int r;

	if (typed.len == 0)
		return idl_licence_login(priv->licence, NULL);
	if ((r = idl_input_parse(typed, &input, &why)) == IDL_OK)
		r = idl_licence_login(priv->licence, &input);
	idl_input_free(&input);
	return r;
}

static bool
is_unrelated_to_input(int error)
{
	return error == IDL_OK || error == IDL_ERR_MEMORY || error == IDL_ERR_REMOVED;
}

int
idl_card_unlock(struct idl_card *priv, bool try_open)
{
	const char *variable = secure_getenv(IDL_INPUT_VARIABLE);
	int r = IDL_ERR_LOCKED;

	if (idl_licence_dossier(priv->licence) != NULL)
		return IDL_OK;
	if (variable != NULL && variable[0] != '\0' && priv->env_input_error == IDL_OK) {
		r = log_in(priv, idl_span_text(variable));
		if (!is_unrelated_to_input(r)) {
			priv->env_input_error = r;
			idl_card_log(priv, IDL_INPUT_VARIABLE " does not open the licence");
			idl_card_log_error(priv, r);
			r = IDL_ERR_LOCKED;
		}
	} else if (try_open && !priv->known_locked) {
		r = log_in(priv, IDL_EMPTY);
		priv->known_locked = r == IDL_ERR_LOCKED;
	}
	return r;
}

bool
idl_card_env_input_failed(const struct idl_card *priv)
{
	return priv->env_input_error != IDL_OK && idl_licence_dossier(priv->licence) == NULL;
}

static int
verify(struct sc_card *card, struct idl_span typed)
{
	struct idl_card *priv = card->drv_data;
	int r;

	if ((r = idl_card_enter(card)) != SC_SUCCESS)
		return r;
	idl_card_wipe_data(priv);
	r = typed.len > 0 ? log_in(priv, typed) : idl_card_unlock(priv, true);
	if (r == IDL_OK) {
		/* Without the marker, the driver would miss a later C_Logout. */
		if ((r = idl_card_mark_login(card)) != IDL_OK)
			idl_licence_logout(priv->licence);
	}
	return idl_card_leave(card, r == IDL_ERR_LOCKED ? IDL_ERR_REJECTED : r);
}

int
idl_card_pin_cmd(struct sc_card *card, struct sc_pin_cmd_data *data)
{
	const struct idl_card *priv = card->drv_data;
	struct sc_pin_cmd_pin *pin = &data->pin1;
	int r = SC_SUCCESS;

	if (data->cmd == SC_PIN_CMD_VERIFY)
		r = verify(card, pin->data != NULL ? idl_span(pin->data, (size_t)pin->len) : IDL_EMPTY);
	else if (data->cmd != SC_PIN_CMD_GET_INFO)
		return SC_ERROR_NOT_SUPPORTED;
	/* A chip does not count attempts. */
	pin->max_tries = -1;
	pin->tries_left = -1;
	pin->logged_in = SC_PIN_STATE_LOGGED_OUT;
	if (idl_licence_dossier(priv->licence) != NULL && !priv->reader.card_gone)
		pin->logged_in = SC_PIN_STATE_LOGGED_IN;
	return r;
}
