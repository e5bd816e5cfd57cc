/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The fictitious holder: MRZ, text groups and image groups. */

#include "base/text.h"
#include "base/tlv.h"
#include "lds/tags.h"
#include "sim/issue/issuer.h"
#include "sim/issue/picture.h"

#define TAG_FILLER 0xdf7f
#define GIVEN_NAMES \
	"Anna Mar\xed" \
	"a"
#define AUTHORITY "Utopia Road Authority"
#define PASSPORT_MRZ \
	"P<UTOERIKSSON<<ANNA<MARIA<<<<<<<<<<<<<<<<<<<L898902C36UTO7408122F1204159ZE184226B<<<<<10"
#define BIRTH 0x19740812
#define ISSUED 0x20240314
#define EXPIRES 0x20390314
#define IMAGE_JPEG 3
#define IMAGE_JPEG2000 4
#define TEXT(literal) idl_span(literal, sizeof(literal) - 1)

void
sim_add_filler(struct idl_buf *out, size_t len)
{
	size_t start = out->len;
	uint8_t *to = idl_buf_extend(out, len);

	for (size_t i = 0; to != NULL && i < len; i++)
		to[i] = (uint8_t)((uint32_t)(start + i) * 2654435761U >> 24);
}

static void
add_checked(struct idl_buf *mrz, const char *field)
{
	idl_buf_printf(mrz, "%s%c", field, idl_check_digit(idl_span_text(field)));
}

int
sim_issue_mrz(struct sim_issuer *issuer)
{
	const char *country = sim_value(issuer->switches, SIM_COUNTRY);
	struct idl_buf mrz = {0}, can = {0};
	int r;

	if (sim_is(issuer->switches, SIM_MRZ, "three-line")) {
		idl_buf_printf(&mrz, "DL%s", country);
		add_checked(&mrz, "471108152");
		idl_buf_add_text(&mrz, "<<<<<<<<<<<<<<<\n");
		add_checked(&mrz, "740812");
		idl_buf_add_text(&mrz, "F");
		add_checked(&mrz, "390314");
		idl_buf_printf(&mrz, "%s<<<<<<<<<<<<\nERIKSSON<<ANNA<MARIA<<<<<<<<<<\n", country);
	} else {
		idl_buf_printf(&mrz, "D%s%s2" SIM_LICENCE_NUMBER "7KQ4M9XW2RB8T",
			sim_value(issuer->switches, SIM_MRZ), country);
		idl_buf_printf(&mrz, "%c\n", idl_check_digit(idl_buf_span(&mrz)));
	}
	idl_buf_add_text(&can, SIM_LICENCE_NUMBER "\n");
	if ((r = idl_input_parse(idl_buf_span(&mrz), &issuer->input, issuer->why)) == IDL_OK &&
		(r = sim_card_put(issuer->card, SIM_MRZ_FILE, &mrz)) == IDL_OK)
		r = sim_card_put(issuer->card, SIM_CAN_FILE, &can);
	idl_buf_free(&mrz);
	idl_buf_free(&can);
	return r;
}

/* A date is given as the BCD of YYYYMMDD. */
static void
add_date(struct idl_buf *out, bool eu, uint32_t date)
{
	idl_buf_add_uint(
		out, eu ? (date & 0xff) << 24 | (date & 0xff00) << 8 | date >> 16 : date, date != 0 ? 4 : 0);
}

static void
add_categories(struct idl_buf *out, bool eu)
{
	static const struct {
		const char *name;
		uint32_t issued, expires;
		const char *restriction;
	} entries[] = {
		{"AM", 0x19900901, EXPIRES, ";;"},
		{"B", 0x19921105, EXPIRES, "01.06;;"},
		{"BE", 0x20060220, EXPIRES, ";;"},
		{"C1", 0x20100122, 0x20290314, "95;;14.03.2029"},
		{"C1", 0, 0, "S01;<=;7500"},
	};
	size_t start = out->len;

	idl_tlv_put_int(out, IDL_COUNT(entries));
	for (size_t i = 0; i < IDL_COUNT(entries); i++) {
		size_t entry = out->len;

		idl_buf_printf(out, "%s;", entries[i].name);
		add_date(out, eu, entries[i].issued);
		idl_buf_add_text(out, ";");
		add_date(out, eu, entries[i].expires);
		idl_buf_printf(out, ";%s", entries[i].restriction);
		idl_tlv_wrap(out, entry, IDL_TAG_CATEGORY);
	}
	idl_tlv_wrap(out, start, IDL_TAG_CATEGORIES);
}

