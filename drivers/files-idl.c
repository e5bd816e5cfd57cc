/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The licence as a file system. Selecting a file reads and checks all of it, so that its size is
 * the true one and no read can fail halfway. A path that is not ours costs no command.
 */

#include <string.h>

#include "drivers/card-idl.h"
#include "verdict/json.h"

static int
make_json(
	struct idl_card *priv, void (*put)(struct idl_values *, struct idl_node *, const struct idl_report *))
{
	struct idl_report_request request = {
		idl_settings_view(&priv->config.settings, &priv->config.profiles)};
	struct idl_report report;
	int r = idl_report_make(idl_licence_dossier(priv->licence), request, &report);

	if (r == IDL_OK)
		r = idl_report_serialize(&report, put, &priv->file);
	idl_report_free(&report);
	return r;
}

/* DG1 must be readable. An optional group is left out if the chip lacks it or keeps it locked. */
static int
make_licence(struct idl_card *priv)
{
	struct idl_span bytes;

	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++) {
		int r;

		if ((IDL_TEXT_GROUPS & IDL_BIT(group)) == 0)
			continue;
		r = idl_licence_read(priv->licence, group, &bytes);
		if (group != IDL_DG1 && (r == IDL_ERR_NOT_FOUND || r == IDL_ERR_LOCKED))
			continue;
		if (r != IDL_OK)
			return r;
	}
	return make_json(priv, idl_put_licence);
}

static int
make_verification(struct idl_card *priv)
{
	int r = idl_licence_inspect(priv->licence, IDL_BIT(IDL_EF_COM) | IDL_ALL_GROUPS);

	return r != IDL_OK ? r : make_json(priv, idl_put_verification);
}

static int
make_image(struct idl_card *priv, enum idl_file group)
{
	struct idl_image image;
	struct idl_span bytes;
	int r;

	if ((r = idl_licence_read(priv->licence, group, &bytes)) != IDL_OK)
		return r;
	if (!idl_group_image(group, bytes, &image))
		return IDL_ERR_MALFORMED;
	return idl_buf_set(&priv->file, image.bytes);
}

/* If DG4 turns out to be unusable, the dossier names DG6 as the portrait's group from then on. */
static int
make_portrait(struct idl_card *priv)
{
	enum idl_file group = idl_dossier_portrait_group(idl_licence_dossier(priv->licence));
	int r = make_image(priv, group);

	if ((r == IDL_ERR_NOT_FOUND || r == IDL_ERR_LOCKED || r == IDL_ERR_MALFORMED) &&
		idl_dossier_portrait_group(idl_licence_dossier(priv->licence)) != group)
		r = make_image(priv, IDL_DG6);
	return r;
}

static int
make_signer(struct idl_card *priv)
{
	const X509 *signer = idl_licence_dossier(priv->licence)->sod.wrapper.signer;

	return signer != NULL ? idl_certificate_encode(signer, &priv->file) : IDL_ERR_NOT_FOUND;
}

/* Returns IDL_FILE_COUNT if no file of a licence has this identifier. */
static enum idl_file
find_file(uint32_t fid)
{
	enum idl_file file = IDL_EF_COM;

	while (file < IDL_FILE_COUNT && idl_files[file].fid != fid)
		file++;
	return file;
}

static int
load(struct idl_card *priv, uint32_t fid)
{
	enum idl_file file = find_file(fid);
	struct idl_span bytes;
	int r;

	if (file != IDL_EF_CARD_ACCESS) {
		if ((r = idl_card_unlock(priv, true)) != IDL_OK)
			return r;
	}
	switch (fid) {
	case IDL_FID_LICENCE:
		return make_licence(priv);
	case IDL_FID_VERIFICATION:
		return make_verification(priv);
	case IDL_FID_PORTRAIT:
		return make_portrait(priv);
	case IDL_FID_SIGNATURE:
		return make_image(priv, IDL_DG5);
	case IDL_FID_SIGNER:
		return make_signer(priv);
	default:
		if ((r = idl_licence_read(priv->licence, file, &bytes)) != IDL_OK)
			return r;
		return idl_buf_set(&priv->file, bytes);
	}
}

