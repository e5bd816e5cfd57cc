/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/active_authentication.h"

#include "licence/fetch.h"
#include "licence/link_test.h"
#include "verdict/crosscheck.h"

/* The bytes by which an ECDSA signature in DER can be longer than a plain one. */
#define MAX_DER_OVERHEAD 9

struct signing {
	struct idl_connection *connection;
	struct idl_public_key key;
	struct idl_span challenge;
	struct idl_buf response;
	struct idl_chip_signature *signature;
	bool optional; /* the chip has passed another proof */
	struct idl_search search;
	struct idl_link_test link_test;
	bool is_long; /* the answer may not fit in a short APDU, in the session of the latest try */
	bool denied;
};

/* Whether the longest answer that the key can give is more than a short APDU holds. */
static bool
is_long(const struct idl_context *ctx, const struct signing *signing)
{
	size_t len = idl_signature_len(&signing->key) + (signing->key.curve != NULL ? MAX_DER_OVERHEAD : 0);

	return len > idl_sm_capacity(&ctx->channel.sm, IDL_SHORT_LE);
}

/*
 * Extended length is used only for a signature that needs it, since some chips give nothing when asked for
 * more.
 */
static void
start_search(struct idl_context *ctx, struct signing *signing)
{
	unsigned int extended = idl_forms_with(IDL_SIGNATURE_LE, IDL_FORM_EXTENDED);
	unsigned int short_and_exact = idl_forms_with(IDL_SIGNATURE_LE, IDL_FORM_EXACT_LE) & ~extended;
	unsigned int usable = idl_all_forms(IDL_SIGNATURE_LE);

	if (!is_long(ctx, signing) || !ctx->habits.lengths.reader_extended)
		usable &= ~extended;
	if (idl_signature_len(&signing->key) >= IDL_SHORT_LE)
		usable &= ~short_and_exact;
	idl_search_start(
		&signing->search, &ctx->habits.forms, IDL_SIGNATURE_LE, usable, 0, IDL_EFFORT_EVIDENCE);
}

static size_t
le_of(const struct idl_channel *channel, const struct signing *signing, unsigned int traits)
{
	if ((traits & IDL_FORM_EXACT_LE) != 0)
		return idl_signature_len(&signing->key);
	if ((traits & IDL_FORM_EXTENDED) != 0)
		return IDL_EXTENDED_LE;
	return idl_sm_active(&channel->sm) ? IDL_SHORT_LE : idl_channel_short_answer(channel);
}

static int
verify(struct idl_context *ctx, struct signing *signing)
{
	return idl_active_auth_verify(&ctx->crypto, &signing->key,
		ctx->dossier.infos.active_authentication_hash, signing->challenge,
		idl_buf_span(&signing->response), signing->signature);
}

/* A chip may cut a signature to Le or to its buffer, and still say 9000. */
static bool
may_be_cut(const struct signing *signing, size_t le)
{
	struct idl_span response = idl_buf_span(&signing->response), content;

	if (signing->key.curve != NULL && idl_span_starts(response, IDL_BYTES(IDL_TAG_SEQUENCE))) {
		if (idl_tlv_take(&response, IDL_TAG_SEQUENCE, &content) && response.len == 0)
			return false;
		if (signing->response.len == le)
			return true;
	}
	return signing->response.len < idl_signature_len(&signing->key);
}

/*
 * Returns IDL_ERR_SIGNATURE for an answer that is whole and wrong, and IDL_ERR_MALFORMED for one that is cut.
 */
static int
ask_once(struct idl_context *ctx, struct signing *signing)
{
	unsigned int traits = idl_search_form(&signing->search)->traits;
	size_t le = le_of(&ctx->channel, signing, traits), len = idl_signature_len(&signing->key);
	int r = idl_internal_authenticate(
		&ctx->channel, signing->challenge, le, (traits & IDL_FORM_EXTENDED) != 0, &signing->response);

	if (r != IDL_OK)
		return r;
	if ((r = verify(ctx, signing)) != IDL_ERR_SIGNATURE)
		return r;
	if (may_be_cut(signing, le))
		return idl_fail(
			&ctx->why, IDL_ERR_MALFORMED, "the chip's signature does not come through whole");
	/* Some chips append bytes to the signature. */
	if (signing->response.len > len) {
		idl_buf_truncate(&signing->response, len);
		if ((r = verify(ctx, signing)) != IDL_ERR_SIGNATURE)
			return r;
	}
	return idl_fail(&ctx->why, r, "the chip's signature does not verify with the key in DG13");
}

