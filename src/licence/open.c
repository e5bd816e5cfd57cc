/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/open.h"

#include "licence/step.h"

/* What the chip says to a read of EF.SOD in the clear, which shows whether it has any access control. */
struct probe {
	bool done;
	int result;
	uint16_t first_sw; /* the answer to the first form; 0 if that is not known */
};

static int
choose_pace_suites(
	struct idl_context *ctx, const struct idl_card_access *card_access, struct idl_pace_choices *choices)
{
	struct idl_security_infos infos;

	idl_security_infos_parse(idl_card_access_bytes(card_access), &infos);
	return idl_pace_choose(&ctx->crypto, &infos, idl_pace_needs_of(ctx), choices);
}

/* Returns IDL_ERR_UNSUPPORTED, with the cause, if PACE cannot be run and BAP may be tried. */
static int
open_with_pace(
	struct idl_context *ctx, struct idl_access_state *access, const struct idl_card_access *card_access)
{
	struct idl_pace_choices choices;
	int r;

	if ((r = choose_pace_suites(ctx, card_access, &choices)) != IDL_OK)
		return r;
	if (choices.count > 0 && ctx->input.string.len == 0)
		return IDL_ERR_LOCKED;
	r = idl_fail(&ctx->why, IDL_ERR_UNSUPPORTED, "PACE cannot be run: %s",
		choices.obstacle != NULL ? choices.obstacle : "EF.CardAccess has no entry for it");
	for (size_t i = 0; i < choices.count; i++) {
		r = idl_access_open(
			ctx, access, (struct idl_access_method){IDL_ACCESS_PACE, choices.best[i]});
		/* The chip has been sent the password, so BAP must not send it again. */
		if (r == IDL_ERR_UNSUPPORTED)
			return idl_fail(&ctx->why, IDL_ERR_REFUSED, "%s", ctx->why.text);
		if (r != IDL_ERR_REFUSED || idl_password_was_accepted(idl_access_password(access)))
			return r;
		r = idl_fail(&ctx->why, IDL_ERR_UNSUPPORTED, "%s", ctx->why.text);
		idl_disconnect(ctx);
	}
	return r;
}

static int
read_without_access(struct idl_context *ctx, enum idl_need need, struct probe *probe)
{
	const struct idl_known_form *known = &ctx->habits.forms.of[IDL_SELECT_EF];
	unsigned int first = known->index;
	struct idl_transfer transfer;
	int r;

	idl_transfer_init(&transfer, &idl_files[IDL_EF_SOD], false, need);
	idl_transfer_fix_size(&transfer, 1);
	r = idl_read_in_the_clear(ctx, IDL_IN_APPLICATION, &transfer);
	*probe = (struct probe){true, r, transfer.select.first_sw};
	if (r == IDL_OK && known->index == first)
		probe->first_sw = IDL_SW_OK;
	if (r == IDL_ERR_LOCKED && transfer.select.index == first)
		probe->first_sw = IDL_SW_DENIED;
	/* A chip that says "locked" has understood the form. Learning that later could cost a session. */
	if (r == IDL_ERR_LOCKED && need == IDL_NEED_PROBE && known->state == IDL_FORM_UNKNOWN)
		idl_guess_form(&ctx->habits.forms, IDL_SELECT_EF, transfer.select.index);
	idl_transfer_free(&transfer);
	return r;
}

/*
 * Goes through every form of SELECT MF, unless the chip shows that the first has led out of the application.
 */
static int
find_card_access(struct idl_context *ctx, struct idl_card_access *card_access, struct idl_atr_info *atr_info,
	struct probe *probe)
{
	uint16_t outside;
	int r;