/* The ISO encoding has no tags, and no length where that is fixed. */
static void
add_element(struct idl_buf *out, bool eu, uint32_t tag, struct idl_span text)
{
	if (eu) {
		idl_tlv_put(out, tag, text);
	} else {
		idl_buf_add_uint(out, text.len, 1);
		idl_buf_add(out, text);
	}
}

static void
add_date_element(struct idl_buf *out, bool eu, uint32_t tag, uint32_t date)
{
	size_t start = out->len;

	add_date(out, eu, date);
	if (eu)
		idl_tlv_wrap(out, start, tag);
}

static void
add_dg1(const struct sim_issuer *issuer, struct idl_buf *out)
{
	struct idl_span country = idl_span_text(sim_value(issuer->switches, SIM_COUNTRY)),
			typed = idl_span_text(sim_value(issuer->switches, SIM_NAME));
	bool eu = sim_is(issuer->switches, SIM_ENCODING, "eu");
	struct idl_buf name = {0};
	size_t start;

	if (!idl_take_prefix(&typed, TEXT("hex:")) || !idl_add_unhex(&name, typed))
		idl_buf_set(&name, typed);
	if (eu)
		idl_tlv_put(out, IDL_TAG_EU_TYPE_APPROVAL, TEXT("e0-DL00 00001"));
	start = out->len;
	if (eu)
		idl_tlv_put(out, 0x5f03, country);
	add_element(out, eu, 0x5f04, idl_buf_span(&name));
	add_element(out, eu, 0x5f05, TEXT(GIVEN_NAMES));
	add_date_element(out, eu, 0x5f06, BIRTH);
	if (eu)
		idl_tlv_put(out, 0x5f07, TEXT("Zenith"));
	add_date_element(out, eu, 0x5f0a, ISSUED);
	add_date_element(out, eu, 0x5f0b, EXPIRES);
	if (!eu)
		idl_buf_add(out, country);
	add_element(out, eu, 0x5f0c, TEXT(AUTHORITY));
	add_element(out, eu, 0x5f0e, TEXT(SIM_LICENCE_NUMBER));
	idl_tlv_wrap(out, start, eu ? IDL_TAG_EU_DEMOGRAPHICS : IDL_TAG_ISO_DEMOGRAPHICS);
	add_categories(out, eu);
	out->failed |= name.failed;
	idl_buf_free(&name);
}

static void
add_dg11(const struct sim_issuer *issuer, struct idl_buf *out)
{
	if (sim_is(issuer->switches, SIM_COUNTRY, "DZA")) {
		idl_tlv_put(out, 0x5f36, TEXT("O+"));
		idl_tlv_put(out, 0x5f37, IDL_BYTES(0xc5, 0xd1, 0xea, 0xe3, 0xd3, 0xe8, 0xe6));
		idl_tlv_put(out, 0x5f3d, idl_trim(sim_card_get(issuer->card, SIM_MRZ_FILE)));
		return;
	}
	idl_tlv_put(out, 0x80, TEXT("999990019"));
	if (sim_is(issuer->switches, SIM_COUNTRY, "NLD"))
		idl_tlv_put(out, 0x86, TEXT(GIVEN_NAMES));
}

static void
add_dg12(const struct sim_issuer *issuer, struct idl_buf *out)
{
	if (sim_is(issuer->switches, SIM_REFERENCE, "element")) {
		idl_tlv_put(out, IDL_TAG_REFERENCE_STRING, IDL_BYTES(IDL_REFERENCE_ELEMENT, 0x01, 0x08));
		idl_tlv_put(out, IDL_TAG_INPUT_METHOD, IDL_BYTES(0x01, 0xff, 0x00, 0x29, 0x24, 0x59, 0x14));
		return;
	}
	idl_buf_add_uint(out, IDL_REFERENCE_STRING, 1);
	idl_buf_add_buf(out, &issuer->input.string);
	if (sim_is(issuer->switches, SIM_FORGE, "non-match") && !out->failed)
		out->data[out->len - 1] ^= 1;
	idl_tlv_wrap(out, 0, IDL_TAG_REFERENCE_STRING);
	idl_tlv_put(out, IDL_TAG_INPUT_METHOD, IDL_BYTES(0x41));
}

