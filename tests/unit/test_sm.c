/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Both ends of secure messaging, against recordings and against each other. */

#include <string.h>

#include "base/tlv.h"
#include "tests/unit/support.h"

static const struct recording {
	const char *file;
	enum idl_cipher cipher;
} recordings[] = {
	{"bap1-iso-b10-1", IDL_3DES},
	{"bac-icao-d", IDL_3DES},
	{"aa-chip-rsa1792-sha256", IDL_3DES},
	{"pace-chip-de-ecdh-cam-aes128", IDL_AES128},
	{"sm-aes256", IDL_AES256},
};

static void
terminal_replays(void **state)
{
	const struct recording *row = *state;
	struct script script;

	script_init(&script);
	script_resume(&script, row->file, "", row->cipher);
	script_replay_messages(&script, row->file);
}

static void
chip_replays(void **state)
{
	const struct recording *row = *state;
	struct idl_span command;
	struct script script;

	script_init(&script);
	script_resume(&script, row->file, "", row->cipher);
	for (int n = 1; n == 1 || optional_vector(row->file, format("sm_cmd%d", n)).len > 0; n++) {
		struct idl_span plain = vector(row->file, format("sm_plain_rsp%d", n));
		struct idl_buf storage = {0}, encoded = {0};
		struct idl_answer answer = {.sw = IDL_SW_OK};
		struct idl_apdu apdu;

		command = vector(row->file, format("sm_cmd%d", n));
		assert_true(idl_apdu_decode(command, &apdu));
		assert_ok(idl_sm_unwrap_command(&script.channel.sm, &apdu, &storage));
		assert_ok(idl_apdu_encode(&apdu, &encoded));
		assert_span_equal(keep(&encoded), vector(row->file, format("sm_plain_cmd%d", n)));
		idl_buf_add(&answer.data, idl_span_first(plain, plain.len - 2));
		assert_ok(idl_sm_wrap_answer(&script.channel.sm, apdu.ins, &answer));
		idl_buf_add_uint(&answer.data, answer.sw, 2);
		assert_span_equal(keep(&answer.data), vector(row->file, format("sm_rsp%d", n)));
		idl_buf_free(&storage);
	}
}

static const char *const bsi_examples[] = {"eac-bsi-ecdh", "eac-bsi-dh"};

static void
matches_the_bsi_example(void **state)
{
	const char *file = *(const char *const *)*state;
	struct idl_apdu apdu = {.ins = IDL_INS_MSE, .data = vector(file, "enc_plain")};
	struct idl_answer answer = {.sw = IDL_SW_OK};
	struct idl_span cryptogram = IDL_EMPTY;
	struct idl_buf command = {0};
	struct script script;

	script_init(&script);
	script_resume(&script, file, "", IDL_AES128);
	assert_ok(idl_sm_wrap_command(&script.channel.sm, &apdu, &command));
	assert_true(idl_apdu_decode(keep(&command), &apdu) && idl_tlv_find(apdu.data, 0x87, &cryptogram) &&
		idl_skip(&cryptogram, 1));
	assert_span_equal(cryptogram, vector(file, "enc_cipher"));
	idl_buf_add(&answer.data, vector(file, "mac_input"));
	idl_tlv_put(&answer.data, 0x8e, vector(file, "mac_value"));
	assert_ok(idl_sm_unwrap_answer(&script.channel.sm, &answer));
	idl_buf_free(&answer.data);
}

static const struct flavour {
	const char *name;
	enum idl_cipher cipher;
	bool bap;
	enum idl_cmac cmac;
	size_t short_capacity;
} flavours[] = {
	{"3DES", IDL_3DES, false, IDL_CMAC_STANDARD, 231},
	{"AES-128", IDL_AES128, false, IDL_CMAC_STANDARD, 223},
	{"AES-192", IDL_AES192, false, IDL_CMAC_STANDARD, 223},
	{"AES-256", IDL_AES256, false, IDL_CMAC_STANDARD, 223},
	{"BAP-2", IDL_AES128, true, IDL_CMAC_STANDARD, 223},
	{"BAP-4 with the printed MAC", IDL_AES256, true, IDL_CMAC_ISO2009, 223},
};

static struct idl_sm
start(const struct flavour *flavour)
{
	struct idl_sm sm = {0};

	assert_ok(idl_sm_start(&sm, test_crypto(), flavour->cipher, idl_span_text("a shared secret")));
	sm.bap = flavour->bap;
	sm.cmac = flavour->cmac;
	memset(sm.counter + sizeof(sm.counter) - 2, 0xff, 2); /* so that it carries */
	return sm;
}

