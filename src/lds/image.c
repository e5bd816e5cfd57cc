/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/image.h"

#include "base/limits.h"
#include "base/tlv.h"
#include "lds/jpeg2000.h"
#include "lds/tags.h"

#define JP2_SIGNATURE 0, 0, 0, 12, 'j', 'P', ' ', ' ', 0x0d, 0x0a, 0x87, 0x0a
#define JP2_BOX_HEADER 8
#define END_OF_IMAGE 0xff, 0xd9

#define FACE_INFORMATION_LEN 20
#define FEATURE_POINT_LEN 8
#define IMAGE_INFORMATION_LEN 12

const char *
idl_image_format_name(enum idl_image_format format)
{
	switch (format) {
	case IDL_IMAGE_UNKNOWN:
		return "unknown";
	case IDL_IMAGE_JPEG:
		return "JPEG";
	default:
		return "JPEG 2000";
	}
}

static bool
is_frame_marker(uint32_t marker)
{
	return marker >= 0xffc0 && marker <= 0xffcf && marker != 0xffc4 && marker != 0xffc8 &&
		marker != 0xffcc;
}

static bool
probe_jpeg(struct idl_span in, struct idl_image *image)
{
	struct idl_span segment;
	uint32_t marker, len;

	do {
		while (idl_span_starts(in, IDL_BYTES(0xff, 0xff)))
			idl_skip(&in, 1);
		if (!idl_take_uint(&in, 2, &marker) || marker < 0xffc0 || !idl_take_uint(&in, 2, &len) ||
			len < 2 || !idl_take(&in, len - 2, &segment))
			return false;
	} while (!is_frame_marker(marker));
	return idl_skip(&segment, 1) && idl_take_uint(&segment, 2, &image->height) &&
		idl_take_uint(&segment, 2, &image->width);
}

static bool
probe_jp2(struct idl_span in, struct idl_image *image)
{
	uint32_t len;

	while (idl_take_uint(&in, 4, &len)) {
		if (idl_take_prefix(&in, idl_span_text("jp2c")))
			return (len != 1 || idl_skip(&in, 8)) &&
				idl_jpeg2000_probe(in, &image->width, &image->height);
		if (len < JP2_BOX_HEADER || !idl_skip(&in, len - 4))
			break;
	}
	return false;
}

void
idl_image_probe(struct idl_span bytes, struct idl_image *image)
{
	bool sound = false;

	*image = (struct idl_image){.bytes = bytes};
	if (idl_take_prefix(&bytes, IDL_BYTES(0xff, 0xd8))) {
		image->format = IDL_IMAGE_JPEG;
		sound = probe_jpeg(bytes, image);
	} else if (idl_take_prefix(&bytes, IDL_BYTES(JP2_SIGNATURE))) {
		image->format = IDL_IMAGE_JP2;
		sound = probe_jp2(bytes, image);
	} else if (idl_span_starts(bytes, IDL_BYTES(IDL_JPEG2000_START))) {
		image->format = IDL_IMAGE_J2K;
		sound = idl_jpeg2000_probe(bytes, &image->width, &image->height);
	}
	image->within_limits = sound && image->width > 0 && image->height > 0 &&
		image->width <= IDL_MAX_IMAGE_SIDE && image->height <= IDL_MAX_IMAGE_SIDE;
}

/* ISO/IEC 19794-5:2005. Some issuers state a length that is a byte short, and cuts the end marker off. */
static bool
image_of_fixed_record(struct idl_span record, struct idl_span *image)
{
	uint32_t faces, len, points;
	size_t before;

	if (!idl_take_prefix(&record, IDL_BYTES(IDL_FACE_RECORD)) || !idl_skip(&record, 4) ||
		!idl_take_uint(&record, 2, &faces) || !idl_take_uint(&record, 4, &len) ||
		!idl_take_uint(&record, 2, &points))
		return false;
	before = FACE_INFORMATION_LEN + (size_t)points * FEATURE_POINT_LEN + IMAGE_INFORMATION_LEN;
	if (!idl_skip(&record, before - 6))
		return false;
	*image = len > before ? idl_span_first(record, len - before) : record;
	if (faces <= 1 &&
		(image->len < 2 ||
			!idl_span_equal(idl_span(image->data + image->len - 2, 2), IDL_BYTES(END_OF_IMAGE))))
		*image = record;
	return true;
}

/* ISO/IEC 39794-5: the two-dimensional image of the first representation. */
static bool
image_of_tagged_record(struct idl_span record, struct idl_span *image)
{
	static const uint8_t path[] = {0xa1, 0x65, 0xa1, 0x30, 0xa1, 0xa0, 0xa0, 0x80};

	for (size_t i = 0; i < sizeof(path); i++)
		if (!idl_tlv_find(record, path[i], &record))
			return false;
	*image = record;
	return true;
}

static bool
starts_as_image(struct idl_span bytes)
{
	return idl_span_starts(bytes, IDL_BYTES(0xff, 0xd8, 0xff)) ||
		idl_span_starts(bytes, IDL_BYTES(JP2_SIGNATURE)) ||
		idl_span_starts(bytes, IDL_BYTES(IDL_JPEG2000_START));
}

bool
idl_face_record_image(struct idl_span record, struct idl_span *image)
{
	bool found = image_of_fixed_record(record, image) || image_of_tagged_record(record, image);

	if (found && starts_as_image(*image))
		return true;
	/* The header is wrong, or there is none. */
	while (record.len > 0 && !starts_as_image(record))
		idl_skip(&record, 1);
	if (record.len > 0)
		*image = record;
	return found || record.len > 0;
}

bool
idl_group_image(enum idl_file group, struct idl_span file, struct idl_image *image)
{
	struct idl_span in;
	bool found;

	if (!idl_file_content(group, file, &in))
		return false;
	if (group == IDL_DG4)
		found = idl_tlv_find(in, IDL_TAG_PORTRAIT_TEMPLATE, &in) &&
			idl_tlv_find(in, IDL_TAG_PORTRAIT, &in);
	else if (group == IDL_DG5)
		found = idl_tlv_find(in, IDL_TAG_SIGNATURE_IMAGE, &in);
	else
		found = idl_tlv_find(in, IDL_TAG_BIOMETRIC_GROUP, &in) &&
			idl_tlv_find(in, IDL_TAG_BIOMETRIC_TEMPLATE, &in) &&
			(idl_tlv_find(in, IDL_TAG_BIOMETRIC_DATA, &in) ||
				idl_tlv_find(in, IDL_TAG_BIOMETRIC_DATA_ENCIPHERED, &in)) &&
			idl_face_record_image(in, &in);
	if (found)
		idl_image_probe(in, image);
	return found && in.len > 0;
}
