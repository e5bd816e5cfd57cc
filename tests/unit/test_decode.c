/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Decoding of damaged and unusual groups. The end-to-end tests decode well-formed ones. */

#include <string.h>

#include <json.h>

#include "base/limits.h"
#include "lds/image.h"
#include "lds/jpeg2000.h"
#include "lds/json.h"
#include "lds/security_infos.h"
#include "tests/unit/support.h"
#include "verdict/json.h"

static struct idl_profile profile = {.name = "test",
	.domestic = {{{0x80, "Number", "ISO-8859-1", true}, {0x81, "Greek", "ISO-8859-7", false},
			     {0x82, "Modern", "UTF-8", false}, {0x84, "Bytes", "", false},
			     {0x5f68, "Identity", "", true, IDL_DG3}},
		5}};

/* The JSON of a licence that has only this file, under a valid signature, as json-c prints it again. */
static const char *
decode(enum idl_file file, struct idl_span content)
{
	const struct idl_profiles profiles = {&profile, 1, &profile};
	struct idl_view view = {&profiles, 20200101, .show_sensitive = file == IDL_DG12};
	static struct idl_dossier dossier;
	struct idl_buf json = {0};
	struct idl_report report;
	json_object *root;
	const char *text;

	idl_dossier_init(&dossier, test_crypto(), false);
	dossier.sod.groups = IDL_BIT(file) & IDL_ALL_GROUPS;
	dossier.files[file].state = IDL_VERIFIED;
	idl_buf_add(&dossier.files[file].bytes, content);
	idl_tlv_wrap(&dossier.files[file].bytes, 0, idl_files[file].tag);
	assert_ok(idl_report_make(&dossier, (struct idl_report_request){view}, &report));
	assert_ok(idl_report_serialize(&report, idl_put_report, &json));
	root = json_tokener_parse((const char *)keep(&json).data);
	assert_non_null(root);
	text = format("%s", json_object_to_json_string_ext(root, JSON_C_TO_STRING_PLAIN));
	json_object_put(root);
	idl_report_free(&report);
	idl_dossier_free(&dossier);
	return text;
}

static const struct sample {
	const char *name;
	enum idl_file file;
	const char *content;
	const char *expected[4];
} samples[] = {
	{"an impossible date", IDL_DG1, "5F0213 5F04034DFC6C 5F060431021990 5F0E03313233",
		{"\"family_name\":\"M\xc3\xbcl\"", "\"birth_date\":null", "birth_date cannot be decoded",
			"\"licence_number\":\"123\""}},
	{"unknown and repeated tags", IDL_DG1, "5F020C 5F040141 5F040142 5F7701FF",
		{"\"family_name\":\"A\"", "\"5F04\":\"42\"", "\"5F77\":\"FF\""}},
	{"damage after a field", IDL_DG1, "5F0207 5F040141 5F0509",
		{"\"family_name\":\"A\"", "last 3 bytes", "given_names is missing"}},
	{"a cut ISO record", IDL_DG1, "5F1F0A 0141 0142 19740812 2024",
		{"\"birth_date\":\"1974-08-12\"", "issue_date is missing", "\"expired\":null"}},
	{"an expired licence", IDL_DG1, "5F0207 5F0B0431122019", {"\"expired\":true"}},
	{"a licence on its last day", IDL_DG1, "5F0207 5F0B0401012020", {"\"expired\":false"}},
	{"odd categories", IDL_DG1,
		"5F0200 7F631E 020199 8709423B3B010120303B3B 8708414C4C3B3B3B3738 87013B 870141",
		{"\"B\",\"issue_date\":null,\"expiry_date\":\"2030-01-01\"", "\"restrictions\":[\"78\"]",
			"names no category", "\"category\":\"A\""}},
	{"text in UTF-8", IDL_DG1, "5F020B 5F0403C3A96C 5F0502E96C",
		{"\"family_name\":\"\xc3\xa9l\"", "\"given_names\":\"\xc3\xa9l\""}},
	{"dates as digits in either order", IDL_DG1, "5F0216 5F06083132303831393734 5F0B083230333930333134",
		{"\"birth_date\":\"1974-08-12\"", "\"expiry_date\":\"2039-03-14\"",
			"expiry_date is written as eight digits"}},
	{"digits that are no date", IDL_DG1, "5F0216 5F06083030303130313031 5F0B08323033393033313A",
		{"\"birth_date\":null", "\"expiry_date\":null"}},
	{"dates as digits in an ISO record", IDL_DG1,
		"5F1F1B 0141 0142 3139373430383132 20240314 20390314 55544F 0143 0144",
		{"\"birth_date\":\"1974-08-12\"", "\"issue_date\":\"2024-03-14\"", "\"licence_number\":\"D\"",
			"birth_date is written"}},
	{"a sensitive field of DG3, twice", IDL_DG3, "5F680131 5F680132",
		{"\"administrative_number\":\"(masked)\"", "\"5F68\":\"(masked)\""}},
	{"UTF-8 in DG11, whatever the profile says", IDL_DG11, "8102D091 8402D092 8302D093 840141",
		{"\"Greek\",\"value\":\"\xd0\x91\"}", "\"value\":\"\xd0\x92\",\"hex\":\"D092\"",
			"\"value\":\"\xd0\x93\"", "\"Bytes\",\"hex\":\"41\""}},
	{"holder details", IDL_DG2, "5F350101 5F64020180 5F650200AA",
		{"\"gender\":\"M\"", "\"height_cm\":180", "weight_kg cannot"}},
	{"a version in two bytes", IDL_EF_COM, "5F01020100 5C0161", {"\"version\":\"0100\""}},
	{"no version", IDL_EF_COM, "5C0161", {"version cannot be decoded", "\"tags\":\"61\""}},
	{"no image", IDL_DG5, "890103", {"the image is missing"}},
	{"a huge image", IDL_DG5, "5F430F FFD8 FFC0000B08 FFFF FFFF 01011100",
		{"\"width\":65535", "exceeds the limits"}},
	{"a template without data", IDL_DG6, "7F610B 020101 7F6005 A103810102",
		{"\"biometric_type\":\"02\"", "no biometric data"}},
	{"character sets", IDL_DG11, "800131 8101E1 8201FF",
		{"\"value\":\"(masked)\"", "\"value\":\"\xce\xb1\"", "Modern is not UTF-8"}},
	{"a sensitive field in an unknown object", IDL_DG11, "A103800131 830141 80093132",
		{"\"A1\",\"value\":\"(masked)\"", "\"hex\":\"41\"", "{\"value\":\"(masked)\""}},
	{"the standard's position", IDL_DG12, "8203010108 81080001000029245914",
		{"\"reference_element\":8", "\"existing field\"",
			"\"side\":\"portrait side\",\"left_mm\":29,\"top_mm\":24,\"right_mm\":59,\"bottom_mm\":14"}},
	{"a barcode", IDL_DG12, "82020041 81022202", {"\"input_string\":\"A\"", "\"barcode\":\"Code 128\""}},
	{"no reference", IDL_DG12, "820102 810177", {"cannot be decoded", "other (07)"}},
	{"no key", IDL_DG13, "3000", {"a key cannot be used"}},
	{"no set", IDL_DG14, "3000", {"malformed"}},
};

