/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/fetch.h"

#include "licence/connect.h"
#include "licence/terminal_proof.h"

#define MAX_PLAIN_READS 4

static int
resume_transfer(struct idl_licence *licence, void *transfer)
{
	int r = idl_connect(licence);

	return r != IDL_OK ? r : idl_run_transfer(licence, transfer);
}

static int
fetch_once(struct idl_licence *licence, enum idl_file file)
{
	struct idl_dossier *dossier = &licence->login.dossier;
	struct idl_transfer transfer;
	int r;

	idl_transfer_init(&transfer, &idl_files[file], false);
	if ((r = idl_persist(licence, resume_transfer, &transfer)) == IDL_OK) {
		r = idl_dossier_add(dossier, file, &transfer.bytes);
	} else if (!idl_is_mishap(r)) {
		if (r == IDL_ERR_LOCKED && idl_is_group(file) && file < IDL_DG12)
			idl_explain_lock(licence, file);
		idl_dossier_lack(dossier, file, r, idl_explain(&licence->why, r));
		r = IDL_OK;
	}
	idl_transfer_free(&transfer);
	return r;
}

/*
 * Without secure messaging, noise looks like forgery until a file has come the same way twice. In
 * EF.SOD it may hit the certificate, where it would show only as an unknown signer.
 */
static int
fetch_until_stable(struct idl_licence *licence, enum idl_file id)
{
	struct idl_buf *bytes = &licence->login.dossier.files[id].bytes, previous = {0};
	int r, reads = 1;

	do {
		idl_licence_regained(licence, false); /* an unseen reset may have left the application */
		idl_buf_move(&previous, bytes);
		r = fetch_once(licence, id);
	} while (r == IDL_OK && ++reads < MAX_PLAIN_READS &&
		!idl_span_equal(idl_buf_span(&previous), idl_buf_span(bytes)));
	idl_buf_free(&previous);
	return r;
}

int
idl_fetch(struct idl_licence *licence, enum idl_file id)
{
	struct idl_dossier *dossier = &licence->login.dossier;
	const struct idl_dossier_file *file = &dossier->files[id];
	const struct idl_profile *profile;
	int r;

	if (idl_dossier_has_tried(dossier, id) || idl_in_master_file(id) ||
		(idl_is_group(id) && !idl_dossier_lists(dossier, id)))
		return IDL_OK;
	if ((r = fetch_once(licence, id)) != IDL_OK)
		return r;
	if (dossier->access == IDL_ACCESS_NONE && (id == IDL_EF_SOD || file->trouble.error != IDL_OK))
		r = fetch_until_stable(licence, id);
	if (r == IDL_OK && id == IDL_DG1 &&
		(profile = idl_dossier_profile(dossier, licence->profiles)) != NULL)
		idl_quirks_limit_reads(&licence->quirks, profile->max_read);
	return r;
}
