/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Malformed and wrong answers of a chip in BAP, PACE and Active Authentication. */

#include <string.h>

#include <openssl/evp.h>

#include "base/tlv.h"
#include "protocols/active_auth.h"
#include "protocols/bap.h"
#include "protocols/pace.h"
#include "tests/unit/rig.h"

#define BYTES_8 "0102030405060708"
#define BYTES_16 BYTES_8 BYTES_8
#define BYTES_32 BYTES_16 BYTES_16

enum bap_flaw {
	BAP_NO_FLAW,
	BAP_OTHER_CHIP_NONCE,
	BAP_OTHER_TERMINAL_NONCE,
	BAP_REFLECTED,
	BAP_WRONG_MAC,
	BAP_NO_MAC,
	BAP_SHORT_CRYPTOGRAM,
	BAP_SURPLUS_BYTE,
};

static const struct bap_answer {
	const char *name;
	enum bap_flaw flaw;
} bap_answers[] = {
	{"the right answer", BAP_NO_FLAW},
	{"another nonce than the chip's challenge", BAP_OTHER_CHIP_NONCE},
	{"an answer to another terminal's nonce", BAP_OTHER_TERMINAL_NONCE},
	{"the terminal's own message", BAP_REFLECTED},
	{"a wrong MAC", BAP_WRONG_MAC},
	{"no MAC", BAP_NO_MAC},
	{"a cryptogram that is cut short", BAP_SHORT_CRYPTOGRAM},
	{"a byte after the MAC", BAP_SURPLUS_BYTE},
};

static struct idl_span
bap_answer_with(enum bap_flaw flaw, const struct idl_bap_keys *keys, const struct idl_bap_share *terminal)
{
	struct idl_bap_share chip = {.key = {3}};
	struct idl_buf answer = {0};

	memcpy(chip.own_nonce, terminal->other_nonce, IDL_CHALLENGE_LEN);
	memcpy(chip.other_nonce, terminal->own_nonce, IDL_CHALLENGE_LEN);
	if (flaw == BAP_OTHER_CHIP_NONCE)
		chip.own_nonce[0] ^= 1;
	if (flaw == BAP_OTHER_TERMINAL_NONCE)
		chip.other_nonce[0] ^= 1;
	assert_ok(idl_bap_seal(test_crypto(), keys, flaw == BAP_REFLECTED ? terminal : &chip, &answer));
	if (flaw == BAP_WRONG_MAC)
		answer.data[answer.len - 1] ^= 1;
	if (flaw == BAP_NO_MAC)
		idl_buf_truncate(&answer, sizeof(chip));
	if (flaw == BAP_SHORT_CRYPTOGRAM)
		idl_buf_truncate(&answer, sizeof(chip) - 1);
	if (flaw == BAP_SURPLUS_BYTE)
		idl_buf_extend(&answer, 1);
	idl_buf_add_uint(&answer, IDL_SW_OK, IDL_STATUS_LEN);
	return keep(&answer);
}

static void
bap_starts_a_session_only_on_the_right_answer(void **state)
{
	const struct bap_answer *row = *state;
	const struct idl_bap_share terminal = {
		.own_nonce = {1}, .other_nonce = {1, 2, 3, 4, 5, 6, 7, 8}, .key = {2}};
	struct idl_buf message = {0}, command = {0};
	struct idl_bap_keys keys;
	struct script script;
	int r;

	script_init(&script);
	script_random(&script, IDL_SPAN(terminal.own_nonce));
	script_random(&script, IDL_SPAN(terminal.key));
	assert_ok(idl_bap_keys(test_crypto(), IDL_3DES, IDL_CMAC_STANDARD, idl_span_text("input"), &keys));
	assert_ok(idl_bap_seal(test_crypto(), &keys, &terminal, &message));
	assert_ok(idl_apdu_encode(
		&(struct idl_apdu){
			.ins = IDL_INS_EXTERNAL_AUTHENTICATE, .data = keep(&message), .le = IDL_SHORT_LE},
		&command));
	script_exchange(&script, hex("0084000008"), hex(BYTES_8 "9000"));
	script_exchange(&script, keep(&command), bap_answer_with(row->flaw, &keys, &terminal));
	r = idl_bap(&script.channel, &keys, IDL_SHORT_LE);
	script_check_done(&script);
	assert_int_equal(r, row->flaw == BAP_NO_FLAW ? IDL_OK : IDL_ERR_MAC);
	assert_int_equal(idl_sm_active(&script.channel.sm), row->flaw == BAP_NO_FLAW);
}

