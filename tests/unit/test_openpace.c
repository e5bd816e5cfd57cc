/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Our terminal against an independent chip, for the curves and ciphers that no published example has. */

#include <stdio.h>

#include "tests/unit/openpace_chip.h"
#include "tests/unit/support.h"

static struct idl_span
padded_through(
	const EAC_CTX *ctx, BUF_MEM *(*operation)(const EAC_CTX *, const BUF_MEM *), struct idl_span bytes)
{
	BUF_MEM *plain = openpace_buffer(bytes), *padded = EAC_add_iso_pad(ctx, plain);
	struct idl_buf out = {0};

	openpace_append(&out, operation(ctx, padded));
	BUF_MEM_free(plain);
	BUF_MEM_free(padded);
	return keep(&out);
}

static void
check_protected_answer(EAC_CTX *ctx, struct idl_sm *sm)
{
	struct idl_span text = idl_span_text("more than one block of data");
	struct idl_answer answer = {.sw = IDL_SW_OK};

	assert_int_equal(EAC_CTX_set_encryption_ctx(ctx, EAC_ID_PACE), 1);
	assert_int_equal(EAC_increment_ssc(ctx), 1);
	idl_buf_add_uint(&answer.data, 1, 1);
	idl_buf_add(&answer.data, padded_through(ctx, EAC_encrypt, text));
	idl_tlv_wrap(&answer.data, 0, 0x87);
	idl_buf_add(&answer.data, hex("99029000"));
	idl_tlv_put(&answer.data, 0x8e, padded_through(ctx, EAC_authenticate, idl_buf_span(&answer.data)));
	assert_ok(idl_sm_unwrap_answer(sm, &answer));
	assert_span_equal(keep(&answer.data), text);
}

static int
run_pace(const struct idl_pace_choice *choice, const char *password)
{
	struct openpace_chip chip;
	struct idl_transport transport = {.transmit = openpace_chip_transmit,
		.reader = &chip,
		.max_send = IDL_SHORT_DATA,
		.max_receive = IDL_SHORT_LE};
	struct idl_why why;
	struct idl_channel channel = {.transport = &transport, .crypto = test_crypto(), .why = &why};
	struct idl_pace_result result = {0};
	struct idl_key key;
	int r;

	assert_true(openpace_chip_open(&chip, choice));
	assert_ok(idl_derive_key(
		test_crypto(), choice->suite.cipher, idl_span_text(password), IDL_KEY_PASSWORD, &key));
	if ((r = idl_pace(&channel, choice, IDL_PASSWORD_INPUT_STRING, &key, &result)) == IDL_OK)
		check_protected_answer(chip.ctx, &channel.sm);
	idl_pace_result_free(&result);
	openpace_chip_close(&chip);
	return r;
}

static void
completes_pace(void **state)
{
	assert_ok(run_pace(*state, OPENPACE_PASSWORD));
	assert_int_equal(run_pace(*state, "another input"), IDL_ERR_REFUSED);
}

int
main(void)
{
	static struct idl_pace_choice choices[IDL_AES256 + 1][IDL_MAX_DOMAIN_ID + 1];
	int failed;

	EAC_init();
	for (enum idl_cipher cipher = IDL_AES128; cipher <= IDL_AES256; cipher++) {
		for (int id = 8; id <= IDL_MAX_DOMAIN_ID; id++) {
			struct idl_suite_name name;

			choices[cipher][id] = (struct idl_pace_choice){
				{IDL_MAPPING_GENERIC, true, cipher}, idl_domain_by_id(id), id};
			name = idl_pace_name(&choices[cipher][id]);
			add_case(completes_pace, name.text, &choices[cipher][id]);
		}
	}
	failed = run_added_tests();
	EAC_cleanup();
	return failed;
}