int
sim_build_text(struct sim_issuer *issuer, enum idl_file file, size_t filler, struct idl_buf *out)
{
	size_t start;

	if (file == IDL_DG1 && sim_is(issuer->switches, SIM_FORGE, "passport")) {
		idl_tlv_put(out, IDL_TAG_ISO_DEMOGRAPHICS, TEXT(PASSPORT_MRZ));
	} else if (file == IDL_DG1) {
		add_dg1(issuer, out);
	} else if (file == IDL_DG2) {
		idl_tlv_put(out, IDL_TAG_LIST, IDL_BYTES(0x5f, 0x35, 0x5f, 0x64, 0x5f, 0x11));
		idl_tlv_put(out, 0x5f35, IDL_BYTES(2));
		idl_tlv_put(out, 0x5f64, IDL_BYTES(0x01, 0x72));
		idl_tlv_put(out, 0x5f11, TEXT("Zenith;North;UTO"));
	} else if (file == IDL_DG3) {
		idl_tlv_put(out, IDL_TAG_LIST, IDL_BYTES(0x5f, 0x68, 0x5f, 0x69));
		idl_tlv_put(out, 0x5f68, TEXT("A-2024-0042"));
		idl_tlv_put(out, 0x5f69, IDL_BYTES(1));
	} else if (file == IDL_DG12) {
		add_dg12(issuer, out);
	} else {
		add_dg11(issuer, out);
	}
	start = out->len;
	sim_add_filler(out, filler);
	if (filler > 0)
		idl_tlv_wrap(out, start, TAG_FILLER);
	idl_tlv_wrap(out, 0, file == IDL_DG10 ? 0x6a : idl_files[file].tag);
	return idl_buf_status(out);
}

static void
add_face_record(struct idl_buf *out, bool jp2, const struct idl_buf *image)
{
	idl_buf_add(out,
		TEXT("FAC\0"
		     "010\0"));
	idl_buf_add_uint(out, 46 + image->len, 4);
	idl_buf_add_uint(out, 1, 2);
	idl_buf_add_uint(out, 32 + image->len, 4);
	idl_buf_extend(out, 16);
	idl_buf_add(out, IDL_BYTES(0x01, jp2));
	idl_buf_add_uint(out, SIM_PORTRAIT_WIDTH, 2);
	idl_buf_add_uint(out, SIM_PORTRAIT_HEIGHT, 2);
	idl_buf_extend(out, 6);
	idl_buf_add_buf(out, image);
}

/* Fingers, iris and other biometrics are a record's name and filler. */
static void
add_biometrics(struct idl_buf *out, enum idl_file file, bool jp2, const struct idl_buf *image, size_t filler)
{
	static const struct {
		uint8_t type, format;
		uint8_t name[4];
	} kinds[] = {{0x02, 0x08, "FAC"}, {0x08, 0x07, "FIR"}, {0x10, 0x09, "IIR"}, {0x04, 0x01, "VOI"}};
	size_t template, data;

	idl_tlv_put_int(out, 1);
	template = out->len;
	idl_tlv_put(out, 0x80, IDL_BYTES(0x01, 0x01));
	idl_tlv_put(out, 0x81, IDL_BYTES(kinds[file - IDL_DG6].type));
	idl_tlv_put(out, 0x87, IDL_BYTES(0x01, 0x01));
	idl_tlv_put(out, 0x88, IDL_BYTES(0x00, kinds[file - IDL_DG6].format));
	idl_tlv_wrap(out, template, IDL_TAG_BIOMETRIC_HEADER);
	data = out->len;
	if (file == IDL_DG6) {
		add_face_record(out, jp2, image);
	} else {
		idl_buf_add(out, IDL_SPAN(kinds[file - IDL_DG6].name));
		sim_add_filler(out, 600 + filler);
	}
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
	sim_add_filler(&image, filler); /* decoders stop at the end of the image */
	if (file >= IDL_DG6) {
		add_biometrics(out, file, jp2, &image, filler);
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
	out->failed |= image.failed;
	idl_buf_free(&image);
	return r != IDL_OK ? r : idl_buf_status(out);
}
