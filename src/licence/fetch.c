/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/fetch.h"

#include "licence/connect.h"
#include "licence/link_test.h"

#define MAX_PLAIN_READS 48

static int
resume_transfer(struct idl_licence *licence, void *transfer)
{
	int r = idl_connect(licence);

	return r != IDL_OK ? r : idl_run_transfer(licence, transfer);
}

static int
seek_trust_points(struct idl_licence *licence, void *unused)
{
	int r = idl_connect(licence);

	(void)unused;
	return r != IDL_OK ? r : idl_read_trust_points(licence);
}

static int
note_lack(struct idl_licence *licence, enum idl_file file, int error, bool withheld)
{
	struct idl_dossier *dossier = &licence->login.dossier;
	int r;

	if (error == IDL_ERR_LOCKED && idl_is_group(file) && file < IDL_DG12) {
		if (idl_terminal_auth_may_be_unannounced(licence) &&
			(r = idl_retry(licence, seek_trust_points, NULL)) != IDL_OK)
			return r;
		idl_explain_lock(licence, file);
	}
	idl_dossier_lack(dossier, file, error, idl_explain(&licence->why, error));
	dossier->files[file].withheld = withheld;
	return IDL_OK;
}

/* Reads on from where a card that slipped off was, if this is that card. */
static int
run_resumed(struct idl_licence *licence, enum idl_file file, struct idl_transfer *transfer)
{
	struct idl_resume *resume = licence->resume;
	struct idl_transfer fresh = *transfer;
	int r;

	idl_resume_restore(resume, file, transfer);
	r = idl_retry(licence, resume_transfer, transfer);
	if (file == IDL_EF_SOD && !idl_error_is_external(r) &&
		!idl_resume_matches_sod(resume, r == IDL_OK ? idl_buf_span(&transfer->bytes) : IDL_EMPTY)) {
		idl_transfer_free(transfer);
		*transfer = fresh;
		r = idl_retry(licence, resume_transfer, transfer);
	}
	if (r == IDL_OK || (idl_error_is_external(r) && file != IDL_EF_SOD))
		idl_resume_save(resume, file, idl_buf_span(&transfer->bytes));
	return r;
}

/* Only EF.COM is in no signed list. A lock is to be expected where EACv1 or EAP may cover a group. */
static enum idl_need
need_for(const struct idl_licence *licence, enum idl_file file)
{
	const struct idl_security_infos *infos = &licence->login.dossier.infos;

	if (file == IDL_EF_COM)
		return IDL_NEED_OPTIONAL;
	if ((idl_groups_without_right(licence) & IDL_BIT(file)) != 0)
		return IDL_NEED_PROTECTED;
	if (file == IDL_DG7 || file == IDL_DG8)
		return IDL_NEED_LOCKABLE;
	if (file >= IDL_DG2 && file <= IDL_DG11 && (infos->eap || infos->terminal_authentication))
		return IDL_NEED_LOCKABLE;
	return IDL_NEED_REQUIRED;
}

/*
 * A file may end before its stated length. A group is kept only where its hash shows that the issuer wrote it
 * so, since a refusal to give the rest is no evidence. The other files are kept for their decoders to judge.
 */
static bool
is_kept_in_part(const struct idl_dossier *dossier, enum idl_file file, const struct idl_buf *bytes, int error)
{
	if (bytes->len == 0 || idl_error_is_external(error))
		return false;
	if (!idl_is_group(file))
		return error == IDL_ERR_MALFORMED;
	return idl_sod_check(dossier->crypto, &dossier->sod, file, idl_buf_span(bytes)) == IDL_OK;
}

static int
fetch_once(struct idl_licence *licence, enum idl_file file, bool first, bool *unconfirmed)
{
	struct idl_dossier *dossier = &licence->login.dossier;
	struct idl_transfer transfer;
	int r;

	idl_transfer_init(&transfer, &idl_files[file], false, need_for(licence, file));
	if (first && licence->resume != NULL)
		r = run_resumed(licence, file, &transfer);
	else
		r = idl_retry(licence, resume_transfer, &transfer);
	*unconfirmed =
		transfer.unconfirmed || (dossier->access == IDL_ACCESS_NONE && !licence->login.chip.due);
	if (r == IDL_OK || is_kept_in_part(dossier, file, &transfer.bytes, r))
		r = idl_dossier_add(dossier, file, &transfer.bytes);
	else if (!idl_error_is_external(r))
		r = note_lack(licence, file, r, transfer.withheld);
	idl_transfer_free(&transfer);
	return r;
}

