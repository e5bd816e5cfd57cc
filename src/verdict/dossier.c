/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/dossier.h"

#include <stdarg.h>
#include <stdio.h>

void
idl_dossier_init(struct idl_dossier *dossier, const struct idl_crypto *crypto, bool live)
{
	idl_wipe(dossier, sizeof(*dossier));
	dossier->crypto = crypto;
	dossier->live = live;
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
	idl_list_free(&dossier->warnings);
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
	return dossier->files[file].state != IDL_UNREAD || dossier->files[file].trouble.error != IDL_OK;
}

static int
check_sod(struct idl_dossier *dossier, struct idl_dossier_file *file)
{
	struct idl_check *check = &dossier->checks[IDL_CHECK_SIGNATURE];
	struct idl_buf signer = {0};
	struct idl_why why = {0};
	int r;

	idl_sod_free(&dossier->sod);
	if ((r = idl_sod_parse(dossier->crypto, idl_buf_span(&file->bytes), &dossier->sod, &why)) == IDL_OK)
		r = idl_signed_data_verify(&dossier->sod.wrapper, &why);
	if (r != IDL_OK) {
		file->state = r == IDL_ERR_NOT_FOUND ? IDL_UNSIGNED : IDL_MISMATCH;
		idl_check_set(check, r == IDL_ERR_NOT_FOUND ? IDL_SKIPPED : IDL_FAILED, "EF.SOD: %s",
			idl_explain(&why, r));
		return r == IDL_ERR_MEMORY ? r : IDL_OK;
	}
	file->state = IDL_VERIFIED;
	idl_add_name(&signer, X509_get_subject_name(dossier->sod.wrapper.signer));
	idl_check_set(check, IDL_PASSED, "EF.SOD is signed by %s", idl_buf_text(&signer));
	r = idl_buf_status(&signer);
	idl_buf_free(&signer);
	return r;
}

static int
check_group(struct idl_dossier *dossier, enum idl_file group, struct idl_dossier_file *file)
{
	enum idl_result signature = dossier->checks[IDL_CHECK_SIGNATURE].result;
	const char *name = idl_files[group].name;
	int r;

	if (signature == IDL_FAILED) {
		idl_fail(&file->trouble, IDL_ERR_FORGED, "%s is under an EF.SOD whose signature fails", name);
		return IDL_OK;
	}
	if (!idl_dossier_lists(dossier, group)) {
		idl_fail(&file->trouble, IDL_ERR_FORGED, "%s is not listed in EF.SOD", name);
		return IDL_OK;
	}
	if ((r = idl_sod_check(dossier->crypto, &dossier->sod, group, idl_buf_span(&file->bytes))) !=
		IDL_OK) {
		file->state = IDL_MISMATCH;
		idl_fail(&file->trouble, IDL_ERR_FORGED, "%s differs from its hash in EF.SOD", name);
		return r == IDL_ERR_FORGED ? IDL_OK : r;
	}
	if (signature == IDL_PASSED)
		file->state = IDL_VERIFIED;
	/* Signed but not understood: it may hold a key that the chip is not asked to prove. */
	if (group == IDL_DG14 && idl_dg14_parse(idl_buf_span(&file->bytes), &dossier->infos) != IDL_OK)
		dossier->proof_owed = true;
	return IDL_OK;
}

int
idl_dossier_add(struct idl_dossier *dossier, enum idl_file id, struct idl_buf *bytes)
{
	struct idl_dossier_file *file = &dossier->files[id];
	int r = IDL_OK;

	idl_buf_move(&file->bytes, bytes);
	file->state = IDL_UNSIGNED;
	file->trouble.error = IDL_OK;
	if (id == IDL_EF_SOD)
		r = check_sod(dossier, file);
	else if (idl_is_group(id))
		r = check_group(dossier, id, file);
	if (r != IDL_OK) {
		idl_buf_free(&file->bytes);
		file->state = IDL_UNREAD;
		file->trouble.error = IDL_OK;
	}
	return r;
}

void
idl_dossier_lack(struct idl_dossier *dossier, enum idl_file id, int error, const char *cause)
{
	struct idl_dossier_file *file = &dossier->files[id];

	idl_fail(&file->trouble, error, "%s", cause);
	file->state = IDL_UNREAD;
	if (error == IDL_ERR_LOCKED || error == IDL_ERR_NOT_FOUND)
		file->state = error == IDL_ERR_LOCKED ? IDL_LOCKED : IDL_MISSING;
	else if (idl_is_group(id) && (error == IDL_ERR_MALFORMED || error == IDL_ERR_LIMIT))
		file->state = IDL_MISMATCH;
	if (id == IDL_EF_SOD)
		idl_check_set(&dossier->checks[IDL_CHECK_SIGNATURE], IDL_FAILED, "%s", cause);
}

int
idl_dossier_warn(struct idl_dossier *dossier, const char *format, ...)
{
	char text[2 * IDL_WHY_LEN];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	for (size_t i = 0; i < dossier->warnings.count; i++)
		if (idl_span_equal(idl_buf_span(&dossier->warnings.items[i]), idl_span_text(text)))
			return IDL_OK;
	return idl_list_add(&dossier->warnings, idl_span_text(text));
}

int
idl_dossier_get(
	const struct idl_dossier *dossier, enum idl_file id, struct idl_span *bytes, struct idl_why *why)
{
	const struct idl_dossier_file *file = &dossier->files[id];

	if (file->trouble.error != IDL_OK)
		return idl_fail(why, file->trouble.error, "%s", file->trouble.text);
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

enum idl_file
idl_dossier_portrait_group(const struct idl_dossier *dossier)
{
	struct idl_image image;
	bool lacks_dg4 = !idl_dossier_lists(dossier, IDL_DG4) ||
		(idl_dossier_has_tried(dossier, IDL_DG4) && !idl_dossier_image(dossier, IDL_DG4, &image));

	return lacks_dg4 && idl_dossier_lists(dossier, IDL_DG6) ? IDL_DG6 : IDL_DG4;
}

bool
idl_dossier_has_eap(const struct idl_dossier *dossier)
{
	return dossier->infos.eap || idl_com_has_eap(idl_buf_span(&dossier->files[IDL_EF_COM].bytes));
}