/* The commands of PACE, in their order. */
enum pace_step {
	PACE_SET_AT = 1,
	PACE_NONCE,
	PACE_MAPPING,
	PACE_AGREEMENT,
	PACE_TOKEN,
};

/* Runs PACE-CAM with a virtual chip, and replaces the data of one answer. */
struct pace_run {
	struct rig *rig;
	enum pace_step step;
	const char *replacement;
	struct idl_span (*edit)(const struct pace_run *run, struct idl_span command, struct idl_span answer);
	struct idl_pace_choice choice;
	struct idl_pace_result result;
	struct idl_why why;
	size_t commands;
	bool in_session;
};

static int
transmit_and_edit(void *arg, struct idl_span command, struct idl_answer *answer)
{
	struct pace_run *run = arg;

	assert_ok(sim_chip_transmit(run->rig->chip, command, answer));
	assert_int_equal(answer->sw, IDL_SW_OK);
	if (++run->commands != run->step)
		return IDL_OK;
	return idl_buf_set(&answer->data, run->edit(run, command, keep(&answer->data)));
}

static int
run_pace(struct pace_run *run)
{
	struct idl_transport transport = {.transmit = transmit_and_edit,
		.reader = run,
		.max_send = IDL_SHORT_DATA,
		.max_receive = IDL_SHORT_LE};
	struct idl_channel channel = {.transport = &transport, .crypto = test_crypto(), .why = &run->why};
	struct idl_key key;
	int r;

	run->rig = rig_new(RIG_QUICK "pace=ecdh-cam-aes128:12");
	run->choice = (struct idl_pace_choice){
		{IDL_MAPPING_CHIP_AUTHENTICATION, true, IDL_AES128}, idl_domain_by_id(12), 12};
	assert_ok(idl_derive_key(
		test_crypto(), IDL_AES128, idl_span_text("4711081520"), IDL_KEY_PASSWORD, &key));
	r = idl_pace(&channel, &run->choice, IDL_PASSWORD_CAN, &key, &run->result);
	run->in_session = idl_sm_active(&channel.sm);
	return r;
}

static void
end_pace(struct pace_run *run)
{
	idl_pace_result_free(&run->result);
	rig_free(run->rig);
}

static struct idl_span
replace_all(const struct pace_run *run, struct idl_span command, struct idl_span answer)
{
	(void)command, (void)answer;
	return hex(run->replacement);
}

static struct idl_span
drop_template(const struct pace_run *run, struct idl_span command, struct idl_span answer)
{
	(void)run, (void)command;
	assert_true(idl_tlv_take(&answer, IDL_TAG_AUTHENTICATION_DATA, &answer));
	return answer;
}

/* Sends the terminal's object back under the chip's tag. */
static struct idl_span
reflect(const struct pace_run *run, struct idl_span command, struct idl_span answer)
{
	struct idl_buf out = {0};
	struct idl_tlv own = {0};
	struct idl_apdu apdu;

	(void)run, (void)answer;
	assert_true(idl_apdu_decode(command, &apdu) &&
		idl_tlv_take(&apdu.data, IDL_TAG_AUTHENTICATION_DATA, &apdu.data) &&
		idl_tlv_next(&apdu.data, &own));
	idl_tlv_put(&out, own.tag + 1, own.value);
	idl_tlv_wrap(&out, 0, IDL_TAG_AUTHENTICATION_DATA);
	return keep(&out);
}

