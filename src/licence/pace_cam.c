/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/pace_cam.h"

#include "licence/link_test.h"

struct proof {
	const struct idl_access_state *access;
	struct idl_link_test link_test;
};

static int
switch_to_pace_cam(struct idl_context *ctx, struct idl_access_state *access)
{
	struct idl_check *check = &ctx->dossier.checks[IDL_CHECK_CHIP];
	struct idl_access_method before = idl_access_method_of(access);
	struct idl_pace_needs needs = {idl_pace_needs_of(ctx).room, .with_proof = true};
	struct idl_pace_choices choices;
	int r;

	if ((r = idl_pace_choose(&ctx->crypto, &ctx->dossier.infos, needs, &choices)) != IDL_OK)
		return r;
	if (choices.count == 0 || ctx->input.string.len == 0 || ctx->input.seed) {
		idl_check_set_unsupported(check, "the PACE-CAM that DG14 announces cannot be run: %s",
			choices.count == 0 ? choices.obstacle : "there is no input string");
		return IDL_OK;
	}
	idl_disconnect(ctx);
	r = idl_access_open(ctx, access, (struct idl_access_method){IDL_ACCESS_PACE, choices.best[0]});
	if (r == IDL_OK || idl_error_is_external(r))
		return r;
	idl_check_set(check, IDL_SKIPPED, "the chip does not run the PACE-CAM that DG14 announces: %s",
		idl_explain(&ctx->why, r));
	idl_disconnect(ctx);
	return idl_access_open(ctx, access, before);
}

/*
 * A file that lacks its signer's certificate is usable too, since a later verifier may have that certificate.
 */
static bool
has_usable_card_security(const struct idl_dossier *dossier)
{
	return dossier->card_security.cms != NULL && dossier->card_security_check.result != IDL_FAILED;
}

/*
 * A key in DG14 that does not fit the proof may be meant for Chip Authentication. So the proof counts as
 * wrong only if it fits no key in EF.CardSecurity either.
 */
static int
verify_proof(struct idl_context *ctx, const struct idl_access_state *access)
{
	const struct idl_pace_result *result = idl_access_pace_result(access);
	struct idl_pace_choice choice = idl_access_method_of(access).pace;
	struct idl_dossier *dossier = &ctx->dossier;
	struct idl_security_infos infos;
	int r = idl_pace_check_proof(&ctx->crypto, &choice, result, &dossier->infos);

	dossier->chip_key_proven = r == IDL_OK;
	if (r == IDL_OK || idl_error_is_external(r))
		return r;
	idl_security_infos_parse(
		has_usable_card_security(dossier) ? dossier->card_security.content : IDL_EMPTY, &infos);
	return idl_pace_check_proof(&ctx->crypto, &choice, result, &infos);
}

/* No MAC covers the proof, so a wrong one fails the check only if the link test rules out noise. */
static int
handle_wrong_proof(struct idl_context *ctx, struct idl_link_test *link_test)
{
	struct idl_check *check = &ctx->dossier.checks[IDL_CHECK_CHIP];
	enum idl_link_test_result result = idl_link_test_count_miss(ctx, link_test);

	if (result == IDL_UNDECIDED)
		return idl_fail(
			&ctx->why, IDL_ERR_AGAIN, "the proof of Chip Authentication Mapping does not verify");
	if (result == IDL_SIGNIFICANT)
		idl_check_set(check, IDL_FAILED,
			"the proof of Chip Authentication Mapping fits no key in EF.CardSecurity");
	else
		idl_check_set(check, IDL_SKIPPED,
			"the link is too bad to judge the proof of Chip Authentication Mapping");
	return IDL_OK;
}

static int
check_proof(struct idl_context *ctx, void *arg)
{
	struct idl_dossier *dossier = &ctx->dossier;
	struct idl_check *check = &dossier->checks[IDL_CHECK_CHIP];
	struct proof *proof = arg;
	int r;

	if ((r = idl_link_test_run(ctx, &proof->link_test)) != IDL_OK)
		return r;
	r = verify_proof(ctx, proof->access);
	if (idl_error_is_external(r))
		return r;
	if (r == IDL_OK)
		idl_check_set(check, IDL_PASSED, "Chip Authentication Mapping, with a key that EF.SOD %s",
			dossier->chip_key_proven ? "covers" : "does not cover");
	else if (r == IDL_ERR_NOT_FOUND)
		idl_check_set(check, IDL_SKIPPED,
			"the key for Chip Authentication Mapping is not to be had: %s",
			has_usable_card_security(dossier) ? "EF.CardSecurity has none that can be used"
							  : dossier->card_security_check.reason);
	else
		return handle_wrong_proof(ctx, &proof->link_test);
	return IDL_OK;
}

int
idl_pace_cam_run(struct idl_context *ctx, struct idl_connection *connection, struct idl_roots *roots)
{
	struct idl_access_state *access = &connection->access;
	bool needs_pace_cam =
		idl_offers_pace_cam(&ctx->dossier.infos) && !idl_chip_auth_is_announced(&connection->chip);
	struct proof proof = {access};
	int r;

	if (needs_pace_cam && !idl_access_uses_pace_cam(access)) {
		if ((r = switch_to_pace_cam(ctx, access)) != IDL_OK)
			return r;
	}
	if (!idl_access_uses_pace_cam(access))
		return IDL_OK;
	if ((r = idl_roots_find_signers(ctx, roots)) != IDL_OK)
		return r;
	return idl_retry_connected(ctx, connection, check_proof, &proof);
}
