/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/fetch.h"

#include "licence/chance.h"
#include "licence/connect.h"
#include "licence/terminal_proof.h"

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
		if (idl_may_hide_terminal_proof(licence) &&
			(r = idl_persist(licence, seek_trust_points, NULL)) != IDL_OK)
			return r;
		idl_explain_lock(licence, file);
	}
	idl_dossier_lack(dossier, file, error, idl_explain(&licence->why, error));
	dossier->files[file].withheld = withheld;
	return IDL_OK;
}

static int
fetch_once(struct idl_licence *licence, enum idl_file file, bool *in_the_clear)
{
	struct idl_transfer transfer;
	int r;

	idl_transfer_init(&transfer, &idl_files[file], false);
	transfer.read.patient = true;
	r = idl_persist(licence, resume_transfer, &transfer);
	*in_the_clear = transfer.in_the_clear ||
		(licence->login.dossier.access == IDL_ACCESS_NONE && !licence->login.chip.due);
	/* Of a file that ends before its stated length, the hash tells whether the issuer wrote it so. */
	if (r == IDL_OK || (r == IDL_ERR_MALFORMED && transfer.refused && transfer.bytes.len > 0))
		r = idl_dossier_add(&licence->login.dossier, file, &transfer.bytes);
	else if (!idl_is_mishap(r))
		r = note_lack(licence, file, r, transfer.refused);
	idl_transfer_free(&transfer);
	return r;
}

static int
test_link(struct idl_licence *licence, void *suspicion)
{
	int r = idl_connect(licence);

	return r != IDL_OK ? r : idl_test_link(licence, suspicion);
}

/*
 * Without secure messaging, noise looks like forgery. So a file that is not as signed has to come the
 * same way beyond chance. In EF.SOD noise may hit the certificate, where it would show only as an
 * unknown signer, so that file is always read twice.
 */
static int
fetch_until_stable(struct idl_licence *licence, enum idl_file id)
{
	struct idl_dossier_file *file = &licence->login.dossier.files[id];
	enum idl_weight weight = IDL_UNDECIDED;
	struct idl_suspicion suspicion = {0};
	struct idl_buf previous = {0};
	bool settled = false, in_the_clear;
	int r = IDL_OK;

	for (int reads = 1; reads < MAX_PLAIN_READS && r == IDL_OK && !settled && weight != IDL_HOPELESS;
		reads++) {
		idl_licence_regained(licence, false); /* an unseen reset may have left the application */
		if ((r = idl_buf_set(&previous, idl_buf_span(&file->bytes))) != IDL_OK ||
			(r = idl_persist(licence, test_link, &suspicion)) != IDL_OK ||
			(r = fetch_once(licence, id, &in_the_clear)) != IDL_OK)
			break;
		if (!idl_span_equal(idl_buf_span(&previous), idl_buf_span(&file->bytes)))
			suspicion = (struct idl_suspicion){0};
		else
			settled = file->state != IDL_MISMATCH ||
				(weight = idl_count_miss(licence, &suspicion)) == IDL_BEYOND_CHANCE;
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

int
idl_fetch(struct idl_licence *licence, enum idl_file id)
{
	struct idl_dossier *dossier = &licence->login.dossier;
	const struct idl_profile *profile;
	bool in_the_clear;
	int r;

	if (idl_dossier_has_tried(dossier, id) || idl_in_master_file(id) ||
		(idl_is_group(id) && !idl_dossier_lists(dossier, id)))
		return IDL_OK;
	if ((r = fetch_once(licence, id, &in_the_clear)) != IDL_OK)
		return r;
	if (in_the_clear && (id == IDL_EF_SOD || dossier->files[id].trouble.error != IDL_OK))
		r = fetch_until_stable(licence, id);
	if (r == IDL_OK && id == IDL_DG1 &&
		(profile = idl_dossier_profile(dossier, licence->profiles)) != NULL)
		idl_quirks_limit_reads(&licence->quirks, profile->max_read);
	return r;
}
