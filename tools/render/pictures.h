/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The images of a licence in forms that any viewer shows. */

#ifndef IDL_TOOLS_RENDER_PICTURES_H
#define IDL_TOOLS_RENDER_PICTURES_H

#include "lds/image.h"
#include "verdict/dossier.h"

struct render_pictures {
	struct render_picture {
		struct idl_buf file; /* empty if there is none */
		bool png;
	} portrait, signature;
};

/*
 * Takes the portrait and the signature from the dossier. A picture that cannot be shown is no error, but a
 * finding.
 */
int render_pictures(
	const struct idl_dossier *dossier, struct idl_findings *findings, struct render_pictures *pictures);
void render_pictures_free(struct render_pictures *pictures);

/* png.c: converts the image in this process. */
int render_jpeg2000_as_png(const struct idl_image *image, struct idl_buf *png);
/* confine.c: converts it in a child process, under limits on memory and time that the system enforces. */
int render_jpeg2000_confined(const struct idl_image *image, struct idl_buf *png);

#endif
