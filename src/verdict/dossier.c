/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/dossier.h"

#include "pki/signer.h"

void
idl_dossier_init(struct idl_dossier *dossier, const struct idl_crypto *crypto, bool live)
{
	idl_wipe(dossier, sizeof(*dossier));
	dossier->crypto = crypto;
	dossier->live = live;
	dossier->time = time(NULL);
	for (size_t i = 0; i < IDL_CHECK_COUNT; i++)
		idl_check_set(&dossier->checks[i], IDL_SKIPPED, "%s",
			live ? "it was not reached" : "it needs the chip");
}

void
idl_dossier_free(struct idl_dossier *dossier)
{
	for (size_t i = 0; i < IDL_FILE_COUNT; i++)
		idl_buf_free(&dossier->files[i].bytes);
	idl_sod_free(&dossier->sod);
	idl_signed_data_free(&dossier->card_security);
	idl_buf_free(&dossier->challenge);
	idl_buf_free(&dossier->response);
	idl_findings_free(&dossier->noted);
	idl_findings_free(&dossier->findings);
	idl_wipe(dossier, sizeof(*dossier));
}

bool
idl_dossier_lists(const struct idl_dossier *dossier, enum idl_file group)
{
	return (dossier->sod.groups & IDL_BIT(group)) != 0;
}

bool
idl_dossier_has_tried(const struct idl_dossier *dossier, enum idl_file file)
{
	return dossier->files[file].state != IDL_UNREAD || dossier->files[file].failure.error != IDL_OK;
}

/*
 * Sets the check and the state of a signed file from the result of its verification. Only a signature that is
 * shown to be wrong fails, because one that cannot be parsed or checked may be beyond this program.
 */
static int
note_signature(struct idl_dossier *dossier, enum idl_file id, int error, const struct idl_why *why)
{
	struct idl_check *check = &dossier->checks[IDL_CHECK_SIGNATURE];
	const struct idl_signed_data *data = &dossier->sod.wrapper;
	const char *name = idl_files[id].name;
	struct idl_buf signer = {0};
	int r;

	if (id == IDL_EF_CARD_SECURITY) {
		check = &dossier->card_security_check;
		data = &dossier->card_security;
	}
	if (error == IDL_ERR_SIGNATURE) {
		dossier->files[id].state = IDL_MISMATCH;
		idl_check_set(check, IDL_FAILED, "%s: %s", name, idl_explain(why, error));
		return IDL_OK;
	}
	if (error != IDL_OK) {
		dossier->files[id].state = IDL_UNSIGNED;
		idl_check_set(check, IDL_SKIPPED, "%s: %s", name, idl_explain(why, error));
		/* IDL_ERR_NOT_FOUND means that only the signer's certificate is missing. */
		check->unsupported = error != IDL_ERR_NOT_FOUND;
		return error == IDL_ERR_MEMORY ? error : IDL_OK;
	}
	dossier->files[id].state = IDL_VERIFIED;
	idl_add_name(&signer, X509_get_subject_name(data->signer));
	idl_check_set(check, IDL_PASSED, "%s is signed by %s", name, idl_buf_text(&signer));
	r = idl_buf_status(&signer);
	idl_buf_free(&signer);
	return r;
}

static int
check_sod(struct idl_dossier *dossier, struct idl_span bytes)
{
	struct idl_why why = {0};
	int r;

	idl_sod_free(&dossier->sod);
	if ((r = idl_sod_parse(dossier->crypto, bytes, &dossier->sod, &why)) == IDL_OK)
		r = idl_signed_data_verify(dossier->crypto, &dossier->sod.wrapper, NULL, &why);
	return note_signature(dossier, IDL_EF_SOD, r, &why);
}

static int
check_card_security(struct idl_dossier *dossier, struct idl_span bytes)
{
	struct idl_why why = {0};
	int r;

	idl_signed_data_free(&dossier->card_security);
	bytes = idl_span_first(bytes, IDL_MAX_SIGNED_FILE);
	if ((r = idl_signed_data_parse(dossier->crypto, bytes, &dossier->card_security, &why)) == IDL_OK)
		r = idl_signed_data_verify(dossier->crypto, &dossier->card_security, NULL, &why);
	return note_signature(dossier, IDL_EF_CARD_SECURITY, r, &why);
}

static int
check_group(struct idl_dossier *dossier, enum idl_file group, struct idl_dossier_file *file)
{
	enum idl_result signature = dossier->checks[IDL_CHECK_SIGNATURE].result;
	const char *name = idl_files[group].name;
	int r;

	file->state = IDL_UNSIGNED;
	if (group == IDL_DG14)
		idl_wipe(&dossier->infos, sizeof(dossier->infos));
	if (signature == IDL_FAILED) {
		idl_fail(&file->failure, IDL_ERR_FORGED, "%s is under an EF.SOD whose signature fails", name);
		return IDL_OK;
	}
	if (!idl_dossier_lists(dossier, group)) {
		idl_fail(&file->failure, IDL_ERR_FORGED, "%s is not listed in EF.SOD", name);
		return IDL_OK;
	}
	r = idl_sod_check(dossier->crypto, &dossier->sod, group, idl_buf_span(&file->bytes));
	if (r == IDL_ERR_FORGED) {
		file->state = IDL_MISMATCH;
		idl_fail(&file->failure, r, "%s differs from its hash in EF.SOD", name);
		return IDL_OK;
	}
	if (r != IDL_OK)
		return r;
	if (signature == IDL_PASSED)
		file->state = IDL_VERIFIED;
	if (group == IDL_DG14)
		dossier->infos_damaged =
			idl_dg14_parse(idl_buf_span(&file->bytes), &dossier->infos) != IDL_OK;
	return IDL_OK;
}