static const struct pace_answer {
	const char *name;
	enum pace_step step;
	int error;
	const char *cause;
	struct idl_span (*edit)(const struct pace_run *run, struct idl_span command, struct idl_span answer);
	const char *replacement;
} pace_answers[] = {
	{"no data for the nonce", PACE_NONCE, IDL_ERR_MALFORMED, "lacks", replace_all, ""},
	{"a nonce outside the template", PACE_NONCE, IDL_ERR_MALFORMED, "lacks", drop_template, NULL},
	{"a nonce under another tag", PACE_NONCE, IDL_ERR_MALFORMED, "lacks", replace_all,
		"7C12 8110" BYTES_16},
	{"an empty nonce", PACE_NONCE, IDL_ERR_MALFORMED, "wrong length", replace_all, "7C02 8000"},
	{"a nonce of half a block", PACE_NONCE, IDL_ERR_MALFORMED, "wrong length", replace_all,
		"7C0A 8008" BYTES_8},
	{"a nonce of five blocks", PACE_NONCE, IDL_ERR_MALFORMED, "wrong length", replace_all,
		"7C52 8050" BYTES_32 BYTES_32 BYTES_16},
	{"no mapping key", PACE_MAPPING, IDL_ERR_MALFORMED, "lacks", replace_all, "7C00"},
	{"an empty mapping key", PACE_MAPPING, IDL_ERR_BAD_KEY, "mapping", replace_all, "7C02 8200"},
	{"a mapping key at infinity", PACE_MAPPING, IDL_ERR_BAD_KEY, "mapping", replace_all, "7C03 820100"},
	{"a mapping key off the curve", PACE_MAPPING, IDL_ERR_BAD_KEY, "mapping", replace_all,
		"7C43 824104" BYTES_32 BYTES_32},
	{"the terminal's mapping key", PACE_MAPPING, IDL_ERR_BAD_KEY, "own key", reflect, NULL},
	{"no ephemeral key", PACE_AGREEMENT, IDL_ERR_MALFORMED, "lacks", replace_all, "7C00"},
	{"an empty ephemeral key", PACE_AGREEMENT, IDL_ERR_BAD_KEY, "agreement", replace_all, "7C02 8400"},
	{"an ephemeral key off the curve", PACE_AGREEMENT, IDL_ERR_BAD_KEY, "agreement", replace_all,
		"7C43 844104" BYTES_32 BYTES_32},
	{"the terminal's ephemeral key", PACE_AGREEMENT, IDL_ERR_BAD_KEY, "own key", reflect, NULL},
	{"no token", PACE_TOKEN, IDL_ERR_MALFORMED, "lacks", replace_all, "7C00"},
	{"an empty token", PACE_TOKEN, IDL_ERR_MAC, "token", replace_all, "7C02 8600"},
	{"a wrong token", PACE_TOKEN, IDL_ERR_MAC, "token", replace_all, "7C0A 8608" BYTES_8},
	{"the terminal's token", PACE_TOKEN, IDL_ERR_MAC, "token", reflect, NULL},
};

static void
pace_stops_at_a_wrong_answer(void **state)
{
	const struct pace_answer *row = *state;
	struct pace_run run = {.step = row->step, .edit = row->edit, .replacement = row->replacement};

	assert_int_equal(run_pace(&run), row->error);
	assert_contains(run.why.text, row->cause);
	assert_int_equal(run.commands, row->step);
	assert_false(run.in_session);
	assert_int_equal(run.result.chip_id.len + run.result.mapping_key.len, 0);
	end_pace(&run);
}