	if ((r = idl_card_access_find(ctx, card_access, IDL_DEPTH_FIRST_FORM)) != IDL_OK)
		return r;
	if (idl_card_access_is_settled(card_access))
		return IDL_OK;
	if ((r = idl_card_access_ask_for_sod(ctx, card_access, &outside)) != IDL_OK)
		return r;
	if (outside == IDL_SW_NOT_FOUND) {
		/* EF.ATR/INFO is read now, which saves a return to the master file. */
		if ((r = idl_atr_info_read(ctx, atr_info, IDL_NEED_FIRST_LOOK)) != IDL_OK)
			return r;
		r = read_without_access(ctx, IDL_NEED_PROBE, probe);
		if (idl_error_is_external(r))
			return r;
		if (probe->first_sw != 0 && probe->first_sw != outside) {
			idl_card_access_settle_absent(card_access);
			return IDL_OK;
		}
	}
	idl_atr_info_allow_retry(atr_info);
	return idl_card_access_find(ctx, card_access, IDL_DEPTH_EVERY_FORM);
}

/* Returns IDL_ERR_LOCKED unless the chip is open to all. */
static int
open_without_access_control(
	struct idl_context *ctx, struct idl_access_state *access, enum idl_need need, struct probe probe)
{
	bool has_input = ctx->input.string.len > 0;
	int r = probe.done ? probe.result : read_without_access(ctx, need, &probe);

	if (r == IDL_OK && has_input) {
		/* The chip may be open only because an earlier session was never ended. */
		if ((r = idl_reset_card(ctx)) != IDL_OK)
			return r;
		r = read_without_access(ctx, need, &probe);
	} else if (r == IDL_ERR_NOT_FOUND && !has_input) {
		/*
		 * A locked chip may say "not found", but so does an open one that a reset took out of the
		 * application.
		 */
		idl_disconnect(ctx);
		r = read_without_access(ctx, need, &probe);
	}
	if (r == IDL_OK)
		return idl_access_open(ctx, access, (struct idl_access_method){IDL_ACCESS_NONE});
	return idl_error_is_external(r) ? r : IDL_ERR_LOCKED;
}

static int
open_without_pace(struct idl_context *ctx, struct idl_access_state *access, struct probe probe)
{
	int r = open_without_access_control(ctx, access, IDL_NEED_PROBE, probe);

	if (r != IDL_ERR_LOCKED || ctx->input.string.len == 0)
		return r;
	if (ctx->input.can)
		return idl_fail(&ctx->why, IDL_ERR_REJECTED,
			"a CAN works only with PACE; give the MRZ or the input string");
	return idl_access_open(ctx, access, (struct idl_access_method){IDL_ACCESS_BAP});
}

static bool
takes_only_the_can(struct idl_context *ctx, const struct idl_card_access *card_access)
{
	struct idl_pace_choices choices;

	if (ctx->input.can || choose_pace_suites(ctx, card_access, &choices) != IDL_OK || choices.count == 0)
		return false;
	return idl_access_starts_pace(ctx, choices.best[0], IDL_PASSWORD_CAN) &&
		!idl_access_starts_pace(ctx, choices.best[0], IDL_PASSWORD_INPUT_STRING);
}

/* EF.CardAccess comes in the clear, so noise may have hidden the entry that would work. */
static int
open_with_pace_or_reread(
	struct idl_context *ctx, struct idl_access_state *access, struct idl_card_access *card_access)
{
	struct idl_why cause;
	bool changed;
	int r = open_with_pace(ctx, access, card_access);

	if (r != IDL_ERR_UNSUPPORTED)
		return r;
	cause = ctx->why;
	if ((r = idl_card_access_reread(ctx, card_access, &changed)) != IDL_OK)
		return r;
	ctx->why = cause;
	return changed ? open_with_pace(ctx, access, card_access) : IDL_ERR_UNSUPPORTED;
}

/*
 * Whether BAP may have failed because the chip has only PACE. Such a chip answers BAP with 6982 or the like.
 */
