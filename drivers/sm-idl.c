/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Hooks secure messaging into OpenSC, for the commands of opensc-tool -s and opensc-explorer. */

#include <stdlib.h>

#include "drivers/card-idl.h"
#include "drivers/common/binding.h"

struct wrapped {
	struct sc_apdu apdu; /* must be first: the pointer that OpenSC hands back is cast */
	struct idl_buf command, room;
};

static void
free_wrapped(struct wrapped *wrapped)
{
	idl_buf_free(&wrapped->command);
	idl_buf_free(&wrapped->room);
	free(wrapped);
}

static struct idl_apdu
from_opensc(const struct sc_apdu *apdu)
{
	int kind = apdu->cse & SC_APDU_SHORT_MASK;
	bool expects_data = kind == SC_APDU_CASE_2_SHORT || kind == SC_APDU_CASE_4_SHORT;

	return (struct idl_apdu){
		.cla = apdu->cla,
		.ins = apdu->ins,
		.p1 = apdu->p1,
		.p2 = apdu->p2,
		.data = idl_span(apdu->data, apdu->datalen),
		.le = apdu->le == 0 && expects_data ? IDL_SHORT_LE : apdu->le,
		.extended = (apdu->cse & SC_APDU_EXT) != 0,
	};
}

static int
wrap(struct idl_card *priv, const struct sc_apdu *plain, struct wrapped *wrapped)
{
	struct idl_apdu apdu = from_opensc(plain);
	/*
	 * A chip without access control answers any command. With require_authentic it is opened first, so
	 * that there is a verdict to go by.
	 */
	int r = idl_card_unlock(priv, priv->config.settings.require_authentic);

	if (r == IDL_OK || r == IDL_ERR_LOCKED)
		r = idl_licence_wrap(priv->licence, &apdu, &wrapped->command);
	if (r == IDL_OK && wrapped->command.len > 0)
		r = idl_apdu_prepare(
			priv->reader.card, idl_buf_span(&wrapped->command), &wrapped->room, &wrapped->apdu);
	return r;
}

static int
get_sm_apdu(struct sc_card *card, struct sc_apdu *plain, struct sc_apdu **out)
{
	struct wrapped *wrapped = calloc(1, sizeof(*wrapped));
	int r;

	if (wrapped == NULL)
		return SC_ERROR_OUT_OF_MEMORY;
	if ((r = idl_card_enter(card)) == SC_SUCCESS)
		r = idl_card_leave(card, wrap(card->drv_data, plain, wrapped));
	if (r == SC_SUCCESS && wrapped->command.len > 0) {
		*out = &wrapped->apdu;
		return SC_SUCCESS;
	}
	free_wrapped(wrapped);
	return r == SC_SUCCESS ? SC_ERROR_SM_NOT_APPLIED : r;
}

static int
unwrap(struct idl_card *priv, const struct sc_apdu *sent, struct idl_answer *answer)
{
	/* Without a status word, OpenSC could not send the command and is only cleaning up. */
	int r = sent->sw1 != 0 ? idl_apdu_answer(sent, answer) : IDL_ERR_TRANSMIT;

	if (r == IDL_OK)
		return idl_licence_unwrap(priv->licence, answer);
	/* The chip may not have seen the command, so the session is given up as after a reset. */
	idl_licence_reacquired(priv->licence, true);
	return r;
}

static int
copy_answer(const struct idl_answer *answer, struct sc_apdu *plain)
{
	int r = idl_copy_to_opensc(idl_buf_span(&answer->data), plain->resp, plain->resplen);

	if (r < 0)
		return r;
	plain->resplen = answer->data.len;
	plain->sw1 = answer->sw >> 8;
	plain->sw2 = answer->sw & 0xffU;
	return SC_SUCCESS;
}

static int
free_sm_apdu(struct sc_card *card, struct sc_apdu *plain, struct sc_apdu **sent)
{
	struct idl_answer answer = {0};
	int r;

	if ((r = idl_card_enter(card)) == SC_SUCCESS)
		r = idl_card_leave(card, unwrap(card->drv_data, *sent, &answer));
	if (r == SC_SUCCESS)
		r = copy_answer(&answer, plain);
	idl_buf_free(&answer.data);
	free_wrapped((struct wrapped *)*sent);
	*sent = NULL;
	return r;
}

/*
 * OpenSC 0.23 reports every error of the driver's read_binary as "offset too large". It calls this hook
 * first, and passes the hook's error on.
 */
static int
before_read(struct sc_card *card, unsigned int offset, u8 *out, size_t count)
{
	(void)offset;
	(void)out;
	(void)count;
	return idl_card_file_status(card);
}

/* Returns SC_ERROR_SM_NOT_APPLIED if the command is to be sent unchanged. */
static int
transmit_plain(struct sc_card *card, struct sc_apdu *plain)
{
	struct sc_apdu *wrapped;
	int sent, unwrapped, r;

	if ((r = get_sm_apdu(card, plain, &wrapped)) != SC_SUCCESS)
		return r;
	sent = sc_transmit_apdu(card, wrapped);
	unwrapped = free_sm_apdu(card, plain, &wrapped);
	return sent != SC_SUCCESS ? sent : unwrapped;
}

void
idl_sm_hook(struct sc_card *card)
{
	struct idl_card *priv = card->drv_data;

	if (!idl_opensc_has_sm()) {
		priv->transmit_plain = transmit_plain;
		return;
	}
	card->sm_ctx.ops.read_binary = before_read;
	card->sm_ctx.ops.get_sm_apdu = get_sm_apdu;
	card->sm_ctx.ops.free_sm_apdu = free_sm_apdu;
	card->sm_ctx.sm_mode = SM_MODE_TRANSMIT;
}

void
idl_sm_rehook(struct sc_card *card)
{
	if (idl_opensc_has_sm() && card->sm_ctx.ops.get_sm_apdu != NULL)
		idl_sm_hook(card);
}
