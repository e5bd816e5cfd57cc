/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/unit/openpace_chip.h"

#include <string.h>

#include <eac/objects.h>

static int
protocol_of(enum idl_cipher cipher)
{
	if (cipher == IDL_AES128)
		return NID_id_PACE_ECDH_GM_AES_CBC_CMAC_128;
	if (cipher == IDL_AES192)
		return NID_id_PACE_ECDH_GM_AES_CBC_CMAC_192;
	return NID_id_PACE_ECDH_GM_AES_CBC_CMAC_256;
}

bool
openpace_chip_open(struct openpace_chip *chip, const struct idl_pace_choice *choice)
{
	*chip = (struct openpace_chip){
		EAC_CTX_new(), PACE_SEC_new(OPENPACE_PASSWORD, strlen(OPENPACE_PASSWORD), PACE_RAW), NULL};
	return chip->ctx != NULL && chip->password != NULL &&
		EAC_CTX_init_pace(chip->ctx, protocol_of(choice->suite.cipher), choice->domain->id) == 1;
}

void
openpace_chip_close(struct openpace_chip *chip)
{
	EAC_CTX_clear_free(chip->ctx);
	PACE_SEC_clear_free(chip->password);
	BUF_MEM_free(chip->terminal_key);
}

BUF_MEM *
openpace_buffer(struct idl_span bytes)
{
	BUF_MEM *buffer = BUF_MEM_new();

	if (buffer != NULL && bytes.len > 0 && BUF_MEM_grow(buffer, bytes.len) == bytes.len)
		memcpy(buffer->data, bytes.data, bytes.len);
	return buffer;
}

void
openpace_append(struct idl_buf *out, BUF_MEM *buffer)
{
	if (buffer != NULL)
		idl_buf_add(out, idl_span(buffer->data, buffer->length));
	else
		out->failed = true;
	BUF_MEM_free(buffer);
}

static bool
run_step(struct openpace_chip *chip, uint32_t tag, BUF_MEM *in, struct idl_buf *out)
{
	switch (tag) {
	case IDL_TAG_PACE_TERMINAL_MAPPING:
		openpace_append(out, PACE_STEP3A_generate_mapping_data(chip->ctx));
		return PACE_STEP3A_map_generator(chip->ctx, in) == 1;
	case IDL_TAG_PACE_TERMINAL_KEY:
		chip->terminal_key = openpace_buffer(idl_span(in->data, in->length));
		openpace_append(out, PACE_STEP3B_generate_ephemeral_key(chip->ctx));
		return PACE_STEP3B_compute_shared_secret(chip->ctx, in) == 1 &&
			PACE_STEP3C_derive_keys(chip->ctx) == 1;
	case IDL_TAG_PACE_TERMINAL_TOKEN:
		openpace_append(out, PACE_STEP3D_compute_authentication_token(chip->ctx, chip->terminal_key));
		return PACE_STEP3D_verify_authentication_token(chip->ctx, in) == 1;
	default:
		openpace_append(out, PACE_STEP1_enc_nonce(chip->ctx, chip->password));
		return true;
	}
}

int
openpace_chip_transmit(void *chip, struct idl_span command, struct idl_answer *answer)
{
	/* The tag of each answer is one above that of its command. The first command has no object. */
	struct idl_tlv object = {.tag = IDL_TAG_PACE_NONCE - 1};
	struct idl_apdu apdu;
	BUF_MEM *in;

	answer->sw = IDL_SW_OK;
	/* Any command but GENERAL AUTHENTICATE, such as MSE:Set AT, is simply accepted. */
	if (!idl_apdu_decode(command, &apdu) ||
		!idl_tlv_take(&apdu.data, IDL_TAG_AUTHENTICATION_DATA, &apdu.data))
		return IDL_OK;
	idl_tlv_next(&apdu.data, &object);
	if ((in = openpace_buffer(object.value)) == NULL || !run_step(chip, object.tag, in, &answer->data))
		answer->sw = IDL_SW_AUTHENTICATION_FAILED;
	BUF_MEM_free(in);
	idl_tlv_wrap(&answer->data, 0, object.tag + 1);
	idl_tlv_wrap(&answer->data, 0, IDL_TAG_AUTHENTICATION_DATA);
	return idl_buf_status(&answer->data);
}
