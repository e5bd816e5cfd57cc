/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Takes a locked licence to the point where its groups can be read. */

#ifndef IDL_LICENCE_LOGIN_H
#define IDL_LICENCE_LOGIN_H

#include "licence/card_access.h"
#include "licence/connection.h"
#include "licence/identity.h"
#include "licence/master_file.h"
#include "licence/roots.h"

/* The parts that a login works with. Only the connection starts anew with each login. */
struct idl_login_parts {
	struct idl_connection *connection;
	struct idl_card_access *card_access;
	struct idl_atr_info *atr_info;
	struct idl_identity *identity;
	struct idl_roots *roots;
	struct idl_credential_cache *credentials;
};

/*
 * Opens the chip, reads EF.SOD and DG14, and runs Chip and Terminal Authentication. It stops early, and sets
 * *again, if the chip was opened by an EF.CardAccess that now reads differently.
 */
int idl_log_in(struct idl_context *ctx, const struct idl_login_parts *parts, const struct idl_input *input,
	bool *again);

#endif
