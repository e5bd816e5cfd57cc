/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The images in DG4, DG5 and DG6. Nothing is decompressed here. */

#ifndef IDL_LDS_IMAGE_H
#define IDL_LDS_IMAGE_H

#include "lds/files.h"

enum idl_image_format {
	IDL_IMAGE_UNKNOWN,
	IDL_IMAGE_JPEG,
	IDL_IMAGE_JP2,
	IDL_IMAGE_J2K, /* a JPEG 2000 code stream without the file format around it */
};

struct idl_image {
	struct idl_span bytes;
	enum idl_image_format format; /* by the image's header, whatever the group says */
	uint32_t width, height;
	bool within_limits; /* whether it may be handed to a decoder */
};

void idl_image_probe(struct idl_span bytes, struct idl_image *image);
const char *idl_image_format_name(enum idl_image_format format);

#define IDL_FACE_RECORD 'F', 'A', 'C', 0, '0', '1', '0', 0
#define IDL_FEATURE_POINT_LEN 8

/*
 * Finds the image in a face record of ISO/IEC 19794-5:2005 or 39794-5, also where the header is wrong or
 * missing.
 */
bool idl_face_record_image(struct idl_span record, struct idl_span *image);

/* The first image in DG4, DG5 or DG6. */
bool idl_group_image(enum idl_file group, struct idl_span file, struct idl_image *image);

#endif