/* Keeps the token, and replaces what follows it. */
static struct idl_span
replace_proof(const struct pace_run *run, struct idl_span command, struct idl_span answer)
{
	struct idl_span token = IDL_EMPTY;
	struct idl_buf out = {0};

	assert_true(idl_tlv_find(drop_template(run, command, answer), IDL_TAG_PACE_CHIP_TOKEN, &token));
	idl_tlv_put(&out, IDL_TAG_PACE_CHIP_TOKEN, token);
	idl_buf_add(&out, hex(run->replacement));
	idl_tlv_wrap(&out, 0, IDL_TAG_AUTHENTICATION_DATA);
	return keep(&out);
}

static int
check_proof(const struct pace_run *run, enum idl_info_kind kind_of_key)
{
	struct idl_security_infos infos;

	assert_ok(idl_dg14_parse(sim_card_file(&run->rig->card, IDL_DG14), &infos));
	for (size_t i = 0; i < infos.count; i++)
		if (infos.entries[i].kind == IDL_INFO_CHIP_KEY)
			infos.entries[i].kind = kind_of_key;
	return idl_pace_check_proof(test_crypto(), &run->choice, &run->result, &infos);
}

static const char *const wrong_proofs[] = {"", "8A00", "8A08" BYTES_8, "8A30" BYTES_32 BYTES_16};

static void
a_wrong_cam_proof_opens_the_chip_and_proves_nothing(void **state)
{
	struct pace_run run = {
		.step = PACE_TOKEN, .edit = replace_proof, .replacement = *(const char *const *)*state};

	assert_ok(run_pace(&run));
	assert_true(run.in_session);
	assert_int_equal(check_proof(&run, IDL_INFO_CHIP_KEY), IDL_ERR_SIGNATURE);
	end_pace(&run);
}

static void
a_cam_proof_counts_only_for_a_key_of_chip_authentication(void **state)
{
	struct pace_run run = {0};

	(void)state;
	assert_ok(run_pace(&run));
	assert_ok(check_proof(&run, IDL_INFO_CHIP_KEY));
	assert_int_equal(check_proof(&run, IDL_INFO_EAP_KEY), IDL_ERR_NOT_FOUND);
	end_pace(&run);
}

static const struct nonces {
	const char *name;
	size_t s_len, t_len;
	int error;
} nonces[] = {
	{"both are long enough", 32, 32, IDL_OK},
	{"the chip's is shorter than a key", 16, 32, IDL_ERR_MALFORMED},
	{"the terminal's is shorter than a key", 32, 16, IDL_ERR_MALFORMED},
};

static void
integrated_mapping_needs_nonces_that_fill_a_key(void **state)
{
	const struct nonces *row = *state;
	struct idl_span bytes = hex(BYTES_32);
	struct idl_group *group;

	assert_ok(idl_group_new(test_crypto(), idl_domain_by_id(0), &group));
	assert_int_equal(idl_pace_map_integrated(test_crypto(), group, IDL_AES256,
				 idl_span_first(bytes, row->s_len), idl_span_first(bytes, row->t_len)),
		row->error);
	idl_group_free(&group);
}

/*
 * A message of ISO/IEC 9796-2 is the header, the recovered part, the start of the right hash, and the
 * trailer.
 */
static const struct message {
	const char *name, *header, *recovered;
	size_t hash_len;
	const char *trailer;
	int error;
} messages[] = {
	{"SHA-1 implied", "6A", BYTES_16, 20, "BC", IDL_OK},
	{"SHA-1 named", "6A", BYTES_16, 20, "33CC", IDL_OK},
	{"no header", "", BYTES_16, 20, "BC", IDL_ERR_SIGNATURE},
	{"the header for total recovery", "4A", BYTES_16, 20, "BC", IDL_ERR_SIGNATURE},
	{"another hash named", "6A", BYTES_16, 20, "34CC", IDL_ERR_SIGNATURE},
	{"an unknown hash named", "6A", BYTES_16, 20, "31CC", IDL_ERR_SIGNATURE},
	{"a hash that is cut short", "6A", "", 19, "BC", IDL_ERR_SIGNATURE},
	{"only header and trailer", "6A", "", 0, "BC", IDL_ERR_SIGNATURE},
	{"only the header", "6A", "", 0, "", IDL_ERR_SIGNATURE},
};

