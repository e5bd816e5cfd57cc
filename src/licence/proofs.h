/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Has the chip make each proof that its signed data announces, and reconciles their results. */

#ifndef IDL_LICENCE_PROOFS_H
#define IDL_LICENCE_PROOFS_H

#include "licence/active_authentication.h"

int idl_prove_chip(
	struct idl_context *ctx, struct idl_connection *connection, struct idl_active_auth_state *active);

#endif
