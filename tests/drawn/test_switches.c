/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The switches of the virtual chip, tested with commands that are written out here and not made by the
 * driver.
 */

#include <fnmatch.h>
#include <string.h>

#include <openssl/pem.h>

#include "base/text.h"
#include "base/tlv.h"
#include "lds/cvc.h"
#include "protocols/bap.h"
#include "sim/algorithms.h"
#include "tests/unit/rig.h"

#define AID "A00000045645444C2D3031"
#define SELECT_APPLICATION "00A4040C0B" AID
#define ENTER SELECT_APPLICATION ">9000 "
/* A read of DG1 shows where the chip is: the MF has no such file. */
#define IN_APPLICATION " 00B0810001>619000"
#define IN_MF " 00B0810001>6A82"
#define SIGN "00880000080102030405060708"
#define SET_PACE "0022C1A40F800A04007F00070202040202830101"
#define SET_PACE_WITH_ID "0022C1A412800A04007F0007020204020283010184010C"
#define SET_PACE_WITH_CAN "0022C1A40F800A04007F00070202040202830102"
#define GET_NONCE "10860000027C0000"
/* The generator of P-256 serves as any public key. */
#define POINT \
	"046B17D1F2E12C4247F8BCE6E563A440F277037D812DEB33A0F4A13945D898C296" \
	"4FE342E2FE1A7F9B8EE7EB4A7C0F9E162BCE33576B315ECECBB6406837BF51F5"
#define COORDINATE_LEN 32
#define PACE_UP_TO_TOKEN \
	SET_PACE ">9000 " GET_NONCE ">*9000 10860000457C438141" POINT "00>*9000 10860000457C438341" POINT \
		 "00>*9000 "
#define WRONG_TOKEN "008600000C7C0A8508000000000000000000"
#define ZEROS_10 "00000000000000000000"
#define WRONG_BAP "0084000008>*9000 0082000028" ZEROS_10 ZEROS_10 ZEROS_10 ZEROS_10 "28"
#define SET_CA "002241A40C800A04007F00070202030202"
#define SET_CA_WITH_ID "002241A40F800A04007F00070202030202840101"
#define AGREE "00860000457C438041" POINT "00"

/*
 * A dialogue is a list of exchanges with spaces between them, each written as COMMAND>ANSWER in hex. In an
 * answer, an asterisk stands for any bytes. An empty answer is a lost one. The word "reset" resets the chip.
 * The chip has no access control unless a row says otherwise.
 */
