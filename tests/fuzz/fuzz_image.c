/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Image headers and face records, and the conversion of what they let through. */

#include "tests/fuzz/fuzz.h"
#include "tools/render/pictures.h"

void
fuzz(struct idl_span input)
{
	struct idl_buf png = {0};
	struct idl_image image;

	idl_face_record_image(input, &input);
	idl_image_probe(input, &image);
	if (image.within_limits && image.format != IDL_IMAGE_JPEG &&
		render_jpeg2000_as_png(&image, &png) == IDL_OK)
		REQUIRE(idl_span_starts(idl_buf_span(&png), IDL_BYTES(0x89, 'P', 'N', 'G')));
	idl_buf_free(&png);
}