static int
give_up(struct idl_context *ctx, int error)
{
	return idl_fail(&ctx->why, IDL_ERR_UNSUPPORTED, "%s", idl_explain(&ctx->why, error));
}

/* Without a MAC, or under a warning, a signature counts as wrong only if the link test rules out noise. */
static int
handle_wrong_signature(struct idl_context *ctx, struct signing *signing)
{
	const struct idl_exchange *last = &ctx->channel.last;

	if (last->authenticated && !idl_has_warning(last))
		return IDL_ERR_SIGNATURE;
	idl_search_succeed(&signing->search, &ctx->habits.forms);
	switch (idl_link_test_count_miss(ctx, &signing->link_test)) {
	case IDL_SIGNIFICANT:
		return IDL_ERR_SIGNATURE;
	case IDL_UNDECIDED:
		return IDL_OK;
	default:
		return give_up(ctx, IDL_ERR_SIGNATURE);
	}
}

static int
handle_refusal(struct idl_context *ctx, struct signing *signing, int error)
{
	int r = idl_search_fail(&signing->search, &ctx->channel, error);

	ctx->progress++;
	if (signing->optional && r == IDL_ERR_AGAIN && signing->search.failures >= IDL_MAX_OPTIONAL_FAILURES)
		return give_up(ctx, r);
	if (r == IDL_ERR_POLICY || r == IDL_ERR_LIMIT)
		return give_up(ctx, r);
	if (r != IDL_ERR_REFUSED)
		return r;
	if (signing->is_long && !ctx->habits.lengths.reader_extended)
		return idl_fail(&ctx->why, IDL_ERR_UNSUPPORTED,
			"the chip's signature needs extended length, which the reader does not offer (%s)",
			idl_explain(&ctx->why, r));
	if (!idl_search_is_evidence(&signing->search))
		return give_up(ctx, r);
	signing->denied = true;
	return idl_fail(&ctx->why, IDL_ERR_SIGNATURE, "%s", idl_explain(&ctx->why, r));
}

/* Returns IDL_ERR_SIGNATURE if the chip fails, and IDL_ERR_UNSUPPORTED if none of its answers is evidence. */
static int
ask(struct idl_context *ctx, void *arg)
{
	struct signing *signing = arg;
	int r;

	do {
		if ((r = idl_connect(ctx, signing->connection)) != IDL_OK ||
			(r = idl_link_test_run(ctx, &signing->link_test)) != IDL_OK)
			return r;
		if (!idl_search_is_running(&signing->search))
			start_search(ctx, signing);
		signing->is_long = is_long(ctx, signing);
		if ((r = ask_once(ctx, signing)) == IDL_OK) {
			idl_search_succeed(&signing->search, &ctx->habits.forms);
			return IDL_OK;
		}
		if (r == IDL_ERR_SIGNATURE)
			r = handle_wrong_signature(ctx, signing);
		else
			r = handle_refusal(ctx, signing, r);
		/*
		 * In the clear, a reset that nobody reported may have taken the chip out of the application.
		 */
		idl_session_reacquired(ctx, false);
	} while (r == IDL_OK);
	return r;
}

int
idl_active_auth_key(struct idl_context *ctx, struct idl_connection *connection, struct idl_public_key *key)
{
	int r;

	*key = (struct idl_public_key){0};
	if ((r = idl_fetch(ctx, connection, IDL_DG13)) != IDL_OK)
		return r;
	r = idl_active_key(&ctx->dossier, key);
	if (r == IDL_OK || r == IDL_ERR_MEMORY)
		return r;
	return idl_fail(&ctx->why, r, "%s", ctx->dossier.checks[IDL_CHECK_ACTIVE].reason);
}

int
idl_active_auth_sign(struct idl_context *ctx, struct idl_connection *connection, struct idl_span challenge,
	struct idl_chip_signature *signature)
{
	struct signing signing = {.connection = connection, .challenge = challenge, .signature = signature};
	int r;

