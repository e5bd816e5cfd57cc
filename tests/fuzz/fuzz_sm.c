/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Secure messaging at both ends, before the MAC and behind a valid one. */

#include "base/tlv.h"
#include "sm/sm.h"
#include "tests/fuzz/fuzz.h"

#define TAG_MAC 0x8e

/* Appends the MAC that these objects have as the first message of a session. */
static void
add_mac(const struct idl_sm *sm, struct idl_span header, struct idl_buf *objects)
{
	enum idl_cipher cipher = sm->mac.cipher;
	struct idl_buf covered = {0};
	uint8_t mac[IDL_MAC_LEN];

	idl_buf_extend(&covered, idl_cipher_block_len(cipher) - 1);
	idl_buf_add_uint(&covered, 1, 1);
	idl_buf_add(&covered, header);
	if (header.len > 0)
		idl_pad(&covered, cipher);
	idl_buf_add_buf(&covered, objects);
	if (cipher != IDL_3DES)
		idl_pad(&covered, cipher);
	REQUIRE(idl_mac(sm->crypto, &sm->mac, IDL_CMAC_STANDARD, idl_buf_span(&covered), mac) == IDL_OK);
	idl_tlv_put(objects, TAG_MAC, IDL_SPAN(mac));
	idl_buf_free(&covered);
}

static int
unwrap_answer(struct idl_sm sm, struct idl_span objects, bool with_mac)
{
	struct idl_answer answer = {.sw = IDL_SW_OK};
	int r;

	idl_buf_add(&answer.data, objects);
	if (with_mac)
		add_mac(&sm, IDL_EMPTY, &answer.data);
	idl_sm_is_complete(idl_buf_span(&answer.data));
	r = idl_sm_unwrap_answer(&sm, &answer);
	REQUIRE(r != IDL_OK || answer.data.len < objects.len);
	idl_buf_free(&answer.data);
	return r;
}

static void
unwrap_command(struct idl_sm sm, struct idl_span objects)
{
	struct idl_apdu apdu = {.cla = IDL_CLA_SM, .ins = IDL_INS_READ_BINARY};
	struct idl_buf data = {0}, storage = {0};

	idl_buf_add(&data, objects);
	add_mac(&sm, IDL_BYTES(apdu.cla, apdu.ins, 0, 0), &data);
	apdu.data = idl_buf_span(&data);
	idl_sm_unwrap_command(&sm, &apdu, &storage);
	idl_buf_free(&data);
	idl_buf_free(&storage);
}

void
fuzz(struct idl_span input)
{
	enum idl_cipher cipher = IDL_3DES + fuzz_number(&input, 1) % IDL_AES256;
	struct idl_sm sm = {0};

	REQUIRE(idl_sm_start(&sm, fuzz_crypto(), cipher, IDL_BYTES(1, 2, 3)) == IDL_OK);
	REQUIRE(unwrap_answer(sm, IDL_BYTES(0x99, 2, 0x90, 0), true) == IDL_OK);
	unwrap_answer(sm, input, false);
	unwrap_answer(sm, input, true);
	unwrap_command(sm, input);
}
