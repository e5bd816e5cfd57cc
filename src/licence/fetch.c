/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/fetch.h"

#include "licence/link_test.h"

#define MAX_PLAIN_READS 48

static int
read_step(struct idl_context *ctx, void *transfer)
{
	return idl_run_transfer(ctx, transfer);
}

static int
trust_points_step(struct idl_context *ctx, void *terminal)
{
	return idl_read_trust_points(ctx, terminal);
}

static int
link_test_step(struct idl_context *ctx, void *link_test)
{
	return idl_link_test_run(ctx, link_test);
}

/* A chip may have Terminal Authentication although DG14 does not say so. Its EF.CVCA then shows it. */
static int
explain_lock(struct idl_context *ctx, struct idl_connection *connection, enum idl_file group)
{
	int r;

	if (idl_chip_auth_is_due(&connection->chip) && !idl_terminal_auth_is_offered(&ctx->dossier)) {
		if ((r = idl_retry_connected(ctx, connection, trust_points_step, &connection->terminal)) !=
			IDL_OK)
			return r;
	}
	idl_explain_lock(ctx, &connection->terminal, group);
	return IDL_OK;
}

static int
record_absence(struct idl_context *ctx, struct idl_connection *connection, enum idl_file id, int error,
	bool withheld)
{
	int r;

	if (error == IDL_ERR_LOCKED && idl_is_group(id) && id < IDL_DG12) {
		if ((r = explain_lock(ctx, connection, id)) != IDL_OK)
			return r;
	}
	idl_dossier_set_error(&ctx->dossier, id, error, idl_explain(&ctx->why, error));
	ctx->dossier.files[id].withheld = withheld;
	return IDL_OK;
}

/* Goes on from where a card that slipped off was. EF.SOD comes first, and shows whether this is that card. */
static int
read_resumed(struct idl_context *ctx, struct idl_connection *connection, enum idl_file id,
	struct idl_transfer *transfer)
{
	struct idl_resume *resume = ctx->resume;
	struct idl_transfer fresh = *transfer;
	int r;

	idl_resume_restore(resume, id, transfer);
	r = idl_retry_connected(ctx, connection, read_step, transfer);
	if (id == IDL_EF_SOD && !idl_error_is_external(r)) {
		struct idl_span sod = r == IDL_OK ? idl_buf_span(&transfer->bytes) : IDL_EMPTY;

		if (!idl_resume_check_sod(resume, sod)) {
			idl_transfer_free(transfer);
			*transfer = fresh;
			r = idl_retry_connected(ctx, connection, read_step, transfer);
		}
	}
	if (r == IDL_OK || (idl_error_is_external(r) && id != IDL_EF_SOD))
		idl_resume_save(resume, id, idl_buf_span(&transfer->bytes));
	return r;
}

/* Only EF.COM is in no signed list. A lock is to be expected where EACv1 or EAP may cover a group. */
static enum idl_need
need_for(const struct idl_context *ctx, const struct idl_connection *connection, enum idl_file id)
{
	const struct idl_security_infos *infos = &ctx->dossier.infos;

	if (id == IDL_EF_COM)
		return IDL_NEED_OPTIONAL;
	if ((idl_groups_without_right(ctx, &connection->terminal) & IDL_BIT(id)) != 0)
		return IDL_NEED_PROTECTED;
	if (id == IDL_DG7 || id == IDL_DG8)
		return IDL_NEED_LOCKABLE;
	if (id >= IDL_DG2 && id <= IDL_DG11 && (infos->eap || infos->terminal_authentication))
		return IDL_NEED_LOCKABLE;
	return IDL_NEED_REQUIRED;
}

/*
 * A file may end before its stated length. Such a group is kept only if its hash shows that the issuer wrote
 * it so, since a refusal to give the rest is no evidence. The other files are kept for their decoders to
 * judge.
 */
static bool
is_kept_in_part(const struct idl_dossier *dossier, enum idl_file id, const struct idl_buf *bytes, int error)
{
	if (bytes->len == 0 || idl_error_is_external(error))
		return false;
	if (!idl_is_group(id))
		return error == IDL_ERR_MALFORMED;
	return idl_sod_check(dossier->crypto, &dossier->sod, id, idl_buf_span(bytes)) == IDL_OK;
}

/* Sets *unconfirmed if noise may have changed the bytes without our notice. */
static int
fetch_once(struct idl_context *ctx, struct idl_connection *connection, enum idl_file id, bool first,
	bool *unconfirmed)
{
	struct idl_transfer transfer;
	int r;

	idl_transfer_init(&transfer, &idl_files[id], false, need_for(ctx, connection, id));
	if (first && ctx->resume != NULL)
		r = read_resumed(ctx, connection, id, &transfer);
	else
		r = idl_retry_connected(ctx, connection, read_step, &transfer);
	*unconfirmed = transfer.unconfirmed || !idl_connection_is_secure(ctx, connection);
	if (r == IDL_OK || is_kept_in_part(&ctx->dossier, id, &transfer.bytes, r))
		r = idl_dossier_add(&ctx->dossier, id, &transfer.bytes);
	else if (!idl_error_is_external(r))
		r = record_absence(ctx, connection, id, r, transfer.withheld);
	idl_transfer_free(&transfer);
	return r;
}

