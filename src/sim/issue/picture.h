/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The drawn portrait and signature of the fictitious holder. */

#ifndef IDL_SIM_ISSUE_PICTURE_H
#define IDL_SIM_ISSUE_PICTURE_H

#include "base/buf.h"

#define SIM_PORTRAIT_WIDTH 240
#define SIM_PORTRAIT_HEIGHT 320

enum sim_picture {
	SIM_PICTURE_PORTRAIT,
	SIM_PICTURE_SIGNATURE,
};

/* Grey levels, row by row. */
struct sim_canvas {
	unsigned int width, height;
	uint8_t *pixels;
};

int sim_picture(enum sim_picture picture, bool jpeg2000, struct idl_buf *out);

int sim_encode_jpeg(const struct sim_canvas *canvas, struct idl_buf *out);
int sim_encode_jp2(const struct sim_canvas *canvas, struct idl_buf *out);

#endif
