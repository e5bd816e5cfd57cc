/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "sm/sm.h"

#include "base/tlv.h"

enum {
	TAG_CRYPTOGRAM_ODD = 0x85, /* for odd instructions, and without a padding indicator */
	TAG_CRYPTOGRAM = 0x87,
	TAG_MAC = 0x8e,
	TAG_LE = 0x97,
	TAG_STATUS = 0x99,
};

#define PADDING_INDICATOR 0x01
/* The tag and the length of a small object. */
#define HEADER_LEN 2
#define MAC_OBJECT_LEN (HEADER_LEN + IDL_MAC_LEN)
/* The MAC object, and the object with the status or with an Le of two bytes. */
#define TRAILER_LEN (MAC_OBJECT_LEN + HEADER_LEN + IDL_STATUS_LEN)

int
idl_sm_start(
	struct idl_sm *sm, const struct idl_crypto *crypto, enum idl_cipher cipher, struct idl_span secret)
{
	int r;

	idl_sm_stop(sm);
	if ((r = idl_derive_key(crypto, cipher, secret, IDL_KEY_ENC, &sm->enc)) != IDL_OK ||
		(r = idl_derive_key(crypto, cipher, secret, IDL_KEY_MAC, &sm->mac)) != IDL_OK)
		idl_sm_stop(sm);
	else
		sm->crypto = crypto;
	return r;
}

void
idl_sm_stop(struct idl_sm *sm)
{
	idl_wipe(sm, sizeof(*sm));
}

size_t
idl_sm_capacity(const struct idl_sm *sm, size_t size)
{
	size_t overhead, block;

	if (!idl_sm_active(sm))
		return size;
	/* The padding indicator takes one byte, and the padding at least one. */
	overhead = idl_tlv_header_len(TAG_CRYPTOGRAM, size - TRAILER_LEN) + 1 + TRAILER_LEN;
	block = idl_cipher_block_len(sm->enc.cipher);
	if (size < overhead + block)
		return 0;
	return (size - overhead) / block * block - 1;
}

static void
increment_counter(struct idl_sm *sm)
{
	for (size_t i = sizeof(sm->counter); i > 0; i--) {
		sm->counter[i - 1]++;
		if (sm->counter[i - 1] != 0)
			return;
	}
}

static struct idl_span
counter_block(const struct idl_sm *sm)
{
	size_t block = idl_cipher_block_len(sm->enc.cipher);

	return idl_span(sm->counter + sizeof(sm->counter) - block, block);
}

/* With BAP and with 3DES the IV is zero. Then iv->data stays NULL, which the ciphers take for zeros. */
static int
make_iv(const struct idl_sm *sm, struct idl_buf *iv)
{
	if (sm->bap || sm->enc.cipher == IDL_3DES)
		return IDL_OK;
	return idl_encrypt(sm->crypto, &sm->enc, NULL, counter_block(sm), iv);
}

/* The header is that of a command, or NULL for an answer. */
static int
compute_mac(const struct idl_sm *sm, const struct idl_apdu *header, struct idl_span objects,
	uint8_t mac[IDL_MAC_LEN])
{
	struct idl_buf input = {0};
	int r;

	idl_buf_add(&input, counter_block(sm));
	if (header != NULL) {
		idl_buf_add(&input, IDL_BYTES(header->cla, header->ins, header->p1, header->p2));
		idl_pad(&input, sm->mac.cipher);
	}
	idl_buf_add(&input, objects);
	if (!sm->bap && sm->mac.cipher != IDL_3DES)
		idl_pad(&input, sm->mac.cipher);
	if ((r = idl_buf_status(&input)) == IDL_OK)
		r = idl_mac(sm->crypto, &sm->mac, sm->cmac, idl_buf_span(&input), mac);
	idl_buf_free(&input);
	return r;
}

static int
put_cryptogram(const struct idl_sm *sm, uint8_t ins, struct idl_span plain, struct idl_buf *out)
{
	struct idl_buf padded = {0}, iv = {0};
	bool odd = (ins & 1) != 0;
	int r;

	if (plain.len == 0)
		return IDL_OK;
	idl_buf_add(&padded, plain);
	idl_pad(&padded, sm->enc.cipher);
	if (!odd)
		idl_buf_add_uint(out, PADDING_INDICATOR, 1);
	if ((r = idl_buf_status(&padded)) == IDL_OK && (r = make_iv(sm, &iv)) == IDL_OK)
		r = idl_encrypt(sm->crypto, &sm->enc, iv.data, idl_buf_span(&padded), out);
	idl_tlv_wrap(out, 0, odd ? TAG_CRYPTOGRAM_ODD : TAG_CRYPTOGRAM);
	idl_buf_free(&padded);
	idl_buf_free(&iv);
	return r;
}

static int
put_mac(const struct idl_sm *sm, const struct idl_apdu *header, struct idl_buf *objects)
{
	uint8_t mac[IDL_MAC_LEN] = {0};
	int r = compute_mac(sm, header, idl_buf_span(objects), mac);

	idl_tlv_put(objects, TAG_MAC, IDL_SPAN(mac));
	return r != IDL_OK ? r : idl_buf_status(objects);
}

/* Checks the MAC, and cuts it off. Nothing else is looked at before this has passed. */
static int
take_mac(const struct idl_sm *sm, const struct idl_apdu *header, struct idl_span *objects)
{
	struct idl_span rest = *objects, given = IDL_EMPTY;
	uint8_t mac[IDL_MAC_LEN];
	int r;

	if (rest.len < MAC_OBJECT_LEN || !idl_take(&rest, rest.len - MAC_OBJECT_LEN, objects) ||
		!idl_tlv_take(&rest, TAG_MAC, &given))
		return IDL_ERR_MAC;
	if ((r = compute_mac(sm, header, *objects, mac)) != IDL_OK)
		return r;
	return idl_span_equal_secret(given, IDL_SPAN(mac)) ? IDL_OK : IDL_ERR_MAC;
}

