/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/render/pictures.h"

/*
 * The verdict already has a finding for each fault that shows without decoding. Only a failure of the decoder
 * needs one here.
 */
static int
take_picture(const struct idl_dossier *dossier, enum idl_file group, struct idl_findings *findings,
	struct render_picture *picture)
{
	struct idl_image image;

	if (!idl_dossier_image(dossier, group, &image) || !image.within_limits)
		return IDL_OK;
	picture->png = image.format != IDL_IMAGE_JPEG;
	if (!picture->png)
		return idl_buf_set(&picture->file, image.bytes);
	if (render_jpeg2000_confined(&image, &picture->file) == IDL_OK)
		return IDL_OK;
	idl_buf_free(&picture->file);
	idl_findings_add(findings, "image_unusable", "the image in %s cannot be decoded within the limits",
		idl_files[group].name);
	return IDL_OK;
}

static int
take_portrait(
	const struct idl_dossier *dossier, struct idl_findings *findings, struct render_picture *portrait)
{
	int r;

	if ((r = take_picture(dossier, IDL_DG4, findings, portrait)) != IDL_OK)
		return r;
	if (portrait->file.len == 0 && (r = take_picture(dossier, IDL_DG6, findings, portrait)) != IDL_OK)
		return r;
	if (portrait->file.len > 0)
		return IDL_OK;
	if (idl_dossier_lists(dossier, IDL_DG4) || idl_dossier_lists(dossier, IDL_DG6))
		idl_findings_add(
			findings, "portrait_missing", "the portrait was not read, or cannot be used");
	else
		idl_findings_add(findings, "portrait_missing", "EF.SOD lists no portrait");
	return IDL_OK;
}

int
render_pictures(
	const struct idl_dossier *dossier, struct idl_findings *findings, struct render_pictures *pictures)
{
	int r;

	if ((r = take_portrait(dossier, findings, &pictures->portrait)) != IDL_OK ||
		(r = take_picture(dossier, IDL_DG5, findings, &pictures->signature)) != IDL_OK)
		return r;
	return findings->failed ? IDL_ERR_MEMORY : IDL_OK;
}

void
render_pictures_free(struct render_pictures *pictures)
{
	idl_buf_free(&pictures->portrait.file);
	idl_buf_free(&pictures->signature.file);
}
