/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/render/pictures.h"

/* The verdict has a finding on all that it can tell without decoding, so only the rest needs one here. */
static int
take_picture(const struct idl_dossier *dossier, enum idl_file group, struct idl_findings *findings,
	struct render_picture *picture)
{
	struct idl_image image;

	if (!idl_dossier_image(dossier, group, &image) || !image.within_limits)
		return IDL_OK;
	if (!(picture->png = image.format != IDL_IMAGE_JPEG))
		return idl_buf_set(&picture->file, image.bytes);
	if (render_jpeg2000_confined(&image, &picture->file) == IDL_OK)
		return IDL_OK;
	idl_buf_free(&picture->file);
	idl_findings_add(findings, "image_unusable", "the image in %s cannot be decoded within the limits",
		idl_files[group].name);
	return IDL_OK;
}

int
render_pictures(
	const struct idl_dossier *dossier, struct idl_findings *findings, struct render_pictures *pictures)
{
	int r = take_picture(dossier, IDL_DG4, findings, &pictures->portrait);

	if (r == IDL_OK && pictures->portrait.file.len == 0)
		r = take_picture(dossier, IDL_DG6, findings, &pictures->portrait);
	if (r == IDL_OK && pictures->portrait.file.len == 0)
		idl_findings_add(findings, "portrait_missing", "%s",
			idl_dossier_lists(dossier, IDL_DG4) || idl_dossier_lists(dossier, IDL_DG6)
				? "the portrait was not read, or cannot be used"
				: "EF.SOD lists no portrait");
	if (r == IDL_OK)
		r = take_picture(dossier, IDL_DG5, findings, &pictures->signature);
	return r == IDL_OK && findings->failed ? IDL_ERR_MEMORY : r;
}

void
render_pictures_free(struct render_pictures *pictures)
{
	idl_buf_free(&pictures->portrait.file);
	idl_buf_free(&pictures->signature.file);
}