static bool
may_lack_bap(const struct idl_context *ctx, const struct idl_password_state *password,
	const struct idl_card_access *card_access, int error)
{
	if (error != IDL_ERR_REJECTED)
		return error == IDL_ERR_UNSUPPORTED || error == IDL_ERR_REFUSED;
	if (idl_card_access_is_found(card_access))
		return false;
	return ctx->input.can || idl_password_rejection(password) == IDL_ABOUT_ACCESS;
}

/* Tries the unusual forms after the usual ones have failed. Returns IDL_ERR_UNSUPPORTED if they fail too. */
static int
open_in_any_form(struct idl_context *ctx, struct idl_access_state *access,
	struct idl_card_access *card_access, int bap_error)
{
	const struct idl_password_state *password = idl_access_password(access);
	int r;

	idl_disconnect(ctx);
	r = open_without_access_control(ctx, access, IDL_NEED_ANY_FORM, (struct probe){0});
	if (r != IDL_ERR_LOCKED)
		return r;
	if (ctx->input.seed || !may_lack_bap(ctx, password, card_access, bap_error) ||
		!idl_password_has_tries_left(password))
		return IDL_ERR_UNSUPPORTED;
	if ((r = idl_card_access_find(ctx, card_access, IDL_DEPTH_EVIDENCE)) != IDL_OK)
		return r;
	return open_with_pace(ctx, access, card_access);
}

/* Chooses the error to report when nothing has opened the chip. pace is all zeros if PACE was not tried. */
static int
explain_failure(struct idl_context *ctx, const struct idl_access_state *access,
	const struct idl_card_access *card_access, const struct idl_why *bap, const struct idl_why *pace)
{
	bool needs_the_can = takes_only_the_can(ctx, card_access);
	int error = bap->error;

	if (idl_card_is_gone(ctx))
		return IDL_ERR_REMOVED;
	if (needs_the_can)
		return idl_fail(&ctx->why, IDL_ERR_REJECTED,
			"the chip takes only its CAN; give that as can:DIGITS (on a Dutch licence, the licence number)");
	if (pace->error == IDL_OK)
		return idl_fail(&ctx->why, error, "%s", bap->text);
	/*
	 * The link is the likelier cause: a reader makes up statuses for a chip that loses power while it
	 * computes.
	 */
	if (idl_access_pace_was_unanswered(access) && error != IDL_ERR_REJECTED)
		error = IDL_ERR_TRANSMIT;
	return idl_fail(&ctx->why, error, "%s; %s", bap->text, pace->text);
}

int
idl_open_chip(struct idl_context *ctx, struct idl_access_state *access, struct idl_card_access *card_access,
	struct idl_atr_info *atr_info)
{
	struct idl_why pace = {0}, bap;
	struct probe probe = {0};
	int r;

	if ((r = find_card_access(ctx, card_access, atr_info, &probe)) != IDL_OK ||
		(r = idl_atr_info_read(ctx, atr_info, IDL_NEED_OPTIONAL)) != IDL_OK)
		return r;
	if (idl_atr_info_lacks_sizes(atr_info))
		idl_findings_add(&ctx->dossier.noted, "buffer_sizes",
			"EF.ATR/INFO states no buffer sizes that allow extended length");
	if (idl_card_access_is_found(card_access) && !ctx->input.seed) {
		if ((r = open_with_pace_or_reread(ctx, access, card_access)) != IDL_ERR_UNSUPPORTED)
			return r;
		pace = ctx->why;
	}
	r = open_without_pace(ctx, access, probe);
	if (r == IDL_OK && pace.error != IDL_OK)
		idl_findings_add(&ctx->dossier.noted, "pace_not_run", "%s", pace.text);
	if (r == IDL_OK || r == IDL_ERR_LOCKED || idl_error_is_external(r))
		return r;
	idl_fail(&bap, r, "%s", idl_explain(&ctx->why, r));
	if ((r = open_in_any_form(ctx, access, card_access, bap.error)) != IDL_ERR_UNSUPPORTED)
		return r;
	return explain_failure(ctx, access, card_access, &bap, &pace);
}
