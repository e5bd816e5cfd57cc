/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/connect.h"

#include "licence/access.h"
#include "licence/chip_authentication.h"
#include "licence/link_test.h"
#include "licence/select.h"
#include "licence/terminal_authentication.h"

int
idl_connect(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;
	bool plain = login->dossier.access == IDL_ACCESS_NONE && !login->chip.due;
	int r;

	if (login->connected && (plain || idl_sm_active(&licence->channel.sm))) {
		r = idl_select_application(licence);
		return r == IDL_ERR_REFUSED ? IDL_ERR_AGAIN : r;
	}
	idl_disconnect(licence);
	/* Only a fresh proof shows that this is still the same chip. */
	login->active.is_fresh &= login->chip.due;
	if ((r = idl_authenticate(licence, NULL)) == IDL_ERR_REJECTED)
		return idl_fail(&licence->why, IDL_ERR_REMOVED,
			"the chip no longer takes the input: the card was changed");
	/* From here on, a refusal would be taken for one of the step that needed the session. */
	if (r != IDL_OK && !idl_error_is_external(r))
		return idl_fail(&licence->why, IDL_ERR_AGAIN, "%s", idl_explain(&licence->why, r));
	if (r == IDL_OK && (r = idl_chip_auth_run(licence, true)) == IDL_OK)
		r = idl_terminal_auth_run(licence);
	login->connected = r == IDL_OK;
	return r;
}

int
idl_chip_auth_confirm(struct idl_licence *licence, void *unused)
{
	const struct idl_chip_auth_state *proof = &licence->login.chip;
	int r;

	(void)unused;
	if (!proof->due || licence->login.dossier.chip_key_proven)
		return IDL_OK;
	return (r = idl_connect(licence)) == IDL_OK && proof->unconfirmed ? idl_send_probe(licence) : r;
}