static void
round_trips(void **state)
{
	struct idl_sm terminal = start(*state), chip = terminal;
	uint64_t seed = 9303;

	for (int round = 0; round < 200; round++) {
		struct idl_apdu sent = {.ins = (uint8_t)next_random(&seed), .p1 = (uint8_t)round}, got;
		struct idl_span data = random_bytes(&seed, next_random(&seed) % 600);
		struct idl_answer answer = {.sw = (uint16_t)next_random(&seed)};
		struct idl_buf command = {0}, storage = {0};
		uint16_t sw = answer.sw;

		sent.data = random_bytes(&seed, round % 3 == 0 ? 0 : next_random(&seed) % 400);
		sent.le = round % 4 == 0 ? 0 : next_random(&seed) % 1000;
		assert_ok(idl_sm_wrap_command(&terminal, &sent, &command));
		assert_true(idl_apdu_decode(keep(&command), &got));
		assert_ok(idl_sm_unwrap_command(&chip, &got, &storage));
		assert_true(
			got.cla == sent.cla && got.ins == sent.ins && got.p1 == sent.p1 && got.le == sent.le);
		assert_span_equal(keep(&storage), sent.data);

		idl_buf_add(&answer.data, data);
		assert_ok(idl_sm_wrap_answer(&chip, got.ins, &answer));
		answer.sw = IDL_SW_FAULT; /* only the protected status counts */
		assert_ok(idl_sm_unwrap_answer(&terminal, &answer));
		assert_int_equal(answer.sw, sw);
		assert_span_equal(keep(&answer.data), data);
	}
}

static size_t
wrapped_len(struct idl_sm sm, size_t len)
{
	struct idl_answer answer = {.sw = IDL_SW_OK};

	idl_buf_extend(&answer.data, len);
	assert_ok(idl_sm_wrap_answer(&sm, IDL_INS_READ_BINARY, &answer));
	return keep(&answer.data).len;
}

static void
capacity_is_the_most_that_fits(void **state)
{
	const struct flavour *flavour = *state;
	struct idl_sm sm = start(flavour);

	assert_int_equal(idl_sm_capacity(&sm, IDL_SHORT_LE), flavour->short_capacity);
	assert_int_equal(idl_sm_capacity(&sm, wrapped_len(sm, 1) - 1), 0);
	for (size_t size = 200; size < 33000; size += size / 7) {
		assert_true(wrapped_len(sm, idl_sm_capacity(&sm, size)) <= size);
		assert_true(wrapped_len(sm, idl_sm_capacity(&sm, size) + 1) > size - 2);
	}
}

static void
no_changed_bit_gets_through(void **state)
{
	const struct idl_sm before = start(*state);
	struct idl_answer good = {.sw = IDL_SW_OK};
	struct idl_sm chip = before;
	struct idl_span wrapped;

	idl_buf_add_text(&good.data, "twenty bytes of data");
	assert_ok(idl_sm_wrap_answer(&chip, IDL_INS_READ_BINARY, &good));
	wrapped = keep(&good.data);
	for (size_t bit = 0; bit < 8 * wrapped.len; bit++) {
		struct idl_answer answer = {.sw = IDL_SW_OK};
		struct idl_sm terminal = before;

		idl_buf_add(&answer.data, wrapped);
		answer.data.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
		assert_int_equal(idl_sm_unwrap_answer(&terminal, &answer), IDL_ERR_MAC);
		assert_null(answer.data.data);
	}
}

static void
no_shortened_answer_gets_through(void **state)
{
	const struct idl_sm before = start(*state);
	struct idl_answer good = {.sw = IDL_SW_OK};
	struct idl_sm chip = before;
	struct idl_span wrapped;

	assert_ok(idl_sm_wrap_answer(&chip, IDL_INS_SELECT, &good));
	wrapped = keep(&good.data);
	for (size_t len = 0; len < wrapped.len; len++) {
		struct idl_answer answer = {.sw = IDL_SW_OK};
		struct idl_sm terminal = before;

		idl_buf_add(&answer.data, idl_span_first(wrapped, len));
		assert_int_equal(idl_sm_unwrap_answer(&terminal, &answer), IDL_ERR_MAC);
		idl_buf_free(&answer.data);
	}
}

static const struct status {
	const char *name, *objects;
	int error;
} statuses[] = {
	{"two bytes", "99029000", IDL_OK},
	{"none", "", IDL_ERR_MAC},
	{"an empty object", "9900", IDL_ERR_MAC},
	{"three bytes", "9903900000", IDL_ERR_MAC},
	{"two objects", "99029000 99026982", IDL_ERR_MAC},
};

static void
a_valid_mac_needs_one_whole_status(void **state)
{
	const struct status *row = *state;
	struct idl_span counter_and_objects = hex(format("0000000000000001 %s", row->objects));
	struct idl_answer answer = {.sw = IDL_SW_OK};
	uint8_t mac[IDL_MAC_LEN];
	struct idl_sm sm = {0};

	assert_ok(idl_sm_start(&sm, test_crypto(), IDL_3DES, idl_span_text("a shared secret")));
	assert_ok(idl_mac(test_crypto(), &sm.mac, sm.cmac, counter_and_objects, mac));
	idl_buf_add(&answer.data, hex(row->objects));
	idl_tlv_put(&answer.data, 0x8e, IDL_SPAN(mac));
	assert_int_equal(idl_sm_unwrap_answer(&sm, &answer), row->error);
	idl_buf_free(&answer.data);
}

int
main(void)
{
	add_cases(terminal_replays, recordings);
	add_cases(chip_replays, recordings);
	add_cases(matches_the_bsi_example, bsi_examples);
	add_cases(round_trips, flavours);
	add_cases(capacity_is_the_most_that_fits, flavours);
	add_cases(no_changed_bit_gets_through, flavours);
	add_cases(no_shortened_answer_gets_through, flavours);
	add_cases(a_valid_mac_needs_one_whole_status, statuses);
	return run_added_tests();
}