static const struct dialogue {
	const char *switches, *exchanges;
} dialogues[] = {
	{"mf-forms=all",
		ENTER "00A4000C023F00>9000" IN_MF " " ENTER "00A4000000>6F0782013883023F009000" IN_MF
		      " " ENTER "00A4030400>620782013883023F009000" IN_MF " 00A4030C>6A82"},
	{"mf-forms=3f00-00,parent-0c mf-refusal=6985",
		ENTER "00A4000C023F00>6985 00A4000000>6985" IN_APPLICATION " 00A40000023F00>9000" IN_MF
		      " " ENTER "00A4030C>9000" IN_MF},
	{"mf-stays=empty-0c", ENTER "00A4000C>9000" IN_APPLICATION " 00A4000C023F00>9000" IN_MF},
	{"mf-forms=none", ENTER "00A4000C>6A86 00A4030C>6A86" IN_APPLICATION " reset" IN_MF},
	{"select-mf=6982 access=pace", ENTER "00A4030C>6982 00A4080C02011C>6982"},
	{"reset=no", ENTER "reset" IN_APPLICATION},
	{"application-forms=04 application-refusal=6700",
		SELECT_APPLICATION ">6700" IN_MF " 00A404040B" AID "00>6210820138840B" AID
				   "9000" IN_APPLICATION},
	{"hidden=yes hidden-status=6985", SELECT_APPLICATION ">6985 00B09E0000>610D4F0B" AID "9000"},
	{"access=bap locked-status=6a82", ENTER "00B0810001>6A82 00A4020C020001>6A82"},
	{"ef-forms=all",
		ENTER
		"00A4000C020001>9000 00B0000001>619000 00A4090C02000B>9000 00B0000001>6D9000 00A4020402000B00>620B8002000D8201018302000B9000"},
	{"ef-forms=08-0c access=pace",
		ENTER "00A4080C020001>6A82 00B0810001>6982 00A4080C02011C>9000 00B0000001>319000" IN_MF},
	{"ef-forms=02-00", ENTER "00A4020C020001>6A86 00A4020002000100>6F*9000"},
	{"ef-forms=none ef-refusal=6985", ENTER "00A4020C020001>6985 00A4000C020001>6985" IN_APPLICATION},
	{"dir-entries=20", "00B09E0004>611B4F089000 00B0024400>610D4F0B" AID "9000 00B2010400>6981"},
	{"dir-entries=2 dir-structure=records",
		"00B09E0000>6981 00B203F400>610D4F0B" AID "9000 00B2040400>6A83 00B2020500>611B*" AID "9000"},

	{"odd-read=yes", ENTER "00B1000B0354010003>53016D9000 00B100000354010103>53010B9000"},
	{"odd-read=yes access=pace", "00B1011C0354010003>5301319000"},
	{"odd-read=current", ENTER "00B1000B0354010003>6A86" IN_APPLICATION " 00B100000354010003>5301619000"},
	{"odd-read=named sfi=forgets",
		ENTER "00B1000B0354010003>53016D9000 00B100000354010003>6A86 00B0000001>6986"},
	{"max-read=4 too-long=6c0e", ENTER "00B0810005>6C0E 00B0810004>61*9000"},
	{"max-read=4 too-long=6988", ENTER "00B0810005>6988"},
	{"max-read=4 too-long=silence", ENTER "00B0810005>" IN_APPLICATION},
	{"max-read=300 too-long=6c", ENTER "00B0850000012D>6700 00B0850000012C>67*9000"},
	{"read-status=6281", ENTER "00B0810001>616281"},
	{"surplus=2", ENTER "00B0810001>61FFFF9000"},

	{"signature-le=exact", ENTER SIGN "00>6700 " SIGN "40>*9000"},
	{"signature-le=exact-6c", ENTER SIGN "00>6C40 " SIGN "40>*9000"},
	{"signature-le=00", ENTER SIGN "40>6700 " SIGN "00>*9000"},
	{"execution-error=6581 execution-error-tries=2",
		ENTER SIGN "00>6581 " SIGN "00>6581 " SIGN "00>*9000 " SET_CA ">9000 " AGREE ">6581"},
	{"execution-error=6400 execution-error-in=active",
		ENTER SIGN "00>6400 " SIGN "00>6400 " SET_CA ">9000 " AGREE ">7C009000"},
	{"execution-error=6f00 execution-error-in=pace-nonce execution-error-tries=1 access=pace",
		SET_PACE ">9000 " GET_NONCE ">6F00 " PACE_UP_TO_TOKEN},
	{"execution-error=6f00 execution-error-in=pace-token access=pace",
		PACE_UP_TO_TOKEN WRONG_TOKEN ">6F00"},
	{"parameter-id=refused access=pace", SET_PACE_WITH_ID ">6A80 " SET_PACE ">9000"},
	{"parameter-id=refused access=pace pace=ecdh-gm-aes128:13,ecdh-gm-aes128:12",
		SET_PACE_WITH_ID ">9000"},
	{"key-id=refused", ENTER SET_CA_WITH_ID ">6A80 " SET_CA ">9000"},
	{"key-id=required", ENTER SET_CA ">6A88 " SET_CA_WITH_ID ">9000"},
	{"password=can access=pace-only", SET_PACE ">6A88 " SET_PACE_WITH_CAN ">9000"},

	{"reader-length=short", ENTER "00B08100000001>" IN_APPLICATION},
	{"fault=6f01 fault-effect=unheard", SELECT_APPLICATION ">6F01" IN_MF},
	{"fault=6300 fault-effect=run", SELECT_APPLICATION ">6300" IN_APPLICATION},
	{"fault=6f01 fault-effect=reset fault-at=2 reset=no", ENTER "00B0810001>6F01" IN_MF},
	{"fault=6f01 fault-effect=run-reset", SELECT_APPLICATION ">6F01" IN_MF},
	{"fault=lost fault-burst=2", SELECT_APPLICATION "> 00B0810001>" IN_APPLICATION},
	{"fault=answer fault-at=2 fault-on=discernible", ENTER "00B0810001>"},
	{"fault=6300 fault-at=3 fault-on=discernible access=bap rejection=6988", ENTER WRONG_BAP ">6988"},
	{"fault=reset fault-at=2 fault-on=discernible access=bap", ENTER "00B0810001>6982"},
	{"drop-rate=100 drop-above=4", ENTER "00B0810005> 00B0810004>61*9000"},
	{"drop-rate=100 drop-above=4 drop-as=6f01", ENTER "00B0810005>6F01"},
};