int
idl_dossier_add(struct idl_dossier *dossier, enum idl_file id, struct idl_buf *bytes)
{
	struct idl_dossier_file *file = &dossier->files[id];
	int r = IDL_OK;

	idl_buf_move(&file->bytes, bytes);
	file->state = IDL_UNSIGNED;
	file->failure.error = IDL_OK;
	file->withheld = false;
	if (id == IDL_EF_SOD)
		r = check_sod(dossier, idl_buf_span(&file->bytes));
	else if (id == IDL_EF_CARD_SECURITY && (dossier->live || dossier->record.has_card_security))
		r = check_card_security(dossier, idl_buf_span(&file->bytes));
	else if (idl_is_group(id))
		r = check_group(dossier, id, file);
	if (r != IDL_OK) {
		idl_buf_free(&file->bytes);
		file->state = IDL_UNREAD;
		file->failure.error = IDL_OK;
	}
	return r;
}

static bool
lacks_signer(const struct idl_signed_data *data, const struct idl_check *check)
{
	return data->cms != NULL && data->signer == NULL && check->result == IDL_SKIPPED;
}

bool
idl_dossier_lacks_signer(const struct idl_dossier *dossier)
{
	return lacks_signer(&dossier->sod.wrapper, &dossier->checks[IDL_CHECK_SIGNATURE]) ||
		lacks_signer(&dossier->card_security, &dossier->card_security_check);
}

static int
find_signer(struct idl_dossier *dossier, const struct idl_trust *trust, enum idl_file id,
	struct idl_signed_data *data)
{
	struct idl_why why = {0};
	STACK_OF(X509) * others;
	int r = idl_trust_signers(dossier->crypto, trust, data->cms, &others);

	if (r != IDL_ERR_MEMORY) {
		r = idl_signed_data_verify(dossier->crypto, data, others, &why);
		r = note_signature(dossier, id, r, &why);
	}
	idl_certificates_free(others);
	return r;
}

int
idl_dossier_find_signers(struct idl_dossier *dossier, const struct idl_trust *trust)
{
	int r = IDL_OK;

	if (lacks_signer(&dossier->card_security, &dossier->card_security_check))
		r = find_signer(dossier, trust, IDL_EF_CARD_SECURITY, &dossier->card_security);
	if (r != IDL_OK || !lacks_signer(&dossier->sod.wrapper, &dossier->checks[IDL_CHECK_SIGNATURE]))
		return r;
	r = find_signer(dossier, trust, IDL_EF_SOD, &dossier->sod.wrapper);
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14 && r == IDL_OK; group++)
		if (dossier->files[group].bytes.len > 0)
			r = check_group(dossier, group, &dossier->files[group]);
	return r;
}

void
idl_dossier_set_error(struct idl_dossier *dossier, enum idl_file id, int error, const char *cause)
{
	struct idl_dossier_file *file = &dossier->files[id];

	idl_fail(&file->failure, error, "%s", cause);
	idl_buf_free(&file->bytes);
	if (error == IDL_ERR_LOCKED)
		file->state = IDL_LOCKED;
	else if (error == IDL_ERR_NOT_FOUND)
		file->state = IDL_MISSING;
	else
		file->state = IDL_UNREAD;
	if (id == IDL_EF_SOD) {
		idl_sod_free(&dossier->sod);
		idl_check_set(&dossier->checks[IDL_CHECK_SIGNATURE], IDL_SKIPPED, "%s", file->failure.text);
	} else if (id == IDL_EF_CARD_SECURITY) {
		idl_check_set(&dossier->card_security_check, IDL_SKIPPED, "%s", file->failure.text);
	} else if (id == IDL_DG14) {
		idl_wipe(&dossier->infos, sizeof(dossier->infos));
	}
}

int
idl_dossier_get(
	const struct idl_dossier *dossier, enum idl_file id, struct idl_span *bytes, struct idl_why *why)
{
	const struct idl_dossier_file *file = &dossier->files[id];

	if (file->failure.error != IDL_OK)
		return idl_fail(why, file->failure.error, "%s", file->failure.text);
	if (file->state == IDL_UNREAD)
		return idl_fail(why, IDL_ERR_NOT_FOUND, "%s was not read", idl_files[id].name);
	*bytes = idl_buf_span(&file->bytes);
	return IDL_OK;
}

bool
idl_dossier_content(const struct idl_dossier *dossier, enum idl_file file, struct idl_span *content)
{
	struct idl_span bytes = IDL_EMPTY;
	struct idl_why ignored;

	return idl_dossier_get(dossier, file, &bytes, &ignored) == IDL_OK &&
		idl_file_content(file, bytes, content);
}

bool
idl_dossier_image(const struct idl_dossier *dossier, enum idl_file group, struct idl_image *image)
{
	struct idl_span content;

	return idl_dossier_content(dossier, group, &content) &&
		idl_group_image(group, idl_buf_span(&dossier->files[group].bytes), image);
}

bool
idl_dossier_has_usable_image(const struct idl_dossier *dossier, enum idl_file group)
{
	struct idl_image image = {0};

	return idl_dossier_image(dossier, group, &image) && image.within_limits;
}

enum idl_file
idl_dossier_portrait_group(const struct idl_dossier *dossier)
{
	if (!idl_dossier_lists(dossier, IDL_DG6))
		return IDL_DG4;
	if (!idl_dossier_lists(dossier, IDL_DG4))
		return IDL_DG6;
	if (idl_dossier_has_tried(dossier, IDL_DG4) && !idl_dossier_has_usable_image(dossier, IDL_DG4))
		return IDL_DG6;
	return IDL_DG4;
}