static void
decodes(void **state)
{
	const struct sample *sample = *state;
	const char *text = decode(sample->file, hex(sample->content));

	for (size_t i = 0; i < IDL_COUNT(sample->expected) && sample->expected[i] != NULL; i++)
		assert_contains(text, sample->expected[i]);
}

static struct idl_span
repeated(const char *object, size_t count, uint32_t outer)
{
	struct idl_buf out = {0};

	for (size_t i = 0; i < count; i++)
		idl_buf_add(&out, hex(object));
	idl_tlv_wrap(&out, 0, outer);
	return keep(&out);
}

static void
stops_at_the_limits_on_entries(void **state)
{
	struct idl_security_infos infos;

	(void)state;
	assert_contains(
		decode(IDL_DG1, repeated("870142", IDL_MAX_ENTRIES + 1, 0x7f63)), "past the limit of 256");
	assert_ok(idl_security_infos_parse(repeated("3000", IDL_MAX_SECURITY_INFOS, IDL_TAG_SET), &infos));
	assert_int_equal(
		idl_security_infos_parse(repeated("3000", IDL_MAX_SECURITY_INFOS + 1, IDL_TAG_SET), &infos),
		IDL_ERR_LIMIT);
}

static void
finds_ef_cvca_where_dg14_puts_it(void **state)
{
	struct idl_security_infos infos;

	(void)state;
	assert_ok(idl_security_infos_parse(
		hex("3118 3016 060804007F0007020202 020101 3007 04020123 040105"), &infos));
	assert_true(infos.terminal_authentication && infos.cvca_fid == 0x0123 && infos.cvca_sfi == 5);
}

static void
keeps_many_tiles_from_the_decoder(void **state)
{
	static const unsigned int tile_sides[] = {4, 256};
	struct idl_image image;

	(void)state;
	for (size_t i = 0; i < IDL_COUNT(tile_sides); i++) {
		unsigned int tile = tile_sides[i];

		idl_image_probe(
			hex(format(
				"FF4FFF51 0029 0000 00000100 00000100 00000000 00000000 %08X %08X 00000000 00000000 0001 070101",
				tile, tile)),
			&image);
		assert_int_equal(image.format, IDL_IMAGE_J2K);
		assert_int_equal(image.within_limits, tile == 256);
	}
}