/* The answer in hex with its status; empty if it was lost. */
static const char *
transmit(struct rig *rig, struct idl_span command)
{
	struct idl_answer answer = {0};
	struct idl_buf text = {0};

	if (sim_chip_transmit(rig->chip, command, &answer) == IDL_OK) {
		idl_buf_add_uint(&answer.data, answer.sw, IDL_STATUS_LEN);
		idl_add_hex(&text, idl_buf_span(&answer.data));
	}
	idl_buf_free(&answer.data);
	return (const char *)keep(&text).data;
}

static void
run_dialogue(struct rig *rig, const char *exchanges)
{
	struct idl_span rest = idl_span_text(exchanges), expected, command;

	while (rest.len > 0) {
		const char *pattern, *answer;

		idl_take_until(&rest, ' ', &expected);
		if (!idl_take_until(&expected, '>', &command)) {
			assert_span_equal(command, idl_span_text("reset"));
			assert_ok(sim_chip_reset(rig->chip));
			continue;
		}
		pattern = format(
			"%.*s", (int)expected.len, expected.len > 0 ? (const char *)expected.data : "");
		answer = transmit(rig, hex(format("%.*s", (int)command.len, command.data)));
		if (fnmatch(pattern, answer, FNM_CASEFOLD) != 0)
			assert_string_equal(
				format("%.*s>%s", (int)command.len, command.data, answer), pattern);
	}
}

static void
answers_as_switched(void **state)
{
	const struct dialogue *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "access=none %s", row->switches));

	run_dialogue(rig, row->exchanges);
	rig_free(rig);
}

static const struct dialogue rejections[] = {
	{"rejection=6a80", "6A80"},
	{"rejection=silence", ""},
	{"rejection=empty", "9000"},
	{"rejection=wrong-shape", "00000000000000009000"},
};

static void
counts_each_rejection(void **state)
{
	const struct dialogue *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->switches));

	run_dialogue(rig,
		format(PACE_UP_TO_TOKEN WRONG_TOKEN ">%s " ENTER WRONG_BAP ">%s", row->exchanges,
			row->exchanges));
	assert_int_equal(rig_counts(rig).attempts, 2);
	assert_int_equal(rig_counts(rig).sessions, 0);
	rig_free(rig);
}

/* The data of an answer, which is empty unless the status is 9000. */
static struct idl_span
data_of(const char *answer)
{
	size_t len = strlen(answer);

	if (len < 4 || strcmp(answer + len - 4, "9000") != 0)
		return IDL_EMPTY;
	return hex(format("%.*s", (int)(len - 4), answer));
}

/* Runs BAP with the right input, and says whether the chip took it. */
static bool
open_by_bap(struct rig *rig, struct idl_sm *sm)
{
	struct idl_span mrz = sim_card_get(&rig->card, SIM_MRZ_FILE), answer;
	struct idl_bap_share own = {0}, other;
	struct idl_buf command = {0};
	struct idl_bap_keys keys;

	run_dialogue(rig, ENTER);
	answer = data_of(transmit(rig, hex("0084000008")));
	assert_int_equal(answer.len, sizeof(own.other_nonce));
	for (size_t i = 0; i < answer.len; i++)
		own.other_nonce[i] = answer.data[i];
	assert_ok(idl_bap_keys(test_crypto(), IDL_3DES, IDL_CMAC_STANDARD,
		idl_span(mrz.data + 1, IDL_MRZ_LINE_LEN - 2), &keys));
	assert_ok(idl_bap_seal(test_crypto(), &keys, &own, &command));
	idl_buf_splice(&command, 0, 0, hex("0082000028"));
	idl_buf_add_uint(&command, IDL_BAP_MESSAGE_LEN, 1);
	answer = data_of(transmit(rig, keep(&command)));
	if (answer.len == 0)
		return false;
	assert_ok(idl_bap_unseal(test_crypto(), &keys, answer, &other));
	assert_ok(idl_bap_start(test_crypto(), &keys, &other, &own, sm));
	return true;
}

