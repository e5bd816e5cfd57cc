/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The fictitious holder: MRZ and text groups. */

#include <stdio.h>

#include "base/text.h"
#include "base/tlv.h"
#include "lds/tags.h"
#include "sim/issue/issuer.h"

#define TAG_DG10 0x6a /* the standard gives DG10 no tag */
#define TAG_FILLER 0xdf7f
#define GIVEN_NAMES \
	"Anna Mar\xed" \
	"a"
#define AUTHORITY "Utopia Road Authority"
#define PASSPORT_MRZ \
	"P<UTOERIKSSON<<ANNA<MARIA<<<<<<<<<<<<<<<<<<<L898902C36UTO7408122F1204159ZE184226B<<<<<10"
#define BIRTH 19740812
#define ISSUED 20240314
#define MRZ_FILLER "7KQ4M9XW2RB8T<<<<<<<<<"
#define TEXT(literal) idl_span(literal, sizeof(literal) - 1)

/* The elements of DG1 in the EU encoding, and those of DG2 and DG3. */
enum {
	TAG_COUNTRY = 0x5f03,
	TAG_FAMILY_NAME = 0x5f04,
	TAG_GIVEN_NAMES = 0x5f05,
	TAG_BIRTH_DATE = 0x5f06,
	TAG_BIRTH_PLACE = 0x5f07,
	TAG_ISSUE_DATE = 0x5f0a,
	TAG_EXPIRY_DATE = 0x5f0b,
	TAG_AUTHORITY = 0x5f0c,
	TAG_LICENCE_NUMBER = 0x5f0e,
	TAG_DG2_BIRTH_PLACE = 0x5f11,
	TAG_DG2_GENDER = 0x5f35,
	TAG_DG2_HEIGHT = 0x5f64,
	TAG_DG3_ADMINISTRATIVE_NUMBER = 0x5f68,
	TAG_DG3_DISCRIMINATOR = 0x5f69,
};

/* The top byte of a multiplicative hash of the offset. */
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
	const char *country = sim_value(issuer->switches, SIM_COUNTRY),
		   *number = sim_value(issuer->switches, SIM_NUMBER);
	char field[sizeof("123456789")];
	struct idl_buf mrz = {0}, can = {0};
	int r;

	if (sim_is(issuer->switches, SIM_MRZ, "three-line")) {
		idl_buf_printf(&mrz, "DL%s", country);
		snprintf(field, sizeof(field), "%s<<<<<<<<", number);
		add_checked(&mrz, field);
		idl_buf_add_text(&mrz, "<<<<<<<<<<<<<<<\n");
		add_checked(&mrz, "740812");
		idl_buf_add_text(&mrz, "F");
		snprintf(field, sizeof(field), "%06u", issuer->expiry % 1000000);
		add_checked(&mrz, field);
		idl_buf_printf(&mrz, "%s<<<<<<<<<<<<\nERIKSSON<<ANNA<MARIA<<<<<<<<<<\n", country);
	} else {
		idl_buf_printf(
			&mrz, "D%s%s2%s" MRZ_FILLER, sim_value(issuer->switches, SIM_MRZ), country, number);
		idl_buf_truncate(&mrz, IDL_MRZ_LINE_LEN - 1);
		idl_buf_printf(&mrz, "%c\n", idl_check_digit(idl_buf_span(&mrz)));
	}
	idl_buf_printf(&can, "%s\n", number);
	if ((r = idl_input_parse(idl_buf_span(&mrz), &issuer->input, issuer->why)) == IDL_OK &&
		(r = sim_card_put(issuer->card, SIM_MRZ_FILE, &mrz)) == IDL_OK)
		r = sim_card_put(issuer->card, SIM_CAN_FILE, &can);
	idl_buf_free(&mrz);
	idl_buf_free(&can);
	return r;
}

/*
 * Appends a date in BCD: as DDMMYYYY in the EU encoding, and otherwise as YYYYMMDD. The date 0 adds nothing.
 */
static void
add_date(struct idl_buf *out, bool eu, idl_date date)
{
	unsigned int year = date / 10000, month = date / 100 % 100, day = date % 100;
	char digits[16];

	if (date == 0)
		return;
	if (eu)
		snprintf(digits, sizeof(digits), "%02u%02u%04u", day, month, year);
	else
		snprintf(digits, sizeof(digits), "%04u%02u%02u", year, month, day);
	idl_add_unhex(out, idl_span_text(digits));
}