static int
test_link(struct idl_licence *licence, void *link_test)
{
	int r = idl_connect(licence);

	return r != IDL_OK ? r : idl_link_test_run(licence, link_test);
}

/*
 * Without a MAC, or under a warning, damage looks like forgery. So a file that is not as signed has to come
 * the same way and noise cannot explain that. In EF.SOD noise may hit the certificate, where it would show
 * only as an unknown signer, so that file is always read twice.
 */
static int
fetch_until_stable(struct idl_licence *licence, enum idl_file id)
{
	struct idl_dossier_file *file = &licence->login.dossier.files[id];
	enum idl_link_test_result weight = IDL_UNDECIDED;
	struct idl_link_test link_test = {0};
	struct idl_buf previous = {0};
	bool settled = false, unconfirmed;
	int r = IDL_OK;

	for (int reads = 1; reads < MAX_PLAIN_READS && r == IDL_OK && !settled && weight != IDL_LINK_TOO_BAD;
		reads++) {
		idl_licence_reacquired(licence, false); /* an unseen reset may have left the application */
		if ((r = idl_buf_set(&previous, idl_buf_span(&file->bytes))) != IDL_OK ||
			(r = idl_retry(licence, test_link, &link_test)) != IDL_OK ||
			(r = fetch_once(licence, id, false, &unconfirmed)) != IDL_OK)
			break;
		if (!idl_span_equal(idl_buf_span(&previous), idl_buf_span(&file->bytes)))
			link_test = (struct idl_link_test){0};
		else
			settled = file->state != IDL_MISMATCH ||
				(weight = idl_link_test_count_miss(licence, &link_test)) == IDL_SIGNIFICANT;
		settled |= id != IDL_EF_SOD && file->trouble.error == IDL_OK;
	}
	idl_buf_free(&previous);
	if (licence->gone)
		return r;
	if (!settled && file->state == IDL_MISMATCH) {
		struct idl_why why;

		idl_fail(&why, IDL_ERR_TRANSMIT, "%s does not come through the link the same way each time",
			idl_files[id].name);
		idl_dossier_lack(&licence->login.dossier, id, why.error, why.text);
	}
	return r;
}

static bool
needs_second_reading(const struct idl_licence *licence, enum idl_file id)
{
	const struct idl_dossier_file *file = &licence->login.dossier.files[id];
	bool came_twice = licence->resume != NULL && licence->resume->same_sod;

	if (file->state == IDL_MISMATCH || file->trouble.error != IDL_OK)
		return true;
	return id == IDL_EF_SOD && !came_twice && !idl_sm_active(&licence->channel.sm);
}

static void
notice_dg1(struct idl_licence *licence)
{
	const struct idl_dossier *dossier = &licence->login.dossier;
	const struct idl_profile *profile = idl_dossier_profile(dossier, licence->profiles);
	/* A restored one was told of before, and may yet turn out to be another card's. */
	bool restored = licence->resume != NULL && (licence->resume->restored & IDL_BIT(IDL_DG1)) != 0;

	if (profile != NULL)
		idl_lengths_limit_reads(&licence->habits.lengths, profile->max_read);
	if (licence->observer.holder != NULL && dossier->files[IDL_DG1].state == IDL_VERIFIED && !restored)
		licence->observer.holder(licence->observer.arg, dossier);
}

int
idl_fetch(struct idl_licence *licence, enum idl_file id)
{
	struct idl_dossier *dossier = &licence->login.dossier;
	bool unconfirmed;
	int r;

	if (idl_dossier_has_tried(dossier, id) || idl_in_master_file(id) ||
		(idl_is_group(id) && !idl_dossier_lists(dossier, id)))
		return IDL_OK;
	if ((r = fetch_once(licence, id, true, &unconfirmed)) != IDL_OK)
		return r;
	if (unconfirmed && needs_second_reading(licence, id))
		r = fetch_until_stable(licence, id);
	if (r == IDL_OK && licence->resume != NULL && (id == IDL_EF_SOD || id == IDL_DG14))
		licence->resume->has_key |= idl_dossier_lists(dossier, IDL_DG13) ||
			dossier->infos.has_chip_key || dossier->infos.eap;
	if (r == IDL_OK && id == IDL_DG1)
		notice_dg1(licence);
	return r;
}
