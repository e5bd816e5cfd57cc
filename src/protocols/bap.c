/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "protocols/bap.h"

#include <string.h>

#define HALF_NONCE (IDL_CHALLENGE_LEN / 2)

_Static_assert(sizeof(struct idl_bap_share) + IDL_MAC_LEN == IDL_BAP_MESSAGE_LEN, "a share has no padding");

int
idl_bap_keys_from_seed(const struct idl_crypto *crypto, enum idl_cipher configuration, enum idl_cmac cmac,
	struct idl_span seed, struct idl_bap_keys *keys)
{
	int r = idl_derive_key(crypto, configuration, seed, IDL_KEY_ENC, &keys->enc);

	keys->cmac = cmac;
	return r != IDL_OK ? r : idl_derive_key(crypto, configuration, seed, IDL_KEY_MAC, &keys->mac);
}

int
idl_bap_keys(const struct idl_crypto *crypto, enum idl_cipher configuration, enum idl_cmac cmac,
	struct idl_span input_string, struct idl_bap_keys *keys)
{
	uint8_t digest[IDL_MAX_DIGEST];
	int r = idl_digest(crypto, idl_cipher_hash(configuration), input_string, IDL_EMPTY, digest);

	if (r == IDL_OK)
		r = idl_bap_keys_from_seed(
			crypto, configuration, cmac, idl_span(digest, IDL_BAP_SEED_LEN), keys);
	idl_wipe(digest, sizeof(digest));
	return r;
}

int
idl_bap_seal(const struct idl_crypto *crypto, const struct idl_bap_keys *keys,
	const struct idl_bap_share *share, struct idl_buf *message)
{
	uint8_t mac[IDL_MAC_LEN];
	int r;

	if ((r = idl_encrypt(crypto, &keys->enc, NULL, idl_span(share, sizeof(*share)), message)) != IDL_OK ||
		(r = idl_mac(crypto, &keys->mac, keys->cmac, idl_buf_span(message), mac)) != IDL_OK)
		return r;
	idl_buf_add(message, IDL_SPAN(mac));
	return idl_buf_status(message);
}

int
idl_bap_unseal(const struct idl_crypto *crypto, const struct idl_bap_keys *keys, struct idl_span message,
	struct idl_bap_share *share)
{
	struct idl_span cryptogram;
	struct idl_buf plain = {0};
	uint8_t mac[IDL_MAC_LEN];
	int r;

	if (!idl_take(&message, sizeof(*share), &cryptogram))
		return IDL_ERR_MAC;
	if ((r = idl_mac(crypto, &keys->mac, keys->cmac, cryptogram, mac)) != IDL_OK)
		return r;
	if (!idl_span_equal_secret(message, IDL_SPAN(mac)))
		return IDL_ERR_MAC;
	if ((r = idl_decrypt(crypto, &keys->enc, NULL, cryptogram, &plain)) == IDL_OK)
		memcpy(share, plain.data, sizeof(*share));
	idl_buf_free(&plain);
	return r;
}

int
idl_bap_start(const struct idl_crypto *crypto, const struct idl_bap_keys *keys,
	const struct idl_bap_share *chip, const struct idl_bap_share *terminal, struct idl_sm *sm)
{
	uint8_t seed[IDL_BAP_SEED_LEN], *counter = sm->counter + sizeof(sm->counter) - IDL_CHALLENGE_LEN;
	int r;

	if (!idl_span_equal_secret(IDL_SPAN(chip->own_nonce), IDL_SPAN(terminal->other_nonce)) ||
		!idl_span_equal_secret(IDL_SPAN(terminal->own_nonce), IDL_SPAN(chip->other_nonce)))
		return IDL_ERR_MAC;
	for (size_t i = 0; i < sizeof(seed); i++)
		seed[i] = chip->key[i] ^ terminal->key[i];
	if ((r = idl_sm_start(sm, crypto, keys->enc.cipher, IDL_SPAN(seed))) == IDL_OK) {
		memcpy(counter, chip->own_nonce + HALF_NONCE, HALF_NONCE);
		memcpy(counter + HALF_NONCE, terminal->own_nonce + HALF_NONCE, HALF_NONCE);
		sm->bap = true;
		sm->cmac = keys->cmac;
	}
	idl_wipe(seed, sizeof(seed));
	return r;
}

static int
mutual_authenticate(struct idl_channel *channel, struct idl_span message, size_t le, struct idl_buf *answer)
{
	struct idl_apdu apdu = {.ins = IDL_INS_EXTERNAL_AUTHENTICATE, .data = message, .le = le};

	return idl_channel_call(channel, "BAP, mutual authentication", &apdu, answer);
}

int
idl_bap(struct idl_channel *channel, const struct idl_bap_keys *keys, size_t le)
{
	const struct idl_crypto *crypto = channel->crypto;
	struct idl_buf message = {0}, answer = {0};
	struct idl_bap_share terminal, chip;
	int r;

	idl_channel_drop(channel);
	if ((r = idl_get_challenge(channel, terminal.other_nonce)) != IDL_OK ||
		(r = idl_random(crypto, terminal.own_nonce, sizeof(terminal.own_nonce))) != IDL_OK ||
		(r = idl_random(crypto, terminal.key, sizeof(terminal.key))) != IDL_OK ||
		(r = idl_bap_seal(crypto, keys, &terminal, &message)) != IDL_OK ||
		(r = mutual_authenticate(channel, idl_buf_span(&message), le, &answer)) != IDL_OK)
		goto out;
	if ((r = idl_bap_unseal(crypto, keys, idl_buf_span(&answer), &chip)) == IDL_OK)
		r = idl_bap_start(crypto, keys, &chip, &terminal, &channel->sm);
	if (r == IDL_ERR_MAC)
		idl_fail(channel->why, r, "BAP: the chip's answer does not prove that it knows the input");
out:
	idl_wipe(&terminal, sizeof(terminal));
	idl_wipe(&chip, sizeof(chip));
	idl_buf_free(&message);
	idl_buf_free(&answer);
	return r;
}