static void
a_rejection_lasts_until_a_reset(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "access=bap rejection-lasts=yes");
	struct idl_sm sm = {0};

	(void)state;
	run_dialogue(rig, ENTER WRONG_BAP ">6300");
	assert_false(open_by_bap(rig, &sm));
	run_dialogue(rig, "reset");
	assert_true(open_by_bap(rig, &sm));
	assert_int_equal(rig_counts(rig).attempts, 3);
	rig_free(rig);
}

static const struct refusal {
	const char *switches, *command;
	uint16_t sw;
	bool has_mac;
} refusals[] = {
	{"max-read=4 too-long=6988", "00B0810005", 0x6988, false},
	{"max-read=4 too-long=6c0e", "00B0810005", 0x6c0e, true},
	{"execution-error=6f00", SIGN "00", 0x6f00, true},
};

static void
refuses_in_a_session(void **state)
{
	const struct refusal *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "access=bap %s", row->switches));
	struct idl_answer answer = {0};
	struct idl_buf command = {0};
	struct idl_sm sm = {0};
	struct idl_apdu apdu;

	assert_true(open_by_bap(rig, &sm));
	assert_true(idl_apdu_decode(hex(row->command), &apdu));
	assert_ok(idl_sm_wrap_command(&sm, &apdu, &command));
	assert_ok(sim_chip_transmit(rig->chip, keep(&command), &answer));
	assert_int_equal(idl_sm_unwrap_answer(&sm, &answer) == IDL_OK, row->has_mac);
	assert_int_equal(answer.sw, row->sw);
	assert_int_equal(rig_counts(rig).in_session, row->has_mac);
	idl_buf_free(&answer.data);
	rig_free(rig);
}

/* Sends a command in the session, and returns the status. */
static uint16_t
send_protected(
	struct rig *rig, struct idl_sm *sm, const char *header, struct idl_span data, struct idl_span *out)
{
	struct idl_answer answer = {0};
	struct idl_buf command = {0};
	struct idl_apdu apdu;

	assert_true(idl_apdu_decode(hex(header), &apdu));
	apdu.data = data;
	assert_ok(idl_sm_wrap_command(sm, &apdu, &command));
	assert_ok(sim_chip_transmit(rig->chip, keep(&command), &answer));
	assert_ok(idl_sm_unwrap_answer(sm, &answer));
	*out = keep(&answer.data);
	return answer.sw;
}

/* With the generator as the terminal's key, the shared secret is the x coordinate of the chip's key. */
static void
authenticate_chip(struct rig *rig, struct idl_sm *sm)
{
	struct idl_span dg14 = sim_card_file(&rig->card, IDL_DG14), start = hex("03420004"), out;

	while (!idl_take_prefix(&dg14, start))
		assert_true(idl_skip(&dg14, 1));
	assert_int_equal(send_protected(rig, sm, "002241A6", hex("9141" POINT), &out), IDL_SW_OK);
	assert_ok(idl_sm_start(sm, test_crypto(), IDL_3DES, idl_span_first(dg14, COORDINATE_LEN)));
}

static void
name_key(struct rig *rig, struct idl_sm *sm, const char *header, struct idl_span name)
{
	struct idl_buf data = {0};
	struct idl_span out;

	idl_tlv_put(&data, 0x83, name);
	assert_int_equal(send_protected(rig, sm, header, keep(&data), &out), IDL_SW_OK);
}

/* Returns the name of the certificate's holder. */
static struct idl_span
present_certificate(struct rig *rig, struct idl_sm *sm, const char *file)
{
	struct idl_span content = sim_card_get(&rig->card, file), out;
	struct idl_cvc cvc;

	assert_true(idl_tlv_take(&content, IDL_TAG_CVC, &content));
	assert_true(idl_cvc_parse(content, &cvc));
	name_key(rig, sm, "002281B6", cvc.issuer);
	assert_int_equal(send_protected(rig, sm, "002A00BE", content, &out), IDL_SW_OK);
	return cvc.holder;
}