	if ((r = idl_active_auth_key(ctx, connection, &signing.key)) == IDL_OK)
		r = idl_retry(ctx, ask, &signing);
	idl_public_key_free(&signing.key);
	idl_buf_free(&signing.response);
	return r;
}

/* Keeps the answer for a saved folder, unless the check rests on a denial and not on that answer. */
static int
keep_answer(struct idl_dossier *dossier, struct signing *signing)
{
	idl_buf_free(&dossier->challenge);
	idl_buf_free(&dossier->response);
	if (signing->denied)
		return IDL_OK;
	idl_buf_move(&dossier->response, &signing->response);
	return idl_buf_set(&dossier->challenge, signing->challenge);
}

static int
record(struct idl_context *ctx, struct idl_active_auth_state *active, struct signing *signing, int result)
{
	struct idl_dossier *dossier = &ctx->dossier;
	struct idl_check *check = &dossier->checks[IDL_CHECK_ACTIVE];
	int r = IDL_OK;

	if (result == IDL_OK)
		idl_check_set(check, IDL_PASSED, "the chip holds the %u-bit %s key in DG13 (%s)",
			signing->key.bits, signing->key.curve != NULL ? "ECDSA" : "RSA",
			idl_hash_name(signing->signature->hash));
	else if (result == IDL_ERR_SIGNATURE)
		idl_check_set(check, IDL_FAILED, "%s", idl_explain(&ctx->why, result));
	else if (result != IDL_ERR_UNSUPPORTED)
		return result;
	else if (check->result != IDL_PASSED) /* a bad link does not undo an earlier proof */
		idl_check_set(check, IDL_SKIPPED, "%s", idl_explain(&ctx->why, result));
	if (result != IDL_ERR_UNSUPPORTED)
		r = keep_answer(dossier, signing);
	active->has_run = r == IDL_OK;
	active->unproven_sessions = idl_connection_unproven_sessions(signing->connection);
	active->refused = signing->denied;
	return r;
}

static int
ask_unless_too_slow(struct idl_context *ctx, struct signing *signing)
{
	const struct idl_exchange *too_slow = idl_too_slow(ctx->resume, IDL_SLOW_ACTIVE_AUTHENTICATION);

	if (too_slow != NULL)
		return idl_fail(&ctx->why, IDL_ERR_UNSUPPORTED, "%s", idl_explain_slowness(too_slow).text);
	return idl_retry(ctx, ask, signing);
}

/*
 * After a new session without Chip Authentication, only a new proof shows that this is still the same chip.
 */
static bool
still_holds(const struct idl_active_auth_state *active, const struct idl_connection *connection)
{
	return active->has_run && active->unproven_sessions == idl_connection_unproven_sessions(connection);
}

int
idl_active_auth_run(
	struct idl_context *ctx, struct idl_connection *connection, struct idl_active_auth_state *active)
{
	const struct idl_dossier *dossier = &ctx->dossier;
	uint8_t challenge[IDL_CHALLENGE_LEN];
	struct idl_chip_signature signature = {0};
	struct signing signing = {
		.connection = connection, .challenge = IDL_SPAN(challenge), .signature = &signature};
	int r;

	if (still_holds(active, connection) || dossier->checks[IDL_CHECK_ACTIVE].result == IDL_FAILED)
		return IDL_OK;
	if ((r = idl_active_auth_key(ctx, connection, &signing.key)) != IDL_OK)
		return idl_error_is_external(r) ? r : IDL_OK;
	/*
	 * A challenge of the user's own is meant for a server, which can check no other proof, so it is never
	 * optional.
	 */
	if (ctx->settings->challenge.len > 0)
		signing.challenge = ctx->settings->challenge;
	else
		signing.optional = dossier->chip_key_proven;
	if ((r = idl_random(&ctx->crypto, challenge, sizeof(challenge))) == IDL_OK)
		r = record(ctx, active, &signing, ask_unless_too_slow(ctx, &signing));
	idl_public_key_free(&signing.key);
	idl_buf_free(&signing.response);
	idl_buf_free(&signature.bytes);
	return r;
}

bool
idl_active_auth_was_refused(const struct idl_active_auth_state *active)
{
	return active->refused;
}
