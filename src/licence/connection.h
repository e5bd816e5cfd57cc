/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Opens the chip again, with all the rights of the login, when a session is lost, and closes it at the end.
 */

#ifndef IDL_LICENCE_CONNECTION_H
#define IDL_LICENCE_CONNECTION_H

#include "licence/step.h"
#include "licence/terminal_authentication.h"

/* The protocols that each new session runs, in this order. Other files may pass these on to their owners. */
struct idl_connection {
	struct idl_access_state access;
	struct idl_chip_auth_state chip;
	struct idl_terminal_auth_state terminal;
	size_t unproven_sessions;
};

/* Makes one try to have the application selected, in a session with all the rights that the login had. */
int idl_connect(struct idl_context *ctx, struct idl_connection *connection);
/*
 * Does the same as idl_retry(), and connects before each run of the step. With a NULL step it only connects.
 */
int idl_retry_connected(
	struct idl_context *ctx, struct idl_connection *connection, idl_step *step, void *arg);
/* Runs Chip and Terminal Authentication for the first time, if they are due. */
int idl_connection_authenticate(struct idl_context *ctx, struct idl_connection *connection);
/* Runs Chip Authentication to its end, if that is due and has not proven the chip yet. */
int idl_connection_prove_chip(struct idl_context *ctx, struct idl_connection *connection);
/* Ends the session on the chip too. */
void idl_connection_close(struct idl_context *ctx);
void idl_connection_free(struct idl_connection *connection);

/* Whether the sessions of this login have secure messaging. */
bool idl_connection_is_secure(const struct idl_context *ctx, const struct idl_connection *connection);
/*
 * How often the chip was opened again without Chip Authentication. Each time, it may have been another chip.
 */
size_t idl_connection_unproven_sessions(const struct idl_connection *connection);

#endif