#define CODING(layers, precinct) "FF52 000D 01 00" layers "00 00 04 04 00 01" precinct
#define TILE(len) "FF90 000A 0000 000000" len "00 01"

static const struct code_stream {
	const char *name, *headers;
	bool within_limits;
} code_streams[] = {
	{"whole precincts", CODING("0001", "FF") TILE("10") "FF93 FF52 FFD9", true},
	{"precincts of one pixel", CODING("0001", "00"), false},
	{"many layers", CODING("FFFF", "55"), false},
	{"small precincts for a component", CODING("0001", "FF") "FF53 000A 00 01 00 04 04 00 01 00", false},
	{"small precincts in a later tile",
		CODING("0001", "FF") TILE("0F") "FF93 00" TILE("00") CODING("0001", "00") "FF93", false},
	{"a segment that could hide them", "FF70 0011" CODING("0001", "00"), false},
};

static void
bounds_what_a_decoder_would_allocate(void **state)
{
	const struct code_stream *row = *state;
	struct idl_image image;

	idl_image_probe(
		hex(format(
			"FF4FFF51 0029 0000 00001000 00001000 00000000 00000000 00001000 00001000 00000000 00000000 0001 070101 %s",
			row->headers)),
		&image);
	assert_int_equal(image.within_limits, row->within_limits);
}

/* Each row that is refused is past one limit alone. */
static const struct dimensions {
	const char *name;
	unsigned int width, height, tile_width, tile_height, components, levels;
	bool within_limits;
} dimensions[] = {
	{"the longest sides", 4096, 4096, 4096, 4096, 3, 5, true},
	{"too wide", 4097, 16, 4096, 4096, 1, 5, false},
	{"too high", 16, 4097, 4096, 4096, 1, 5, false},
	{"too many samples", 4096, 4096, 4096, 4096, 4, 5, false},
	{"the most components and levels", 16, 16, 16, 16, 4, 32, true},
	{"too many components", 16, 16, 16, 16, 5, 5, false},
	{"too many levels", 16, 16, 16, 16, 1, 33, false},
	{"tiles without width", 16, 16, 0, 16, 1, 5, false},
	{"tiles without height", 16, 16, 16, 0, 1, 5, false},
};

static void
bounds_the_dimensions_of_a_code_stream(void **state)
{
	const struct dimensions *row = *state;
	const char *size =
		format("FF4FFF51 0026 0000 %08X %08X 00000000 00000000 %08X %08X 00000000 00000000 %04X",
			row->width, row->height, row->tile_width, row->tile_height, row->components);
	struct idl_span stream =
		hex(format("%s FF52 000C 00 00 0001 00 %02X 04 04 00 01", size, row->levels));
	uint32_t width, height;

	assert_int_equal(idl_jpeg2000_probe(stream, &width, &height), row->within_limits);
}

static void
escapes_every_control_character_in_json(void **state)
{
	struct idl_values values = {0};
	struct idl_node list = {.type = IDL_NODE_ARRAY};
	struct idl_buf text = {0};

	(void)state;
	idl_put_card_text(&values, &list, NULL, hex("00 1B 7F 9B 22 E9"));
	assert_ok(idl_value_serialize(&list, &text));
	assert_contains((const char *)keep(&text).data, "\"\\u0000\\u001b\\u007f\\u009b\\\"\xc3\xa9\"");
	idl_node_clear(&list);
}

static void
a_member_replaces_one_of_the_same_key_where_it_stands(void **state)
{
	struct idl_values values = {0};
	struct idl_node root = {0};
	struct idl_buf text = {0};

	(void)state;
	idl_put_text(&values, idl_put_object(&values, &root, "a"), "inner", "old");
	idl_put_text(&values, &root, "b", "old");
	idl_put_bool(&values, &root, "c", true);
	idl_put_null(&values, idl_put_array(&values, &root, "a"), NULL);
	idl_put_number(&values, &root, "b", 7);
	assert_ok(idl_values_status(&values));
	assert_ok(idl_value_serialize_line(&root, &text));
	assert_string_equal((const char *)keep(&text).data, "{\"a\": [null],\"b\": 7,\"c\": true}\n");
	idl_node_clear(&root);
}

int
main(void)
{
	add_cases(decodes, samples);
	add_test(stops_at_the_limits_on_entries);
	add_test(finds_ef_cvca_where_dg14_puts_it);
	add_test(keeps_many_tiles_from_the_decoder);
	add_cases(bounds_what_a_decoder_would_allocate, code_streams);
	add_cases(bounds_the_dimensions_of_a_code_stream, dimensions);
	add_test(escapes_every_control_character_in_json);
	add_test(a_member_replaces_one_of_the_same_key_where_it_stands);
	return run_added_tests();
}
