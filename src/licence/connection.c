/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/connection.h"

#include "licence/link_test.h"

#define MAX_CLOSING_COMMANDS 32

struct connected_step {
	struct idl_connection *connection;
	idl_step *step;
	void *arg;
};

struct first_authentication {
	struct idl_connection *connection;
	bool tried;
};

bool
idl_connection_is_secure(const struct idl_context *ctx, const struct idl_connection *connection)
{
	return ctx->dossier.access != IDL_ACCESS_NONE || idl_chip_auth_is_due(&connection->chip);
}

size_t
idl_connection_unproven_sessions(const struct idl_connection *connection)
{
	return connection->unproven_sessions;
}

static int
authenticate_both(struct idl_context *ctx, struct idl_connection *connection, unsigned int flags)
{
	int r;

	if (idl_terminal_auth_is_due(&connection->terminal))
		flags |= IDL_CHIP_AUTH_CONFIRM | IDL_CHIP_AUTH_REQUIRED;
	r = idl_chip_auth_run(ctx, &connection->chip, flags);
	if (!idl_chip_auth_is_due(&connection->chip))
		idl_terminal_auth_cancel(ctx, &connection->terminal);
	if (r != IDL_OK)
		return r;
	return idl_terminal_auth_run(ctx, &connection->terminal);
}

static int
reconnect(struct idl_context *ctx, struct idl_connection *connection)
{
	int r;

	idl_disconnect(ctx);
	if (!idl_chip_auth_is_due(&connection->chip))
		connection->unproven_sessions++;
	r = idl_access_reopen(ctx, &connection->access);
	if (r == IDL_ERR_REJECTED)
		return idl_fail(&ctx->why, IDL_ERR_REMOVED,
			"the chip no longer takes the input: the card was changed");
	/* The caller would mistake a refusal for one of its own command, so it is reported as a fault. */
	if (r != IDL_OK && !idl_error_is_external(r))
		return idl_fail(&ctx->why, IDL_ERR_AGAIN, "%s", idl_explain(&ctx->why, r));
	if (r == IDL_OK)
		r = authenticate_both(ctx, connection, IDL_CHIP_AUTH_CONFIRM);
	idl_session_set_open(ctx, r == IDL_OK);
	return r;
}

int
idl_connect(struct idl_context *ctx, struct idl_connection *connection)
{
	bool has_lost_keys = idl_connection_is_secure(ctx, connection) && !idl_sm_active(&ctx->channel.sm);
	int r;

	if (!idl_session_is_open(ctx) || has_lost_keys)
		return reconnect(ctx, connection);
	r = idl_select_application(ctx);
	return r == IDL_ERR_REFUSED ? IDL_ERR_AGAIN : r;
}

static int
connect_and_run(struct idl_context *ctx, void *arg)
{
	const struct connected_step *run = arg;
	int r = idl_connect(ctx, run->connection);

	if (r != IDL_OK || run->step == NULL)
		return r;
	return run->step(ctx, run->arg);
}

int
idl_retry_connected(struct idl_context *ctx, struct idl_connection *connection, idl_step *step, void *arg)
{
	struct connected_step run = {connection, step, arg};

	return idl_retry(ctx, connect_and_run, &run);
}

/* In the first session, the answer for the next file confirms the new keys, which saves a command. */
static int
authenticate_step(struct idl_context *ctx, void *arg)
{
	struct first_authentication *first = arg;

	if (!idl_chip_auth_is_due(&first->connection->chip))
		return IDL_OK;
	if (first->tried || !idl_session_is_open(ctx))
		return idl_connect(ctx, first->connection);
	first->tried = true;
	return authenticate_both(ctx, first->connection, 0);
}

int
idl_connection_authenticate(struct idl_context *ctx, struct idl_connection *connection)
{
	struct first_authentication first = {connection};

	return idl_retry(ctx, authenticate_step, &first);
}

static int
prove_step(struct idl_context *ctx, void *arg)
{
	struct idl_connection *connection = arg;
	int r;

	if (!idl_chip_auth_is_due(&connection->chip) || ctx->dossier.chip_key_proven)
		return IDL_OK;
	if ((r = idl_connect(ctx, connection)) != IDL_OK)
		return r;
	return idl_session_awaits_confirmation(ctx) ? idl_send_probe(ctx) : IDL_OK;
}

int
idl_connection_prove_chip(struct idl_context *ctx, struct idl_connection *connection)
{
	return idl_retry(ctx, prove_step, connection);
}

/*
 * After a plain command: whether the chip may still have these keys. It has not if it answers them in the
 * clear.
 */
static bool
may_have_kept_keys(struct idl_context *ctx, const struct idl_sm *keys)
{
	if (idl_subject_of(&ctx->channel.last) == IDL_ABOUT_SESSION)
		return false;
	if (!idl_sm_active(keys) || ctx->channel.last.sw == 0)
		return true;
	ctx->channel.sm = *keys;
	return idl_send_probe(ctx) != IDL_ERR_UNPROTECTED;
}

/* A plain command is tried first: it ends the session on most chips, and not every reader's reset does. */
void
idl_connection_close(struct idl_context *ctx)
{
	size_t budget = MAX_CLOSING_COMMANDS;
	struct idl_sm keys;

	if (!idl_session_has_keys_on_chip(ctx))
		return;
	keys = ctx->channel.sm;
	idl_disconnect(ctx);
	ctx->channel.budget = &budget;
	idl_select_application_once(ctx);
	if (may_have_kept_keys(ctx, &keys))
		idl_reset_card(ctx);
	idl_disconnect(ctx);
	idl_start_listing(&ctx->budget, &ctx->channel);
	idl_session_set_keys_on_chip(ctx, false);
	idl_sm_stop(&keys);
}

void
idl_connection_free(struct idl_connection *connection)
{
	idl_access_free(&connection->access);
	idl_chip_auth_free(&connection->chip);
	idl_terminal_auth_free(&connection->terminal);
	connection->unproven_sessions = 0;
}
