/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The image groups DG4 and DG5, and the biometric groups with their records of ISO/IEC 19794:2005. */

#include "base/tlv.h"
#include "lds/image.h"
#include "lds/tags.h"
#include "sim/issue/issuer.h"
#include "sim/issue/picture.h"

#define IMAGE_JPEG 3
#define IMAGE_JPEG2000 4
/* Finger and iris are grey pixels without compression, and show nothing. */
#define RAW_SIDE 24
#define RAW_LEN ((size_t)RAW_SIDE * RAW_SIDE)

/* A big-endian number, and its width in bytes. A width of 0 ends a list. */
struct number {
	size_t width, value;
};

#define ADD_NUMBERS(out, ...) add_numbers(out, (const struct number[]){__VA_ARGS__, {0, 0}})

static void
add_numbers(struct idl_buf *out, const struct number *numbers)
{
	for (; numbers->width > 0; numbers++)
		idl_buf_add_uint(out, numbers->value, numbers->width);
}

static void
add_face_record(struct idl_buf *out, bool jp2, size_t len)
{
	idl_buf_add(out, IDL_BYTES(IDL_FACE_RECORD));
	ADD_NUMBERS(out, {4, 46 + len}, {2, 1});
	/* One full frontal face, without feature points or properties. */
	ADD_NUMBERS(out, {4, 32 + len}, {16, 0}, {1, 1}, {1, jp2}, {2, SIM_PORTRAIT_WIDTH},
		{2, SIM_PORTRAIT_HEIGHT}, {6, 0});
}

static void
add_finger_record(struct idl_buf *out, size_t len)
{
	idl_buf_add(out, IDL_BYTES('F', 'I', 'R', 0, '0', '1', '0', 0));
	/* Acquisition level 31 and one finger, at 500 pixels an inch and 8 bits. */
	ADD_NUMBERS(out, {6, 46 + len}, {2, 0}, {2, 31}, {1, 1}, {1, 1}, {2, 500}, {2, 500}, {2, 500},
		{2, 500}, {1, 8}, {3, 0});
	/* The right index finger in one view, of quality 80. */
	ADD_NUMBERS(out, {4, 14 + len}, {1, 2}, {1, 1}, {1, 1}, {1, 80}, {1, 0}, {2, RAW_SIDE}, {2, RAW_SIDE},
		{1, 0});
}

static void
add_iris_record(struct idl_buf *out, size_t len)
{
	idl_buf_add(out, IDL_BYTES('I', 'I', 'R', 0, '0', '1', '0', 0));
	/* One eye, a header of 45 bytes, and the format of raw grey at 8 bits. */
	ADD_NUMBERS(out, {4, 59 + len}, {2, 0}, {1, 1}, {2, 45}, {2, 0}, {2, RAW_SIDE}, {2, 2}, {2, RAW_SIDE},
		{2, RAW_SIDE}, {1, 8}, {17, 0});
	/* The right eye with one image, whose quality and rotation are not known. */
	ADD_NUMBERS(out, {1, 1}, {2, 1}, {2, 1}, {1, 0xfe}, {4, 0xffffffff}, {4, len});
}

/* The elements of a biometric header (CBEFF). */
enum {
	TAG_HEADER_VERSION = 0x80,
	TAG_TYPE = 0x81,
	TAG_SUBTYPE = 0x82,
	TAG_FORMAT_OWNER = 0x87,
	TAG_FORMAT_TYPE = 0x88,
};

/* DG9 has a private format, whose record is just its data. */
static void
add_biometrics(struct idl_buf *out, enum idl_file file, bool jp2, const struct idl_buf *image)
{
	static const struct {
		uint8_t type, subtype, owner, format;
	} kinds[] = {
		[IDL_DG6] = {0x02, 0, 0x01, 0x08},
		[IDL_DG7] = {0x08, 0x09, 0x01, 0x07},
		[IDL_DG8] = {0x10, 0x01, 0x01, 0x09},
		[IDL_DG9] = {0x04, 0, 0xff, 0x01},
	};
	size_t template, data;

	idl_tlv_put_int(out, 1);
	template = out->len;
	idl_tlv_put(out, TAG_HEADER_VERSION, IDL_BYTES(0x01, 0x01));
	idl_tlv_put(out, TAG_TYPE, IDL_BYTES(kinds[file].type));
	if (kinds[file].subtype != 0)
		idl_tlv_put(out, TAG_SUBTYPE, IDL_BYTES(kinds[file].subtype));
	idl_tlv_put(out, TAG_FORMAT_OWNER, IDL_BYTES(kinds[file].owner, 0x01));
	idl_tlv_put(out, TAG_FORMAT_TYPE, IDL_BYTES(0x00, kinds[file].format));
	idl_tlv_wrap(out, template, IDL_TAG_BIOMETRIC_HEADER);
	data = out->len;
	if (file == IDL_DG6)
		add_face_record(out, jp2, image->len);
	else if (file == IDL_DG7)
		add_finger_record(out, image->len);
	else if (file == IDL_DG8)
		add_iris_record(out, image->len);
	idl_buf_add_buf(out, image);
	idl_tlv_wrap(out, data, IDL_TAG_BIOMETRIC_DATA);
	idl_tlv_wrap(out, template, IDL_TAG_BIOMETRIC_TEMPLATE);
	idl_tlv_wrap(out, 0, IDL_TAG_BIOMETRIC_GROUP);
}

int
sim_build_image(struct sim_issuer *issuer, enum idl_file file, size_t filler, struct idl_buf *out)
{
	bool jp2 = sim_is(issuer->switches, SIM_PORTRAIT, "jp2");
	struct idl_buf image = {0};
	int r = IDL_OK;

	if (file <= IDL_DG6)
		r = sim_picture(file == IDL_DG5 ? SIM_PICTURE_SIGNATURE : SIM_PICTURE_PORTRAIT, jp2, &image);
	else
		sim_add_filler(&image, RAW_LEN);
	/* The filler can follow the image, since decoders stop at its end. */
	sim_add_filler(&image, filler);
	if (file >= IDL_DG6) {
		add_biometrics(out, file, jp2, &image);
	} else {
		if (file == IDL_DG4)
			idl_tlv_put(
				out, IDL_TAG_IMAGE_TIME, IDL_BYTES(0x20, 0x24, 0x03, 0x01, 0x10, 0x30, 0x00));
		idl_tlv_put(out, IDL_TAG_IMAGE_TYPE, IDL_BYTES(jp2 ? IMAGE_JPEG2000 : IMAGE_JPEG));
		idl_tlv_put(out, file == IDL_DG4 ? IDL_TAG_PORTRAIT : IDL_TAG_SIGNATURE_IMAGE,
			idl_buf_span(&image));
	}
	if (file == IDL_DG4) {
		idl_tlv_wrap(out, 0, IDL_TAG_PORTRAIT_TEMPLATE);
		idl_buf_splice(out, 0, 0, IDL_BYTES(IDL_TAG_INTEGER, 1, 1));
	}
	idl_tlv_wrap(out, 0, idl_files[file].tag);
	if (image.failed)
		out->failed = true;
	idl_buf_free(&image);
	return r != IDL_OK ? r : idl_buf_status(out);
}
