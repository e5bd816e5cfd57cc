/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/context.h"

#include <stdarg.h>
#include <stdio.h>

void
idl_context_init(struct idl_context *ctx, const struct idl_settings *settings,
	const struct idl_profiles *profiles, const struct idl_observer *observer)
{
	*ctx = (struct idl_context){
		.settings = settings,
		.profiles = profiles,
		.observer = *observer,
		.channel = {.transport = &ctx->transport, .crypto = &ctx->crypto, .why = &ctx->why},
	};
}

void
idl_context_forget_login(struct idl_context *ctx)
{
	idl_channel_drop(&ctx->channel);
	idl_input_free(&ctx->input);
	idl_dossier_free(&ctx->dossier);
}

void
idl_context_forget_card(struct idl_context *ctx)
{
	struct idl_observer observer = ctx->observer;
	struct idl_crypto crypto = ctx->crypto;

	idl_context_forget_login(ctx);
	idl_buf_free(&ctx->aid);
	idl_context_init(ctx, ctx->settings, ctx->profiles, &observer);
	ctx->crypto = crypto;
}

void
idl_log(const struct idl_context *ctx, const char *format, ...)
{
	char text[2 * IDL_WHY_LEN];
	va_list args;

	if (ctx->observer.log == NULL)
		return;
	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	ctx->observer.log(ctx->observer.arg, text);
}