/* Makes the link test that is due, reads the file once more, and tells whether it came the same way. */
static int
fetch_again(struct idl_context *ctx, struct idl_connection *connection, enum idl_file id,
	struct idl_link_test *link_test, bool *same)
{
	const struct idl_buf *bytes = &ctx->dossier.files[id].bytes;
	struct idl_buf previous = {0};
	bool unconfirmed;
	int r;

	/* In the clear, a reset that nobody reported may have taken the chip out of the application. */
	idl_session_reacquired(ctx, false);
	if ((r = idl_buf_set(&previous, idl_buf_span(bytes))) == IDL_OK &&
		(r = idl_retry_connected(ctx, connection, link_test_step, link_test)) == IDL_OK)
		r = fetch_once(ctx, connection, id, false, &unconfirmed);
	*same = idl_span_equal(idl_buf_span(&previous), idl_buf_span(bytes));
	idl_buf_free(&previous);
	return r;
}

/*
 * Whether noise in this file could change the verdict although no hash shows it. In EF.SOD it may hit the
 * certificate, and show only as an unknown signer. In EF.COM it may hit the cipher of EAP, under which a
 * genuine chip would be as silent as a clone.
 */
static bool
hides_noise(const struct idl_context *ctx, enum idl_file id)
{
	return id == IDL_EF_SOD || (id == IDL_EF_COM && ctx->dossier.infos.eap);
}

/*
 * Without a MAC, or under a warning, damage looks like forgery. So a file that is not as signed counts
 * against the licence only if it comes the same way so often that noise cannot explain it. A file that hides
 * noise has to come the same way twice in any case.
 */
static int
fetch_until_stable(struct idl_context *ctx, struct idl_connection *connection, enum idl_file id)
{
	const struct idl_dossier_file *file = &ctx->dossier.files[id];
	enum idl_link_test_result result = IDL_UNDECIDED;
	struct idl_link_test link_test = {0};
	int r = IDL_OK;

	for (int reads = 1; reads < MAX_PLAIN_READS && result == IDL_UNDECIDED; reads++) {
		bool same;

		if ((r = fetch_again(ctx, connection, id, &link_test, &same)) != IDL_OK)
			break;
		if (same && file->state != IDL_MISMATCH)
			return IDL_OK;
		if (same)
			result = idl_link_test_count_miss(ctx, &link_test);
		else
			link_test = (struct idl_link_test){0};
		if (!hides_noise(ctx, id) && file->failure.error == IDL_OK)
			return IDL_OK;
	}
	if (result != IDL_SIGNIFICANT && file->state == IDL_MISMATCH) {
		struct idl_why why;

		idl_fail(&why, IDL_ERR_TRANSMIT, "%s does not come through the link the same way each time",
			idl_files[id].name);
		idl_dossier_set_error(&ctx->dossier, id, why.error, why.text);
	}
	return r;
}

static bool
needs_second_reading(const struct idl_context *ctx, enum idl_file id)
{
	const struct idl_dossier_file *file = &ctx->dossier.files[id];

	if (file->state == IDL_MISMATCH || file->failure.error != IDL_OK)
		return true;
	if (id == IDL_EF_SOD && idl_resume_has_same_sod(ctx->resume))
		return false;
	return hides_noise(ctx, id) && !idl_sm_active(&ctx->channel.sm);
}

/* DG1 names the issuer, whose profile may limit the reads, and the holder, whom the caller may show early. */
static void
act_on_dg1(struct idl_context *ctx)
{
	const struct idl_dossier *dossier = &ctx->dossier;
	const struct idl_profile *profile = idl_dossier_profile(dossier, ctx->profiles);

	if (profile != NULL)
		idl_lengths_limit_reads(&ctx->habits.lengths, profile->max_read);
	/*
	 * The caller was told of a restored DG1 when it first came, and it may yet turn out to be another
	 * card's.
	 */
	if (idl_resume_has_restored(ctx->resume, IDL_DG1))
		return;
	if (ctx->observer.holder != NULL && dossier->files[IDL_DG1].state == IDL_VERIFIED)
		ctx->observer.holder(ctx->observer.arg, dossier);
}

int
idl_fetch(struct idl_context *ctx, struct idl_connection *connection, enum idl_file id)
{
	const struct idl_dossier *dossier = &ctx->dossier;
	bool unconfirmed;
	int r;

	if (idl_dossier_has_tried(dossier, id) || idl_in_master_file(id))
		return IDL_OK;
	if (idl_is_group(id) && !idl_dossier_lists(dossier, id))
		return IDL_OK;
	if ((r = fetch_once(ctx, connection, id, true, &unconfirmed)) != IDL_OK)
		return r;
	if (unconfirmed && needs_second_reading(ctx, id)) {
		if ((r = fetch_until_stable(ctx, connection, id)) != IDL_OK)
			return r;
	}
	if (ctx->resume != NULL && (id == IDL_EF_SOD || id == IDL_DG14))
		idl_resume_note_keys(ctx->resume, dossier);
	if (id == IDL_DG1)
		act_on_dg1(ctx);
	return IDL_OK;
}
