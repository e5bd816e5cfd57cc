/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/inspect.h"

#include "licence/fetch.h"
#include "licence/proofs.h"
#include "verdict/crosscheck.h"
#include "verdict/verdict.h"

static int
fetch_all(struct idl_context *ctx, struct idl_connection *connection, unsigned int files)
{
	int r = IDL_OK;

	for (enum idl_file file = IDL_EF_COM; file <= IDL_DG14 && r == IDL_OK; file++)
		if ((files & IDL_BIT(file)) != 0)
			r = idl_fetch(ctx, connection, file);
	return r;
}

int
idl_inspect(struct idl_context *ctx, struct idl_connection *connection, struct idl_roots *roots,
	struct idl_inspection *inspection, unsigned int files)
{
	struct idl_dossier *dossier = &ctx->dossier;
	unsigned int first;
	int r;

	if ((r = idl_roots_load(ctx, roots)) != IDL_OK)
		return r;
	idl_start_reading(&ctx->budget, &ctx->channel);
	dossier->asked = files;
	inspection->judged_at = 0;
	/* On some chips a denial ends the session, so the groups that are likely to be locked come last. */
	first = files & ~idl_groups_without_right(ctx, &connection->terminal);
	if ((r = fetch_all(ctx, connection, first | IDL_BIT(IDL_DG1) | IDL_BIT(IDL_DG12))) != IDL_OK ||
		(r = fetch_all(ctx, connection, idl_non_match_needs(dossier))) != IDL_OK ||
		(r = idl_prove_chip(ctx, connection, &inspection->active)) != IDL_OK ||
		(r = fetch_all(ctx, connection, files)) != IDL_OK)
		return r;
	idl_check_non_match(dossier, &ctx->input);
	if ((r = idl_judge(dossier, idl_roots_trust(roots), idl_period_of(ctx->settings->date))) != IDL_OK)
		return r;
	inspection->judged_at = ctx->channel.commands;
	return IDL_OK;
}

bool
idl_inspection_is_current(const struct idl_context *ctx, const struct idl_inspection *inspection)
{
	bool covers_all_groups = (ctx->dossier.asked & IDL_ALL_GROUPS) == IDL_ALL_GROUPS;

	return covers_all_groups && inspection->judged_at == ctx->channel.commands;
}
