/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/image.h"

#include "base/limits.h"
#include "base/tlv.h"
#include "lds/jpeg2000.h"
#include "lds/tags.h"

#define JP2_SIGNATURE 0, 0, 0, 12, 'j', 'P', ' ', ' ', 0x0d, 0x0a, 0x87, 0x0a
#define JP2_BOX_HEADER 8
#define JP2_LONG_BOX 1 /* in the place of a box's length, which then follows its type in eight bytes */
#define START_OF_IMAGE 0xff, 0xd8
#define END_OF_IMAGE 0xff, 0xd9

/* The parts of a face record before its image. The first starts with its length and the number of points. */
#define FACE_INFORMATION_LEN 20
#define FACE_LENGTHS_LEN 6
#define IMAGE_INFORMATION_LEN 12

/* The markers of JPEG from SOF0 to SOF15 start a frame, except for DHT, JPG and DAC. */
enum {
	MARKER_SOF0 = 0xffc0,
	MARKER_DHT = 0xffc4,
	MARKER_JPG = 0xffc8,
	MARKER_DAC = 0xffcc,
	MARKER_SOF15 = 0xffcf,
};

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
	if (marker == MARKER_DHT || marker == MARKER_JPG || marker == MARKER_DAC)
		return false;
	return marker >= MARKER_SOF0 && marker <= MARKER_SOF15;
}

static bool
probe_jpeg(struct idl_span in, struct idl_image *image)
{
	struct idl_span segment;
	uint32_t marker;

	do {
		/* A marker may have any number of FF bytes before it. */
		while (idl_span_starts(in, IDL_BYTES(0xff, 0xff)))
			idl_skip(&in, 1);
		if (!idl_take_uint(&in, 2, &marker) || marker < MARKER_SOF0 ||
			!idl_take_jpeg_segment(&in, &segment))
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
		if (idl_take_prefix(&in, idl_span_text("jp2c"))) {
			if (len == JP2_LONG_BOX && !idl_skip(&in, 8))
				return false;
			return idl_jpeg2000_probe(in, &image->width, &image->height);
		}
		if (len < JP2_BOX_HEADER || !idl_skip(&in, len - 4))
			break;
	}
	return false;
}

static bool
is_allowed_side(uint32_t pixels)
{
	return pixels > 0 && pixels <= IDL_MAX_IMAGE_SIDE;
}

void
idl_image_probe(struct idl_span bytes, struct idl_image *image)
{
	bool header_ok = false;

	*image = (struct idl_image){.bytes = bytes};
	if (idl_take_prefix(&bytes, IDL_BYTES(START_OF_IMAGE))) {
		image->format = IDL_IMAGE_JPEG;
		header_ok = probe_jpeg(bytes, image);
	} else if (idl_take_prefix(&bytes, IDL_BYTES(JP2_SIGNATURE))) {
		image->format = IDL_IMAGE_JP2;
		header_ok = probe_jp2(bytes, image);
	} else if (idl_span_starts(bytes, IDL_BYTES(IDL_JPEG2000_START))) {
		image->format = IDL_IMAGE_J2K;
		header_ok = idl_jpeg2000_probe(bytes, &image->width, &image->height);
	}
	image->within_limits = header_ok && is_allowed_side(image->width) && is_allowed_side(image->height);
}

static bool
has_end_marker(struct idl_span image)
{
	return image.len >= 2 &&
		idl_span_equal(idl_span(image.data + image.len - 2, 2), IDL_BYTES(END_OF_IMAGE));
}

/* Finds the first image in a record of ISO/IEC 19794-5:2005. */
static bool
image_of_fixed_record(struct idl_span record, struct idl_span *image)
{
	uint32_t faces, len, points;
	size_t header_len;

	if (!idl_take_prefix(&record, IDL_BYTES(IDL_FACE_RECORD)) || !idl_skip(&record, 4) ||
		!idl_take_uint(&record, 2, &faces) || !idl_take_uint(&record, 4, &len) ||
		!idl_take_uint(&record, 2, &points))
		return false;
	header_len = FACE_INFORMATION_LEN + (size_t)points * IDL_FEATURE_POINT_LEN + IMAGE_INFORMATION_LEN;
	if (!idl_skip(&record, header_len - FACE_LENGTHS_LEN))
		return false;
	*image = record;
	if (len > header_len)
		*image = idl_span_first(record, len - header_len);
	/*
	 * Some issuers state a length that is one byte short and would cut the end marker off. The image of a
	 * single face then takes the rest of the record.
	 */
	if (faces <= 1 && !has_end_marker(*image))
		*image = record;
	return true;
}

/* Finds the two-dimensional image of the first representation in a record of ISO/IEC 39794-5. */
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
	return idl_span_starts(bytes, IDL_BYTES(START_OF_IMAGE, 0xff)) ||
		idl_span_starts(bytes, IDL_BYTES(JP2_SIGNATURE)) ||
		idl_span_starts(bytes, IDL_BYTES(IDL_JPEG2000_START));
}

bool
idl_face_record_image(struct idl_span record, struct idl_span *image)
{
	bool found = image_of_fixed_record(record, image) || image_of_tagged_record(record, image);

	if (found && starts_as_image(*image))
		return true;
	/* The record's header is wrong or missing, so the image is searched for by its first bytes. */
	while (record.len > 0 && !starts_as_image(record))
		idl_skip(&record, 1);
	if (record.len > 0)
		*image = record;
	return found || record.len > 0;
}

static bool
find_face(struct idl_span content, struct idl_span *image)
{
	struct idl_span group, template, record;

	if (!idl_tlv_find(content, IDL_TAG_BIOMETRIC_GROUP, &group) ||
		!idl_tlv_find(group, IDL_TAG_BIOMETRIC_TEMPLATE, &template))
		return false;
	if (!idl_tlv_find(template, IDL_TAG_BIOMETRIC_DATA, &record) &&
		!idl_tlv_find(template, IDL_TAG_BIOMETRIC_DATA_ENCIPHERED, &record))
		return false;
	return idl_face_record_image(record, image);
}

static bool
find_image(enum idl_file group, struct idl_span content, struct idl_span *image)
{
	struct idl_span template;

	if (group == IDL_DG4)
		return idl_tlv_find(content, IDL_TAG_PORTRAIT_TEMPLATE, &template) &&
			idl_tlv_find(template, IDL_TAG_PORTRAIT, image);
	if (group == IDL_DG5)
		return idl_tlv_find(content, IDL_TAG_SIGNATURE_IMAGE, image);
	return find_face(content, image);
}

bool
idl_group_image(enum idl_file group, struct idl_span file, struct idl_image *image)
{
	struct idl_span content, bytes;

	if (!idl_file_content(group, file, &content) || !find_image(group, content, &bytes))
		return false;
	idl_image_probe(bytes, image);
	return bytes.len > 0;
}
