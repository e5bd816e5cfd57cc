/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* JPEG, by libjpeg. Its only way to fail here is to run out of memory, and then it ends the program. */

/* jpeglib.h needs these before it. */
#include <stdio.h>
#include <stdlib.h>

#include <jpeglib.h>

#include "sim/issue/picture.h"

#define QUALITY 60

int
sim_encode_jpeg(const struct sim_canvas *canvas, struct idl_buf *out)
{
	struct jpeg_compress_struct jpeg;
	struct jpeg_error_mgr errors;
	unsigned char *bytes = NULL;
	unsigned long len = 0;

	jpeg.err = jpeg_std_error(&errors);
	jpeg_create_compress(&jpeg);
	jpeg_mem_dest(&jpeg, &bytes, &len);
	jpeg.image_width = canvas->width;
	jpeg.image_height = canvas->height;
	jpeg.input_components = 1;
	jpeg.in_color_space = JCS_GRAYSCALE;
	jpeg_set_defaults(&jpeg);
	jpeg_set_quality(&jpeg, QUALITY, TRUE);
	jpeg.optimize_coding = TRUE;
	jpeg_start_compress(&jpeg, TRUE);
	for (size_t y = 0; y < canvas->height; y++)
		jpeg_write_scanlines(&jpeg, &(JSAMPROW){canvas->pixels + y * canvas->width}, 1);
	jpeg_finish_compress(&jpeg);
	jpeg_destroy_compress(&jpeg);
	idl_buf_add(out, idl_span(bytes, len));
	free(bytes);
	return idl_buf_status(out);
}
