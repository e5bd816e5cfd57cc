/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A report as text and as a page. Both show the same tables. */

#ifndef IDL_TOOLS_RENDER_RENDER_H
#define IDL_TOOLS_RENDER_RENDER_H

#include "lds/value.h"
#include "verdict/dossier.h"

/*
 * An array of {"title": text, "head": [text], "rows": [[text]]}, without empty tables; NULL if
 * memory ran out. No cell has a control character.
 */
json_object *render_tables(json_object *report);
/* One sentence on the chip, for the line under the verdict. */
const char *render_chip(json_object *report);

int render_text(json_object *report, struct idl_buf *out);
/* The images are taken from the dossier, which may be NULL. */
int render_html(json_object *report, const struct idl_dossier *dossier, struct idl_buf *out);

int render_jpeg2000_as_png(const struct idl_image *image, struct idl_buf *png);
/* The same, under limits on memory and time that the system enforces. */
int render_jpeg2000_confined(const struct idl_image *image, struct idl_buf *png);

#endif