static void
an_rsa_message_has_one_form(void **state)
{
	const struct message *row = *state;
	struct idl_span challenge = hex(BYTES_8);
	uint8_t digest[IDL_MAX_DIGEST];
	struct idl_buf message = {0};
	enum idl_hash hash;

	assert_ok(idl_digest(test_crypto(), IDL_SHA1, hex(row->recovered), challenge, digest));
	idl_buf_add(&message, hex(row->header));
	idl_buf_add(&message, hex(row->recovered));
	idl_buf_add(&message, idl_span(digest, row->hash_len));
	idl_buf_add(&message, hex(row->trailer));
	assert_int_equal(idl_iso9796_verify(test_crypto(), keep(&message), challenge, &hash), row->error);
}

#define MODULUS_LEN 128

static const struct response {
	const char *name;
	size_t len;
	uint8_t byte;
} responses[] = {
	{"empty", 0, 0},
	{"zero", MODULUS_LEN, 0},
	{"one", 1, 1},
	{"the modulus", MODULUS_LEN, 0xff},
	{"longer than the modulus", MODULUS_LEN + 1, 1},
};

static void
a_number_out_of_range_is_a_wrong_rsa_signature(void **state)
{
	const struct response *row = *state;
	uint8_t modulus[MODULUS_LEN], response[MODULUS_LEN + 1];
	struct idl_chip_signature signature = {0};
	struct idl_public_key key;

	memset(modulus, 0xff, sizeof(modulus));
	memset(response, row->byte, sizeof(response));
	assert_ok(idl_public_key_rsa(test_crypto(), IDL_SPAN(modulus), hex("010001"), &key));
	assert_int_equal(idl_active_auth_verify(test_crypto(), &key, IDL_HASH_NONE, hex(BYTES_8),
				 idl_span(response, row->len), &signature),
		IDL_ERR_SIGNATURE);
	assert_null(signature.bytes.data);
	idl_public_key_free(&key);
}

/* Otherwise a saved folder could pass off anything that the key has ever signed as a challenge. */
static void
only_a_challenge_of_eight_bytes_counts(void **state)
{
	EVP_PKEY *pair = EVP_PKEY_Q_keygen(test_crypto()->lib, NULL, "EC", "P-256");
	struct idl_public_key key = {pair, idl_domain_by_id(12), 256};
	struct idl_chip_signature signature = {0};

	(void)state;
	for (size_t len = IDL_CHALLENGE_LEN - 1; len <= IDL_CHALLENGE_LEN + 1; len++) {
		struct idl_span challenge = idl_span_first(hex(BYTES_16), len);
		struct idl_buf response = {0};
		int r;

		assert_ok(idl_sign(test_crypto(), pair, (struct idl_scheme){IDL_ECDSA, IDL_SHA256}, challenge,
			&response));
		r = idl_active_auth_verify(
			test_crypto(), &key, IDL_SHA256, challenge, keep(&response), &signature);
		assert_int_equal(r, len == IDL_CHALLENGE_LEN ? IDL_OK : IDL_ERR_SIGNATURE);
	}
	idl_buf_free(&signature.bytes);
	idl_public_key_free(&key);
}

int
main(void)
{
	add_cases(bap_starts_a_session_only_on_the_right_answer, bap_answers);
	add_cases(pace_stops_at_a_wrong_answer, pace_answers);
	add_cases(a_wrong_cam_proof_opens_the_chip_and_proves_nothing, wrong_proofs);
	add_test(a_cam_proof_counts_only_for_a_key_of_chip_authentication);
	add_cases(integrated_mapping_needs_nonces_that_fill_a_key, nonces);
	add_cases(an_rsa_message_has_one_form, messages);
	add_cases(a_number_out_of_range_is_a_wrong_rsa_signature, responses);
	add_test(only_a_challenge_of_eight_bytes_counts);
	return run_added_tests();
}