static uint16_t
authenticate_terminal(struct rig *rig, const char *id_picc)
{
	struct idl_span pem = sim_card_get(&rig->card, "terminal.key"), challenge;
	BIO *in = BIO_new_mem_buf(pem.data, (int)pem.len);
	EVP_PKEY *key = PEM_read_bio_PrivateKey_ex(in, NULL, NULL, NULL, test_crypto()->lib, NULL);
	struct idl_buf message = {0}, signature = {0};
	struct idl_sm sm = {0};

	run_dialogue(rig, "reset");
	assert_true(open_by_bap(rig, &sm));
	authenticate_chip(rig, &sm);
	present_certificate(rig, &sm, "terminal/dv.cvcert");
	name_key(rig, &sm, "002281A4", present_certificate(rig, &sm, "terminal/terminal.cvcert"));
	assert_int_equal(send_protected(rig, &sm, "0084000008", IDL_EMPTY, &challenge), IDL_SW_OK);
	idl_buf_add_text(&message, id_picc);
	idl_buf_add(&message, challenge);
	idl_buf_add(&message, idl_span(hex(POINT).data + 1, COORDINATE_LEN));
	assert_ok(idl_sign(
		test_crypto(), key, (struct idl_scheme){IDL_ECDSA, IDL_SHA256}, keep(&message), &signature));
	EVP_PKEY_free(key);
	BIO_free(in);
	return send_protected(rig, &sm, "00820000", keep(&signature), &challenge);
}

/* The number with its check digit is that of the specimen in ICAO Doc 9303. */
static const struct identity {
	const char *switches, *id_picc;
} identities[] = {
	{"id-picc=input", "1UTO2L898902C37KQ4M9XW2RB8T<"},
	{"id-picc=checked-number", "L898902C36"},
	{"id-picc=number", "L898902C3"},
};

static void
takes_only_its_id_picc(void **state)
{
	const struct identity *row = *state;
	struct rig *rig = rig_new(
		format(RIG_QUICK "access=bap chip=ecdh-3des:12 terminal=ecdsa-sha256:12 number=L898902C3 %s",
			row->switches));

	for (size_t i = 0; i < IDL_COUNT(identities); i++)
		assert_int_equal(authenticate_terminal(rig, identities[i].id_picc),
			&identities[i] == row ? IDL_SW_OK : IDL_SW_AUTHENTICATION_FAILED);
	rig_free(rig);
}

static void
mixes_every_transient_kind(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "access=none fault=transient fault-rate=100 fault-seed=1");
	const char *const kinds[] = {"", "6f00", "6f01", "6300", "9000", NULL};
	bool seen[IDL_COUNT(kinds) - 1] = {0};

	(void)state;
	for (int i = 0; i < 100; i++) {
		int kind = idl_find_word(kinds, transmit(rig, hex(SELECT_APPLICATION)));

		assert_in_range(kind, 0, IDL_COUNT(seen) - 1);
		seen[kind] = true;
	}
	for (size_t i = 0; i < IDL_COUNT(seen); i++)
		assert_true(seen[i]);
	assert_true(rig_counts(rig).resets > 0);
	rig_free(rig);
}

static void
a_list_takes_only_its_choices(void **state)
{
	static struct sim_switches switches;
	struct idl_why why;

	(void)state;
	assert_ok(sim_switches_set(&switches, idl_span_text("ef-forms=02-0c,00-00"), &why));
	assert_int_equal(
		sim_switches_set(&switches, idl_span_text("ef-forms=02-0c,01-0c"), &why), IDL_ERR_ARGUMENT);
	assert_int_equal(sim_switches_set(&switches, idl_span_text("ef-forms="), &why), IDL_ERR_ARGUMENT);
}

static void
a_forgery_combines_with_an_altered_card_security(void **state)
{
	struct rig *rig =
		rig_new(RIG_QUICK "pace=ecdh-cam-aes128:12 card-security=altered forge=withheld-dg13");

	(void)state;
	assert_int_equal(sim_card_file(&rig->card, IDL_DG13).len, 0);
	rig_free(rig);
}

int
main(void)
{
	add_cases(answers_as_switched, dialogues);
	add_cases(counts_each_rejection, rejections);
	add_test(a_rejection_lasts_until_a_reset);
	add_cases(refuses_in_a_session, refusals);
	add_cases(takes_only_its_id_picc, identities);
	add_test(mixes_every_transient_kind);
	add_test(a_list_takes_only_its_choices);
	add_test(a_forgery_combines_with_an_altered_card_security);
	return run_added_tests();
}
