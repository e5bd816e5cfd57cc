/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Basic Access Protection (ISO/IEC 18013-3, annex B). Configuration n uses the cipher numbered n. */

#ifndef IDL_PROTOCOLS_BAP_H
#define IDL_PROTOCOLS_BAP_H

#include "protocols/commands.h"

#define IDL_BAP_SEED_LEN 16
#define IDL_BAP_MESSAGE_LEN 40

struct idl_bap_keys {
	struct idl_key enc, mac;
	enum idl_cmac cmac;
};

/* What each side encrypts for the other. */
struct idl_bap_share {
	uint8_t own_nonce[IDL_CHALLENGE_LEN];
	uint8_t other_nonce[IDL_CHALLENGE_LEN];
	uint8_t key[IDL_BAP_SEED_LEN];
};

int idl_bap_keys_from_seed(const struct idl_crypto *crypto, enum idl_cipher configuration, enum idl_cmac cmac,
	struct idl_span seed, struct idl_bap_keys *keys);
int idl_bap_keys(const struct idl_crypto *crypto, enum idl_cipher configuration, enum idl_cmac cmac,
	struct idl_span input_string, struct idl_bap_keys *keys);

/* Runs the terminal's side and starts secure messaging. le is that of MUTUAL AUTHENTICATE. */
int idl_bap(struct idl_channel *channel, const struct idl_bap_keys *keys, size_t le);

/* The steps that both sides take. */
int idl_bap_seal(const struct idl_crypto *crypto, const struct idl_bap_keys *keys,
	const struct idl_bap_share *share, struct idl_buf *message);
int idl_bap_unseal(const struct idl_crypto *crypto, const struct idl_bap_keys *keys, struct idl_span message,
	struct idl_bap_share *share);
int idl_bap_start(const struct idl_crypto *crypto, const struct idl_bap_keys *keys,
	const struct idl_bap_share *chip, const struct idl_bap_share *terminal, struct idl_sm *sm);

#endif
