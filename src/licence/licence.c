/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The licence object, which owns the state of all parts, and its entry points. These decide what a caller may
 * do and how long each part's state lasts. The parts do the talking to the card.
 */

#include "licence/licence.h"

#include <stdlib.h>

#include "licence/describe.h"
#include "licence/detect.h"
#include "licence/fetch.h"
#include "licence/inspect.h"
#include "licence/login.h"
#include "licence/passthrough.h"
#include "verdict/verdict.h"

/* How often a login starts over because EF.CardAccess has changed. */
#define MAX_STARTS 3

struct idl_licence {
	struct idl_context ctx;
	struct idl_credential_cache credentials;

	/* These last as long as the card. */
	struct idl_roots roots;
	struct idl_card_access card_access;
	struct idl_atr_info atr_info;
	struct idl_identity identity;
	struct idl_passthrough passthrough;
	bool input_tried;

	/* These last as long as the login. */
	bool logged_in;
	struct idl_connection connection;
	struct idl_inspection inspection;
};

int
idl_licence_new(const struct idl_settings *settings, const struct idl_profiles *profiles,
	const struct idl_observer *observer, struct idl_licence **licence)
{
	if ((*licence = calloc(1, sizeof(**licence))) == NULL)
		return IDL_ERR_MEMORY;
	idl_context_init(&(*licence)->ctx, settings, profiles, observer);
	return IDL_OK;
}

static void
forget_login(struct idl_licence *licence)
{
	idl_session_forget(&licence->ctx);
	idl_context_forget_login(&licence->ctx);
	idl_connection_free(&licence->connection);
	idl_credential_cache_clear(&licence->credentials);
	idl_passthrough_forget_selection(&licence->passthrough);
	licence->inspection = (struct idl_inspection){0};
	licence->logged_in = false;
}

/*
 * Every entry point that may find the card gone returns through this, so that nothing of a lost card stays.
 */
static int
leave(struct idl_licence *licence, int result)
{
	if (idl_card_is_gone(&licence->ctx)) {
		forget_login(licence);
		idl_card_access_free(&licence->card_access);
	}
	return result;
}

void
idl_licence_removed(struct idl_licence *licence)
{
	idl_session_lose_card(&licence->ctx);
	leave(licence, IDL_ERR_REMOVED);
}

/* The roots are dropped too, so that the next card is checked against the latest CRLs. */
void
idl_licence_forget_card(struct idl_licence *licence)
{
	forget_login(licence);
	idl_context_forget_card(&licence->ctx);
	idl_roots_free(&licence->roots);
	idl_card_access_free(&licence->card_access);
	idl_identity_forget(&licence->identity);
	licence->atr_info = (struct idl_atr_info){0};
	licence->passthrough = (struct idl_passthrough){0};
	licence->input_tried = false;
}

void
idl_licence_free(struct idl_licence **licence)
{
	if (*licence == NULL)
		return;
	idl_licence_forget_card(*licence);
	idl_crypto_close(&(*licence)->ctx.crypto);
	free(*licence);
	*licence = NULL;
}

const char *
idl_licence_explain(const struct idl_licence *licence, int error)
{
	return idl_explain(&licence->ctx.why, error);
}

struct idl_crypto *
idl_licence_crypto(struct idl_licence *licence)
{
	return &licence->ctx.crypto;
}

struct idl_span
idl_licence_aid(const struct idl_licence *licence)
{
	return idl_buf_span(&licence->ctx.aid);
}

const struct idl_dossier *
idl_licence_dossier(const struct idl_licence *licence)
{
	return licence->logged_in ? &licence->ctx.dossier : NULL;
}

void
idl_licence_describe(const struct idl_licence *licence, struct idl_buf *out)
{
	idl_describe_chip(&licence->ctx, &licence->card_access, out);
}

int
idl_licence_prepare(struct idl_licence *licence)
{
	struct idl_context *ctx = &licence->ctx;
	int r;

	if ((r = idl_crypto_open(&ctx->crypto)) != IDL_OK ||
		(r = idl_roots_load(ctx, &licence->roots)) != IDL_OK)
		return r;
	r = idl_credential_cache_load(ctx, &licence->credentials);
	/* A licence can be read without credentials, so only a file that cannot be read stops the caller. */
	return r == IDL_ERR_NOT_FOUND || r == IDL_ERR_CREDENTIALS ? IDL_OK : r;
}

int
idl_licence_detect(
	struct idl_licence *licence, const struct idl_transport *transport, enum idl_detection detection)
{
	struct idl_context *ctx = &licence->ctx;
	int r;

	ctx->transport = *transport;
	idl_session_take_card(ctx);
	idl_renew_listing_budget(&ctx->budget);
	idl_start_listing(&ctx->budget, &ctx->channel);
	r = idl_detect(ctx, &licence->card_access, false);
	if (detection == IDL_DETECT_THOROUGHLY && (r == IDL_ERR_REFUSED || r == IDL_ERR_TRANSMIT))
		r = idl_detect(ctx, &licence->card_access, true);
	if (r == IDL_ERR_REMOVED)
		idl_session_lose_card(ctx);
	return leave(licence, r == IDL_ERR_REFUSED ? IDL_ERR_NO_LICENCE : r);
}

