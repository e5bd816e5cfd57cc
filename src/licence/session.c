/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/session.h"

#include "licence/context.h"

enum idl_place
idl_session_place(const struct idl_context *ctx)
{
	return ctx->session.place;
}

void
idl_session_set_place(struct idl_context *ctx, enum idl_place place)
{
	ctx->session.place = place;
}

bool
idl_session_is_open(const struct idl_context *ctx)
{
	return ctx->session.is_open;
}

void
idl_session_set_open(struct idl_context *ctx, bool is_open)
{
	ctx->session.is_open = is_open;
}

bool
idl_session_has_keys_on_chip(const struct idl_context *ctx)
{
	return ctx->session.keys_on_chip;
}

void
idl_session_set_keys_on_chip(struct idl_context *ctx, bool keys_on_chip)
{
	ctx->session.keys_on_chip = keys_on_chip;
}

void
idl_session_await_confirmation(struct idl_context *ctx, idl_keys_confirmed *callback, void *arg)
{
	ctx->session.on_confirmation = callback;
	ctx->session.confirmation_arg = arg;
}

bool
idl_session_awaits_confirmation(const struct idl_context *ctx)
{
	return ctx->session.on_confirmation != NULL;
}

void
idl_session_check_confirmation(struct idl_context *ctx)
{
	idl_keys_confirmed *callback = ctx->session.on_confirmation;

	if (callback == NULL || !ctx->channel.keys_proven)
		return;
	ctx->session.on_confirmation = NULL;
	callback(ctx, ctx->session.confirmation_arg);
}

static void
drop_session(struct idl_context *ctx)
{
	idl_channel_drop(&ctx->channel);
	ctx->session.is_open = false;
	ctx->session.on_confirmation = NULL;
}

void
idl_disconnect(struct idl_context *ctx)
{
	idl_session_check_confirmation(ctx);
	drop_session(ctx);
	ctx->session.place = IDL_SOMEWHERE;
}

/*
 * Under secure messaging, another program's commands show as a fault at our next one. In the clear they
 * would go unnoticed, so a plain session is always opened again.
 */
void
idl_session_reacquired(struct idl_context *ctx, bool was_reset)
{
	if (was_reset)
		ctx->session.keys_on_chip = false;
	if (was_reset || !idl_sm_active(&ctx->channel.sm))
		idl_disconnect(ctx);
}

void
idl_session_forget(struct idl_context *ctx)
{
	drop_session(ctx);
	ctx->session.keys_on_chip = false;
}

int
idl_reset_card(struct idl_context *ctx)
{
	idl_disconnect(ctx);
	if (ctx->aid.len == 0 && !ctx->session.may_reset_any_card)
		return IDL_OK;
	ctx->session.keys_on_chip = false;
	idl_log(ctx, "resetting the card");
	if (ctx->transport.reset(ctx->transport.reader) == IDL_ERR_REMOVED)
		return IDL_ERR_REMOVED;
	return IDL_OK;
}

void
idl_session_allow_any_reset(struct idl_context *ctx, bool allowed)
{
	ctx->session.may_reset_any_card = allowed;
}

bool
idl_card_is_gone(const struct idl_context *ctx)
{
	return ctx->session.card_is_gone;
}

void
idl_session_lose_card(struct idl_context *ctx)
{
	idl_session_forget(ctx);
	ctx->session.card_is_gone = true;
}

void
idl_session_take_card(struct idl_context *ctx)
{
	ctx->session.card_is_gone = false;
}