static bool
is_directory(uint32_t fid)
{
	return fid == IDL_FID_MASTER || fid == IDL_FID_APPLICATION;
}

static bool
is_known(uint32_t fid)
{
	if (is_directory(fid) || find_file(fid) != IDL_FILE_COUNT)
		return true;
	return fid >= IDL_FID_LICENCE && fid <= IDL_FID_SIGNER;
}

/* File identifiers are unique across the card, so the directories in a path may be left out. */
static bool
resolve(const struct idl_card *priv, const struct sc_path *path, uint32_t *fid)
{
	struct idl_span aid = idl_licence_aid(priv->licence), rest = idl_span(path->value, path->len);

	*fid = IDL_FID_MASTER;
	if (path->aid.len > 0) {
		if (!idl_span_equal(idl_span(path->aid.value, path->aid.len), aid))
			return false;
		*fid = IDL_FID_APPLICATION;
	}
	if (path->type == SC_PATH_TYPE_DF_NAME) {
		*fid = IDL_FID_APPLICATION;
		return idl_span_equal(rest, aid);
	}
	while (rest.len > 0) {
		if (!is_directory(*fid) || !idl_take_uint(&rest, IDL_FID_LEN, fid))
			return false;
	}
	return is_known(*fid);
}

static int
describe_directory(const struct idl_card *priv, uint32_t fid, struct sc_file *file)
{
	struct idl_span aid = idl_licence_aid(priv->licence);
	int r;

	file->id = (int)fid;
	file->type = SC_FILE_TYPE_DF;
	if (fid == IDL_FID_APPLICATION) {
		file->namelen = aid.len;
		memcpy(file->name, aid.data, aid.len);
	}
	if ((r = sc_file_add_acl_entry(file, SC_AC_OP_SELECT, SC_AC_NONE, SC_AC_KEY_REF_NONE)) < 0)
		return r;
	return sc_file_add_acl_entry(file, SC_AC_OP_LIST_FILES, SC_AC_NONE, SC_AC_KEY_REF_NONE);
}

static int
describe_file(const struct idl_card *priv, uint32_t fid, struct sc_file *file)
{
	enum idl_file known = find_file(fid);
	unsigned int read_access = known == IDL_EF_CARD_ACCESS ? SC_AC_NONE : SC_AC_CHV;
	int r;

	file->id = (int)fid;
	file->type = SC_FILE_TYPE_WORKING_EF;
	file->ef_structure = SC_FILE_EF_TRANSPARENT;
	file->size = priv->file.len;
	if (known != IDL_FILE_COUNT) {
		file->sid = idl_files[known].sfi;
		file->namelen = strlen(idl_files[known].name);
		memcpy(file->name, idl_files[known].name, file->namelen);
	}
	if ((r = sc_file_add_acl_entry(file, SC_AC_OP_UPDATE, SC_AC_NEVER, SC_AC_KEY_REF_NONE)) < 0)
		return r;
	return sc_file_add_acl_entry(file, SC_AC_OP_READ, read_access, IDL_PIN_REFERENCE);
}

/*
 * Selecting a locked file succeeds with the size 0, and reading it gives the error. Otherwise opensc-tool
 * could list nothing. opensc-explorer gets the error at once, because it would read nothing of an empty file
 * and report success.
 */
static int
open_file(struct sc_card *card, uint32_t fid)
{
	struct idl_card *priv = card->drv_data;
	int r, error;

	if ((r = idl_card_enter(card)) != SC_SUCCESS)
		return r;
	if ((error = load(priv, fid)) != IDL_OK)
		idl_buf_free(&priv->file);
	r = idl_card_leave(card, error);
	priv->file_error = error;
	if (error == IDL_ERR_LOCKED && idl_card_env_input_failed(priv))
		priv->file_error = priv->env_input_error;
	for (size_t i = 0; i < IDL_MAX_BINDINGS; i++)
		if (priv->bindings[i] != NULL)
			idl_pkcs15_set_size(priv->bindings[i], fid, priv->file.len);
	if (error != IDL_ERR_LOCKED)
		return r;
	if (strcmp(card->ctx->app_name, "opensc-explorer") == 0)
		return idl_card_file_status(card);
	return SC_SUCCESS;
}

