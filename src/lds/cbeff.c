/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/cbeff.h"

#include "base/tlv.h"
#include "lds/image.h"

#define ISO_OWNER 0x0101 /* ISO/IEC JTC 1/SC 37 */
#define TYPE_FACE 0x02
#define UNKNOWN_VALUE 0xff
#define MAX_ANGLE 181
#define MAX_FACE_IMAGE_TYPE 2 /* basic, full frontal or token frontal */
#define MAX_IMAGE_DATA_TYPE 1 /* JPEG or JPEG 2000 */
#define FACE_HEADER_LEN 14
#define FACE_PROPERTIES_LEN 14

/* A subtype has right or left in its low bits, and the finger above them. */
#define SIDE_MASK 3
#define FINGER_SHIFT 2
#define MAX_FINGER 5

/* A set of format types is a mask of these bits. */
#define FORMAT(number) ((uint64_t)1 << (number))
#define FORMAT_COUNT 64

enum {
	TAG_TYPE = 0x81,
	TAG_SUBTYPE = 0x82,
	TAG_OWNER = 0x87,
	TAG_FORMAT = 0x88,
};

/*
 * The format types that each group may have. The image format is that of ISO/IEC 19794, whose records start
 * with the identifier. The others are that of ISO/IEC 39794 and, for fingers, those for features.
 */
static const struct {
	uint32_t image_format;
	uint8_t identifier[4];
	uint64_t other_formats;
} kinds[] = {
	[IDL_DG6] = {0x08, "FAC", FORMAT(0x2a)},
	[IDL_DG7] = {0x07, "FIR", FORMAT(0x28) | (FORMAT(7) - FORMAT(1))},
	[IDL_DG8] = {0x09, "IIR", FORMAT(0x2c)},
};

static bool
find_number(struct idl_span header, uint32_t tag, uint32_t *number)
{
	struct idl_span value;

	return idl_tlv_find(header, tag, &value) && value.len > 0 && idl_take_uint(&value, value.len, number);
}

static void
check_face(struct idl_problems *problems, struct idl_span record)
{
	/* The fields of one byte that follow the number of feature points. */
	static const struct {
		const char *name;
		size_t offset, count;
		uint8_t max;
		bool may_be_unknown;
	} fields[] = {
		{"gender", 0, 1, 2, true},
		{"eye colour", 1, 1, 7, true},
		{"hair colour", 2, 1, 7, true},
		{"pose", 8, 6, MAX_ANGLE, false},
	};
	struct idl_span rest = record, face, kind;
	uint32_t total, faces, len, points;

	if (!idl_take_prefix(&rest, IDL_BYTES(IDL_FACE_RECORD)) || !idl_take_uint(&rest, 4, &total) ||
		!idl_take_uint(&rest, 2, &faces) || !idl_take_uint(&rest, 4, &len) ||
		!idl_take_uint(&rest, 2, &points) || !idl_take(&rest, FACE_PROPERTIES_LEN, &face) ||
		!idl_skip(&rest, (size_t)points * IDL_FEATURE_POINT_LEN) || !idl_take(&rest, 2, &kind)) {
		idl_problem(problems, "the face record is cut short, or of another version than 2005's");
		return;
	}
	if (total != record.len || (faces == 1 && len != record.len - FACE_HEADER_LEN))
		idl_problem(problems, "the face record states a wrong length");
	for (size_t i = 0; i < IDL_COUNT(fields); i++) {
		for (size_t k = 0; k < fields[i].count; k++) {
			uint8_t value = face.data[fields[i].offset + k];

			if (fields[i].may_be_unknown && value == UNKNOWN_VALUE)
				continue;
			if (value > fields[i].max)
				idl_problem(problems, "the face record's %s is out of range", fields[i].name);
		}
	}
	if (kind.data[0] > MAX_FACE_IMAGE_TYPE || kind.data[1] > MAX_IMAGE_DATA_TYPE)
		idl_problem(problems, "the face record names an unknown kind of image");
}

static bool
has_valid_subtype(struct idl_span header)
{
	uint32_t subtype;

	if (!find_number(header, TAG_SUBTYPE, &subtype))
		return false;
	return (subtype & SIDE_MASK) != SIDE_MASK && subtype >> FINGER_SHIFT <= MAX_FINGER;
}

static bool
is_iso_format(enum idl_file group, uint32_t owner, uint32_t format)
{
	if (owner != ISO_OWNER || format >= FORMAT_COUNT)
		return false;
	return format == kinds[group].image_format || (kinds[group].other_formats & FORMAT(format)) != 0;
}

void
idl_check_biometric(
	struct idl_problems *problems, enum idl_file group, struct idl_span header, struct idl_span record)
{
	uint32_t owner, format, number;

	if (!find_number(header, TAG_OWNER, &owner) || !find_number(header, TAG_FORMAT, &format)) {
		idl_problem(problems, "a template does not name its format and that format's owner");
		return;
	}
	if (group > IDL_DG8)
		return;
	if (group == IDL_DG6 && find_number(header, TAG_TYPE, &number) && number != TYPE_FACE)
		idl_problem(problems, "a template's biometric type is not that of a face");
	if (group != IDL_DG6 && !has_valid_subtype(header))
		idl_problem(problems, "a template's biometric subtype is missing or unknown");
	if (!is_iso_format(group, owner, format)) {
		idl_problem(problems, "a template's format is none of ISO's for this group");
		return;
	}
	if (format != kinds[group].image_format)
		return;
	if (!idl_span_starts(record, IDL_SPAN(kinds[group].identifier)))
		idl_problem(problems, "a record lacks the identifier of its format");
	else if (group == IDL_DG6)
		check_face(problems, record);
}