void
idl_licence_reacquired(struct idl_licence *licence, bool was_reset)
{
	idl_session_reacquired(&licence->ctx, was_reset);
}

void
idl_licence_close_session(struct idl_licence *licence)
{
	idl_connection_close(&licence->ctx);
}

void
idl_licence_logout(struct idl_licence *licence)
{
	idl_connection_close(&licence->ctx);
	if (licence->logged_in)
		idl_renew_listing_budget(&licence->ctx.budget);
	forget_login(licence);
}

static int
require_login(struct idl_licence *licence)
{
	if (idl_card_is_gone(&licence->ctx))
		return IDL_ERR_REMOVED;
	if (!licence->logged_in)
		return idl_fail(&licence->ctx.why, IDL_ERR_LOCKED,
			"the licence is locked: it needs the input string");
	return IDL_OK;
}

static int
log_in(struct idl_licence *licence, const struct idl_input *input)
{
	const struct idl_login_parts parts = {&licence->connection, &licence->card_access, &licence->atr_info,
		&licence->identity, &licence->roots, &licence->credentials};
	struct idl_context *ctx = &licence->ctx;

	for (int starts = 0; starts < MAX_STARTS; starts++) {
		bool again;
		int r;

		if (ctx->dossier.live)
			idl_licence_logout(licence);
		idl_start_listing(&ctx->budget, &ctx->channel);
		if ((r = idl_log_in(ctx, &parts, input, &again)) != IDL_OK)
			return r;
		if (!again)
			return IDL_OK;
	}
	return idl_fail(&ctx->why, IDL_ERR_TRANSMIT, "EF.CardAccess reads differently each time");
}

/* The logout sends commands, whose failures must not replace the cause of the failed login. */
static void
abandon_login(struct idl_licence *licence, const struct idl_input *input, int error)
{
	struct idl_why cause;

	if (error == IDL_ERR_LOCKED)
		require_login(licence);
	cause = licence->ctx.why;
	if (error == IDL_ERR_REJECTED && input != NULL && input->hint[0] != '\0')
		idl_fail(&cause, error, "%s: %s", idl_explain(&cause, error), input->hint);
	idl_licence_logout(licence);
	licence->ctx.why = cause;
}

int
idl_licence_login(struct idl_licence *licence, const struct idl_input *input)
{
	struct idl_context *ctx = &licence->ctx;
	const char *suite = ctx->dossier.suite;
	int r;

	if (idl_card_is_gone(ctx))
		return IDL_ERR_REMOVED;
	if (licence->logged_in && (input == NULL || idl_input_equal(input, &ctx->input)))
		return IDL_OK;
	/*
	 * The first input shares the listing's budget. The user asks for each further try, so it gets a new
	 * one.
	 */
	if (input != NULL && licence->input_tried)
		idl_renew_listing_budget(&ctx->budget);
	if (input != NULL)
		licence->input_tried = true;
	if ((r = log_in(licence, input)) != IDL_OK) {
		abandon_login(licence, input, r);
		return leave(licence, r);
	}
	licence->logged_in = true;
	idl_log(ctx, "the licence is open%s%s", suite[0] != '\0' ? ": " : "", suite);
	return IDL_OK;
}

int
idl_licence_inspect(struct idl_licence *licence, unsigned int files)
{
	int r;

	if ((r = require_login(licence)) != IDL_OK)
		return r;
	r = idl_inspect(&licence->ctx, &licence->connection, &licence->roots, &licence->inspection, files);
	return leave(licence, r);
}

static int
log_in_and_inspect(struct idl_licence *licence, const struct idl_input *input, unsigned int files)
{
	int r;

	if ((r = idl_licence_login(licence, input)) != IDL_OK)
		return r;
	return idl_licence_inspect(licence, files);
}

int
idl_licence_examine(struct idl_licence *licence, const struct idl_input *input, unsigned int files,
	struct idl_resume *resume)
{
	struct idl_context *ctx = &licence->ctx;
	int r;

	if (resume == NULL)
		return log_in_and_inspect(licence, input, files);
	idl_resume_begin(resume, &ctx->habits);
	ctx->resume = resume;
	r = log_in_and_inspect(licence, input, files);
	if (r == IDL_OK && !idl_resume_is_confirmed(resume, &ctx->dossier)) {
		idl_log(ctx, "this may be another card, so it is read from the start");
		idl_licence_logout(licence);
		idl_resume_drop_files(resume);
		idl_identity_forget(&licence->identity);
		r = log_in_and_inspect(licence, input, files);
	}
	ctx->resume = NULL;
	idl_resume_end(resume, &ctx->habits, &ctx->channel, r);
	return r;
}

