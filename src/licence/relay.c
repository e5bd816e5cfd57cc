/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Carries the user's own commands, as from opensc-tool -s, through the session. */

#include "licence/connect.h"
#include "licence/inspect.h"

/* The bits of a class byte that are set in no plain command of the first interindustry kind. */
#define NOT_PLAIN (0xe0 | IDL_CLA_SM)

static int
reconnect(struct idl_licence *licence, void *unused)
{
	(void)unused;
	return idl_connect(licence);
}

int
idl_licence_wrap(struct idl_licence *licence, const struct idl_apdu *apdu, struct idl_buf *command)
{
	const struct idl_login *login = &licence->login;
	bool protect = login->complete && (login->dossier.access != IDL_ACCESS_NONE || login->chip.due) &&
		(apdu->cla & NOT_PLAIN) == 0;
	int r = IDL_OK;

	if (login->complete && (apdu->ins & ~1) == IDL_INS_READ_BINARY &&
		(r = idl_require_authentic(licence)) != IDL_OK)
		return r;
	if (protect && !(login->connected && idl_sm_active(&licence->channel.sm)))
		r = idl_persist(licence, reconnect, NULL);
	if (apdu->ins == IDL_INS_SELECT && apdu->p1 != IDL_P1_FILE)
		licence->place = IDL_SOMEWHERE;
	return r == IDL_OK && protect ? idl_channel_encode(&licence->channel, apdu, command) : r;
}

/* The command is not repeated after a fault: it may have run, and may depend on those before it. */
int
idl_licence_unwrap(struct idl_licence *licence, struct idl_answer *answer)
{
	int r = idl_channel_complete(&licence->channel, answer);

	idl_notice_chip_proof(licence);
	if (r != IDL_OK)
		idl_disconnect(licence);
	/* A bare error is still what the user wants to see. */
	return r == IDL_ERR_UNPROTECTED ? IDL_OK : r;
}
