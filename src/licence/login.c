/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/login.h"

#include "licence/fetch.h"
#include "licence/open.h"
#include "licence/pace_cam.h"
#include "verdict/crosscheck.h"

/* The further readings of an EF.CardAccess that does not agree with DG14. */
struct recheck {
	const struct idl_login_parts *parts;
	struct idl_link_test link_test;
	unsigned int out_of_reach; /* the readings in which the chip may not have left the application */
	bool changed;
};

static int
begin(struct idl_context *ctx, const struct idl_input *input)
{
	const struct idl_profile *profile;
	int r;

	idl_dossier_init(&ctx->dossier, &ctx->crypto, true);
	if (input != NULL && (r = idl_input_copy(&ctx->input, input)) != IDL_OK)
		return r;
	if (ctx->settings->bap_configuration != 0)
		ctx->input.bap = ctx->settings->bap_configuration;
	profile = idl_profiles_select(
		ctx->profiles, idl_span_text(ctx->input.country), idl_buf_span(&ctx->aid));
	if (profile != NULL)
		idl_lengths_limit_reads(&ctx->habits.lengths, profile->max_read);
	return idl_crypto_open(&ctx->crypto);
}

static int
read_security_files(struct idl_context *ctx, const struct idl_login_parts *parts)
{
	const struct idl_security_infos *infos = &ctx->dossier.infos;
	int r;

	if ((r = idl_fetch(ctx, parts->connection, IDL_EF_SOD)) != IDL_OK ||
		(r = idl_roots_find_signers(ctx, parts->roots)) != IDL_OK ||
		(r = idl_identity_check(ctx, parts->identity)) != IDL_OK ||
		(r = idl_fetch(ctx, parts->connection, IDL_DG14)) != IDL_OK)
		return r;
	/* EAP has its trust points in EF.COM. */
	if (infos->eap && (r = idl_fetch(ctx, parts->connection, IDL_EF_COM)) != IDL_OK)
		return r;
	/* The ID_PICC of Terminal Authentication may be the licence number in DG1. */
	if (ctx->settings->terminal_key.len > 0)
		return idl_fetch(ctx, parts->connection, IDL_DG1);
	return IDL_OK;
}

static int
add_card_access(struct idl_dossier *dossier, const struct idl_card_access *card_access)
{
	struct idl_buf copy = {0};
	int r;

	if (!idl_card_access_is_found(card_access)) {
		idl_dossier_set_error(
			dossier, IDL_EF_CARD_ACCESS, IDL_ERR_NOT_FOUND, "the chip has no EF.CardAccess");
		return IDL_OK;
	}
	if ((r = idl_buf_set(&copy, idl_card_access_bytes(card_access))) != IDL_OK)
		return r;
	return idl_dossier_add(dossier, IDL_EF_CARD_ACCESS, &copy);
}

static void
skip_card_access_check(struct idl_dossier *dossier, const char *reason)
{
	idl_check_set(&dossier->checks[IDL_CHECK_CARD_ACCESS], IDL_SKIPPED, "%s", reason);
	idl_dossier_set_error(dossier, IDL_EF_CARD_ACCESS, IDL_ERR_TRANSMIT, reason);
}

/* Clears *reached if the file is absent and the chip may not have been in the master file. */
static int
reread_card_access(struct idl_context *ctx, struct recheck *recheck, bool *reached)
{
	struct idl_card_access *card_access = recheck->parts->card_access;
	int r;

	*reached = true;
	if (recheck->link_test.test_due) {
		if ((r = idl_connect(ctx, recheck->parts->connection)) != IDL_OK ||
			(r = idl_link_test_run(ctx, &recheck->link_test)) != IDL_OK)
			return r;
	}
	if ((r = idl_card_access_reread(ctx, card_access, &recheck->changed)) != IDL_OK)
		return r;
	if (idl_card_access_is_found(card_access))
		return IDL_OK;
	return idl_card_access_was_in_reach(ctx, reached);
}

/*
 * EF.CardAccess comes in the clear, so it counts against a chip only if noise cannot explain why it is wrong
 * or absent.
 */
static int
recheck_card_access(struct idl_context *ctx, void *arg)
{
	enum idl_link_test_result result = IDL_UNDECIDED;
	struct recheck *recheck = arg;
	bool reached;
	int r;

	while (result == IDL_UNDECIDED && recheck->out_of_reach < IDL_MAX_OPTIONAL_FAILURES) {
		if ((r = reread_card_access(ctx, recheck, &reached)) != IDL_OK)
			return r;
		if (recheck->changed)
			return IDL_OK;
		if (reached)
			result = idl_link_test_count_miss(ctx, &recheck->link_test);
		else
			recheck->out_of_reach++;
	}
	if (result == IDL_UNDECIDED)
		skip_card_access_check(&ctx->dossier,
			"DG14 offers PACE, but the chip's master file with EF.CardAccess could not be reached");
	else if (result == IDL_LINK_TOO_BAD)
		skip_card_access_check(&ctx->dossier,
			"EF.CardAccess differs from DG14, but the link is too bad to rely on that");
	return IDL_OK;
}

static int
check_card_access(struct idl_context *ctx, const struct idl_login_parts *parts, bool *changed)
{
	struct recheck recheck = {parts};
	int r;

	if ((r = add_card_access(&ctx->dossier, parts->card_access)) != IDL_OK ||
		(r = idl_check_card_access(&ctx->dossier)) != IDL_OK)
		return r;
	if (ctx->dossier.checks[IDL_CHECK_CARD_ACCESS].result == IDL_FAILED)
		r = idl_retry(ctx, recheck_card_access, &recheck);
	*changed = recheck.changed;
	return r;
}

int
idl_log_in(struct idl_context *ctx, const struct idl_login_parts *parts, const struct idl_input *input,
	bool *again)
{
	struct idl_connection *connection = parts->connection;
	int r;

	*again = false;
	if ((r = begin(ctx, input)) != IDL_OK ||
		(r = idl_open_chip(ctx, &connection->access, parts->card_access, parts->atr_info)) !=
			IDL_OK ||
		(r = read_security_files(ctx, parts)) != IDL_OK ||
		(r = check_card_access(ctx, parts, again)) != IDL_OK)
		return r;
	if (*again)
		return IDL_OK;
	if ((r = idl_chip_auth_choose_key(ctx, &connection->chip)) != IDL_OK ||
		(r = idl_pace_cam_run(ctx, connection, parts->roots)) != IDL_OK)
		return r;
	idl_chip_auth_plan(ctx, &connection->chip);
	idl_terminal_auth_plan(
		ctx, &connection->terminal, &connection->access, &connection->chip, parts->credentials);
	return idl_connection_authenticate(ctx, connection);
}