int
idl_card_select_file(struct sc_card *card, const struct sc_path *path, struct sc_file **file)
{
	struct idl_card *priv = card->drv_data;
	uint32_t fid;
	int r;

	if (!resolve(priv, path, &fid))
		return SC_ERROR_FILE_NOT_FOUND;
	idl_buf_free(&priv->file);
	priv->file_error = IDL_ERR_NOT_FOUND;
	if (is_directory(fid))
		priv->in_application = fid == IDL_FID_APPLICATION;
	else if ((r = open_file(card, fid)) != SC_SUCCESS)
		return r;
	if (file == NULL)
		return SC_SUCCESS;
	if ((*file = sc_file_new()) == NULL)
		return SC_ERROR_OUT_OF_MEMORY;
	r = is_directory(fid) ? describe_directory(priv, fid, *file) : describe_file(priv, fid, *file);
	if (r != SC_SUCCESS) {
		sc_file_free(*file);
		*file = NULL;
	}
	return r;
}

int
idl_card_file_status(const struct sc_card *card)
{
	const struct idl_card *priv = card->drv_data;

	return priv->reader.card_gone ? SC_ERROR_CARD_REMOVED : idl_error_to_opensc(priv->file_error);
}

int
idl_card_read_binary(struct sc_card *card, unsigned int offset, u8 *out, size_t count, idl_read_flags flags)
{
	const struct idl_card *priv = card->drv_data;
	struct idl_span rest = idl_buf_span(&priv->file);
	int r = idl_card_file_status(card);

	(void)flags;
	if (r != SC_SUCCESS)
		return r;
	if (!idl_skip(&rest, offset) || rest.len == 0)
		return 0;
	rest = idl_span_first(rest, count);
	memcpy(out, rest.data, rest.len);
	return (int)rest.len;
}

/* EF.SOD does not list the files of the master file, so those have to be read. */
static bool
is_present(struct idl_card *priv, enum idl_file file)
{
	const struct idl_dossier *dossier = idl_licence_dossier(priv->licence);
	struct idl_span bytes;

	if (file == IDL_EF_COM || file == IDL_EF_SOD || file == IDL_DG1)
		return true;
	if (dossier != NULL && idl_dossier_lists(dossier, file))
		return true;
	return idl_in_master_file(file) && idl_licence_read(priv->licence, file, &bytes) == IDL_OK;
}

static int
list(struct idl_card *priv, struct idl_buf *fids)
{
	bool in_master_file = !priv->in_application;
	int r = idl_card_unlock(priv, true);

	if (r != IDL_OK && r != IDL_ERR_LOCKED)
		return r;
	for (enum idl_file file = IDL_EF_COM; file < IDL_FILE_COUNT; file++)
		if (idl_in_master_file(file) == in_master_file && is_present(priv, file))
			idl_buf_add_uint(fids, idl_files[file].fid, IDL_FID_LEN);
	if (in_master_file)
		idl_buf_add_uint(fids, IDL_FID_APPLICATION, IDL_FID_LEN);
	return idl_buf_status(fids);
}

int
idl_card_list_files(struct sc_card *card, u8 *out, size_t size)
{
	struct idl_buf fids = {0};
	int r;

	if ((r = idl_card_enter(card)) != SC_SUCCESS)
		return r;
	r = idl_card_leave(card, list(card->drv_data, &fids));
	if (r == SC_SUCCESS)
		r = idl_copy_to_opensc(idl_buf_span(&fids), out, size);
	idl_buf_free(&fids);
	return r;
}