/* Fails if the settings withhold data from a licence that is not authentic, and this one is not. */
static int
require_authentic(struct idl_licence *licence)
{
	struct idl_context *ctx = &licence->ctx;
	int r;

	if (!ctx->settings->require_authentic)
		return IDL_OK;
	if (idl_card_is_gone(ctx))
		return IDL_ERR_REMOVED;
	if (!licence->logged_in)
		return idl_fail(
			&ctx->why, IDL_ERR_LOCKED, "require_authentic is set, and the licence is locked");
	if (!idl_inspection_is_current(ctx, &licence->inspection)) {
		if ((r = idl_licence_inspect(licence, IDL_ALL_GROUPS)) != IDL_OK)
			return r;
	}
	if (ctx->dossier.verdict != IDL_VERDICT_AUTHENTIC)
		return idl_fail(&ctx->why, IDL_ERR_NOT_AUTHENTIC,
			"require_authentic is set, and the verdict is %s",
			idl_verdict_name(ctx->dossier.verdict));
	return IDL_OK;
}

static int
read_card_access(struct idl_licence *licence, struct idl_span *bytes)
{
	struct idl_context *ctx = &licence->ctx;
	int r = IDL_OK;

	idl_start_listing(&ctx->budget, &ctx->channel);
	if (idl_card_is_gone(ctx))
		r = IDL_ERR_REMOVED;
	else if (!licence->logged_in)
		r = leave(licence, idl_card_access_find(ctx, &licence->card_access, IDL_DEPTH_FIRST_FORM));
	*bytes = idl_card_access_bytes(&licence->card_access);
	if (r == IDL_OK && bytes->len == 0)
		return IDL_ERR_NOT_FOUND;
	return r;
}

/* Fails, before anything is read, if EF.SOD has no hash for the group that could be relied on. */
static int
require_hash(struct idl_context *ctx, enum idl_file group)
{
	const struct idl_dossier *dossier = &ctx->dossier;
	const struct idl_check *signature = &dossier->checks[IDL_CHECK_SIGNATURE];

	if (signature->result == IDL_FAILED)
		return idl_fail(&ctx->why, IDL_ERR_FORGED, "%s", signature->reason);
	if (dossier->sod.wrapper.cms == NULL)
		return idl_fail(&ctx->why, IDL_ERR_MALFORMED, "%s", signature->reason);
	if (!idl_dossier_lists(dossier, group))
		return idl_fail(
			&ctx->why, IDL_ERR_NOT_FOUND, "EF.SOD does not list %s", idl_files[group].name);
	return IDL_OK;
}

int
idl_licence_read(struct idl_licence *licence, enum idl_file file, struct idl_span *bytes)
{
	struct idl_context *ctx = &licence->ctx;
	int r;

	if (file == IDL_EF_CARD_ACCESS)
		return read_card_access(licence, bytes);
	if ((r = require_login(licence)) != IDL_OK)
		return r;
	if (idl_is_group(file) && (r = require_hash(ctx, file)) != IDL_OK)
		return r;
	idl_start_reading(&ctx->budget, &ctx->channel);
	if (idl_is_group(file) && (r = require_authentic(licence)) != IDL_OK)
		return r;
	if ((r = idl_fetch(ctx, &licence->connection, file)) != IDL_OK)
		return leave(licence, r);
	return idl_dossier_get(&ctx->dossier, file, bytes, &ctx->why);
}

int
idl_licence_active_key(struct idl_licence *licence, struct idl_public_key *key)
{
	struct idl_context *ctx = &licence->ctx;
	int r;

	idl_start_listing(&ctx->budget, &ctx->channel);
	if ((r = require_login(licence)) != IDL_OK)
		return r;
	return leave(licence, idl_active_auth_key(ctx, &licence->connection, key));
}

int
idl_licence_sign(struct idl_licence *licence, struct idl_span challenge, struct idl_chip_signature *signature)
{
	struct idl_context *ctx = &licence->ctx;
	int r;

	if (challenge.len != IDL_CHALLENGE_LEN)
		return idl_fail(&ctx->why, IDL_ERR_ARGUMENT,
			"the chip signs a challenge of %d bytes, not %zu", IDL_CHALLENGE_LEN, challenge.len);
	idl_start_reading(&ctx->budget, &ctx->channel);
	if ((r = require_login(licence)) != IDL_OK)
		return r;
	return leave(licence, idl_active_auth_sign(ctx, &licence->connection, challenge, signature));
}

int
idl_licence_wrap(struct idl_licence *licence, const struct idl_apdu *apdu, struct idl_buf *command)
{
	struct idl_context *ctx = &licence->ctx;
	int r;

	if (idl_passthrough_reads_data(apdu) && (r = require_authentic(licence)) != IDL_OK) {
		idl_passthrough_skip(ctx, &licence->passthrough);
		return r;
	}
	if (!licence->logged_in) {
		idl_passthrough_prepare_plain(ctx, &licence->passthrough);
		return IDL_OK;
	}
	r = idl_passthrough_wrap(ctx, &licence->connection, &licence->passthrough, apdu, command);
	return leave(licence, r);
}

int
idl_licence_unwrap(struct idl_licence *licence, struct idl_answer *answer)
{
	return idl_passthrough_unwrap(&licence->ctx, answer);
}