/* Appends the entries that the switch "categories" or "national" gives. */
static void
add_given_categories(struct idl_buf *out, bool eu, const char *given)
{
	struct idl_span rest = idl_span_text(given), entry, part;
	size_t start = out->len;

	while (rest.len > 0) {
		size_t entry_start = out->len;

		idl_take_until(&rest, ',', &entry);
		idl_take_until(&entry, ';', &part);
		idl_buf_add(out, part);
		for (int dates = 0; dates < 2; dates++) {
			char text[IDL_DATE_LEN];
			idl_date date = 0;

			idl_take_until(&entry, ';', &part);
			snprintf(text, sizeof(text), "%.*s", (int)part.len, part.data);
			idl_date_parse(text, &date);
			idl_buf_add_text(out, ";");
			add_date(out, eu, date);
		}
		idl_buf_add_text(out, ";");
		idl_buf_add(out, entry);
		idl_tlv_wrap(out, entry_start, IDL_TAG_CATEGORY);
	}
	idl_tlv_wrap(out, start, IDL_TAG_CATEGORIES);
}

static void
add_categories(struct idl_buf *out, bool eu, idl_date expiry)
{
	const struct {
		const char *name;
		idl_date issued, expires;
		const char *restriction;
	} entries[] = {
		{"AM", 19900901, expiry, ";;"},
		{"B", 19921105, expiry, "01.06;;"},
		{"BE", 20060220, expiry, ";;"},
		{"C1", 20100122, IDL_MIN(expiry, 20290314), "95;;14.03.2029"},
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

/* In the ISO encoding an element has no tag, and only one of variable size has a length. */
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
add_date_element(struct idl_buf *out, bool eu, uint32_t tag, idl_date date)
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
			given = idl_span_text(sim_value(issuer->switches, SIM_NAME));
	bool eu = sim_is(issuer->switches, SIM_ENCODING, "eu");
	struct idl_buf name = {0};
	size_t start;

	if (!idl_take_prefix(&given, TEXT("hex:")) || !idl_add_unhex(&name, given))
		idl_buf_set(&name, given);
	if (eu)
		idl_tlv_put(out, IDL_TAG_EU_TYPE_APPROVAL, TEXT("e0-DL00 00001"));
	start = out->len;
	if (eu)
		idl_tlv_put(out, TAG_COUNTRY, country);
	add_element(out, eu, TAG_FAMILY_NAME, idl_buf_span(&name));
	add_element(out, eu, TAG_GIVEN_NAMES, TEXT(GIVEN_NAMES));
	add_date_element(out, eu, TAG_BIRTH_DATE, BIRTH);
	if (eu)
		idl_tlv_put(out, TAG_BIRTH_PLACE, TEXT("Zenith"));
	add_date_element(out, eu, TAG_ISSUE_DATE, ISSUED);
	add_date_element(out, eu, TAG_EXPIRY_DATE, issuer->expiry);
	if (!eu)
		idl_buf_add(out, country);
	add_element(out, eu, TAG_AUTHORITY, TEXT(AUTHORITY));
	add_element(out, eu, TAG_LICENCE_NUMBER, idl_span_text(sim_value(issuer->switches, SIM_NUMBER)));
	idl_tlv_wrap(out, start, eu ? IDL_TAG_EU_DEMOGRAPHICS : IDL_TAG_ISO_DEMOGRAPHICS);
	if (sim_is(issuer->switches, SIM_CATEGORIES, ""))
		add_categories(out, eu, issuer->expiry);
	else
		add_given_categories(out, eu, sim_value(issuer->switches, SIM_CATEGORIES));
	if (name.failed)
		out->failed = true;
	idl_buf_free(&name);
}

/* The tags are each issuer's own; the files in profiles/ name them. */
static void
add_dg11(const struct sim_issuer *issuer, struct idl_buf *out)
{
	if (!sim_is(issuer->switches, SIM_NATIONAL, ""))
		add_given_categories(out, sim_is(issuer->switches, SIM_ENCODING, "eu"),
			sim_value(issuer->switches, SIM_NATIONAL));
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
		idl_tlv_put(out, TAG_DG2_GENDER, IDL_BYTES(2));
		idl_tlv_put(out, TAG_DG2_HEIGHT, IDL_BYTES(0x01, 0x72));
		idl_tlv_put(out, TAG_DG2_BIRTH_PLACE, TEXT("Zenith;North;UTO"));
	} else if (file == IDL_DG3) {
		idl_tlv_put(out, IDL_TAG_LIST, IDL_BYTES(0x5f, 0x68, 0x5f, 0x69));
		idl_tlv_put(out, TAG_DG3_ADMINISTRATIVE_NUMBER, TEXT("A-2024-0042"));
		idl_tlv_put(out, TAG_DG3_DISCRIMINATOR, IDL_BYTES(1));
	} else if (file == IDL_DG12) {
		add_dg12(issuer, out);
	} else {
		add_dg11(issuer, out);
	}
	start = out->len;
	sim_add_filler(out, filler);
	if (filler > 0)
		idl_tlv_wrap(out, start, TAG_FILLER);
	idl_tlv_wrap(out, 0, file == IDL_DG10 ? TAG_DG10 : idl_files[file].tag);
	return idl_buf_status(out);
}