static int
take_cryptogram(const struct idl_sm *sm, struct idl_span *objects, struct idl_buf *plain)
{
	struct idl_span cryptogram;
	struct idl_buf iv = {0};
	int r;

	if (idl_tlv_take(objects, TAG_CRYPTOGRAM, &cryptogram)) {
		if (!idl_take_prefix(&cryptogram, IDL_BYTES(PADDING_INDICATOR)))
			return IDL_ERR_MAC;
	} else if (!idl_tlv_take(objects, TAG_CRYPTOGRAM_ODD, &cryptogram)) {
		return IDL_OK;
	}
	if ((r = make_iv(sm, &iv)) == IDL_OK)
		r = idl_decrypt(sm->crypto, &sm->enc, iv.data, cryptogram, plain);
	idl_buf_free(&iv);
	if (r != IDL_OK)
		return r == IDL_ERR_MALFORMED ? IDL_ERR_MAC : r;
	return idl_unpad(plain, sm->enc.cipher) ? IDL_OK : IDL_ERR_MAC;
}

int
idl_sm_wrap_command(struct idl_sm *sm, const struct idl_apdu *plain, struct idl_buf *command)
{
	struct idl_apdu wrapped = *plain;
	struct idl_buf objects = {0};
	int r;

	increment_counter(sm);
	wrapped.cla |= IDL_CLA_SM;
	if ((r = put_cryptogram(sm, plain->ins, plain->data, &objects)) != IDL_OK)
		goto out;
	if (plain->le > 0) {
		size_t start = objects.len;

		idl_buf_add_uint(&objects, plain->le, plain->le > IDL_SHORT_LE ? 2 : 1);
		idl_tlv_wrap(&objects, start, TAG_LE);
	}
	if ((r = put_mac(sm, &wrapped, &objects)) != IDL_OK)
		goto out;
	wrapped.data = idl_buf_span(&objects);
	wrapped.le = idl_apdu_is_extended(&wrapped) ? IDL_EXTENDED_LE : IDL_SHORT_LE;
	r = idl_apdu_encode(&wrapped, command);
out:
	idl_buf_free(&objects);
	return r;
}

/* The status object must be all that is left. */
static int
take_status(struct idl_span objects, uint16_t *sw)
{
	struct idl_span status = IDL_EMPTY;
	uint32_t value;

	if (!idl_tlv_take(&objects, TAG_STATUS, &status) || objects.len != 0)
		return IDL_ERR_MAC;
	if (!idl_take_uint(&status, IDL_STATUS_LEN, &value) || status.len != 0)
		return IDL_ERR_MAC;
	*sw = (uint16_t)value;
	return IDL_OK;
}

int
idl_sm_unwrap_answer(struct idl_sm *sm, struct idl_answer *answer)
{
	struct idl_span objects = idl_buf_span(&answer->data);
	struct idl_buf plain = {0};
	int r;

	increment_counter(sm);
	if (objects.len == 0)
		return answer->sw == IDL_SW_OK ? IDL_ERR_MAC : IDL_ERR_UNPROTECTED;
	if ((r = take_mac(sm, NULL, &objects)) != IDL_OK ||
		(r = take_cryptogram(sm, &objects, &plain)) != IDL_OK ||
		(r = take_status(objects, &answer->sw)) != IDL_OK)
		idl_buf_free(&plain);
	idl_buf_move(&answer->data, &plain);
	return r;
}

bool
idl_sm_is_complete(struct idl_span data)
{
	struct idl_span mac;

	return idl_tlv_find(data, TAG_MAC, &mac);
}

int
idl_sm_unwrap_command(struct idl_sm *sm, struct idl_apdu *apdu, struct idl_buf *storage)
{
	struct idl_span objects = apdu->data, le;
	uint32_t value;
	int r;

	increment_counter(sm);
	idl_buf_free(storage);
	if ((r = take_mac(sm, apdu, &objects)) != IDL_OK ||
		(r = take_cryptogram(sm, &objects, storage)) != IDL_OK)
		return r;
	apdu->cla &= (uint8_t)~IDL_CLA_SM;
	apdu->data = idl_buf_span(storage);
	apdu->le = 0;
	if (idl_tlv_take(&objects, TAG_LE, &le)) {
		size_t most = le.len == 1 ? IDL_SHORT_LE : IDL_EXTENDED_LE;

		if (le.len < 1 || le.len > 2 || !idl_take_uint(&le, le.len, &value))
			return IDL_ERR_MAC;
		apdu->le = value > 0 ? value : most;
	}
	return objects.len == 0 ? IDL_OK : IDL_ERR_MAC;
}

int
idl_sm_wrap_answer(struct idl_sm *sm, uint8_t ins, struct idl_answer *answer)
{
	struct idl_buf objects = {0};
	int r;

	increment_counter(sm);
	if ((r = put_cryptogram(sm, ins, idl_buf_span(&answer->data), &objects)) == IDL_OK) {
		idl_tlv_put(&objects, TAG_STATUS, IDL_BYTES((uint8_t)(answer->sw >> 8), (uint8_t)answer->sw));
		r = put_mac(sm, NULL, &objects);
	}
	idl_buf_move(&answer->data, &objects);
	return r;
}
