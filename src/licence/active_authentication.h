/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Active Authentication: for the verdict, and as the signature that PKCS #11 asks for. */

#ifndef IDL_LICENCE_ACTIVE_AUTHENTICATION_H
#define IDL_LICENCE_ACTIVE_AUTHENTICATION_H

#include "licence/connection.h"
#include "protocols/active_auth.h"

struct idl_active_auth_state {
	bool has_run;
	size_t unproven_sessions; /* the connection's count at that time */
	bool refused;             /* the check has failed by a denial, and not by a wrong signature */
};

/* Makes the check, unless it has failed or its result still holds for the chip in the reader. */
int idl_active_auth_run(
	struct idl_context *ctx, struct idl_connection *connection, struct idl_active_auth_state *active);
/* Whether the check has failed by a denial, and not by a wrong signature. */
bool idl_active_auth_was_refused(const struct idl_active_auth_state *active);

/* Gives the public key in DG13, which is read first if need be. */
int idl_active_auth_key(
	struct idl_context *ctx, struct idl_connection *connection, struct idl_public_key *key);
/* Has the chip sign the caller's challenge, and verifies the answer. The check is not affected. */
int idl_active_auth_sign(struct idl_context *ctx, struct idl_connection *connection,
	struct idl_span challenge, struct idl_chip_signature *signature);

#endif
