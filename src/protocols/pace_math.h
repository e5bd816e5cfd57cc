/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The computations of PACE that terminal and chip have in common. */

#ifndef IDL_PROTOCOLS_PACE_MATH_H
#define IDL_PROTOCOLS_PACE_MATH_H

#include "crypto/group.h"
#include "lds/security_infos.h"

/* The objects of GENERAL AUTHENTICATE, in the order of the steps. */
enum {
	IDL_TAG_PACE_NONCE = 0x80,
	IDL_TAG_PACE_TERMINAL_MAPPING,
	IDL_TAG_PACE_CHIP_MAPPING,
	IDL_TAG_PACE_TERMINAL_KEY,
	IDL_TAG_PACE_CHIP_KEY,
	IDL_TAG_PACE_TERMINAL_TOKEN,
	IDL_TAG_PACE_CHIP_TOKEN,
	IDL_TAG_PACE_CHIP_PROOF = 0x8a,
};

/*
 * The references 3 and 4 stand for a PIN and a PUK, which wrong tries can block. They are never sent, and so
 * have no name here.
 */
enum idl_password {
	IDL_PASSWORD_INPUT_STRING = 1,
	IDL_PASSWORD_CAN,
};

/* The length of the chip's nonce s in Integrated Mapping. */
size_t idl_pace_nonce_len(enum idl_cipher cipher);
int idl_pace_map_integrated(const struct idl_crypto *crypto, struct idl_group *group, enum idl_cipher cipher,
	struct idl_span s, struct idl_span t);

/* The token over the other side's ephemeral key. */
int idl_pace_token(const struct idl_crypto *crypto, struct idl_pace_suite suite,
	const struct idl_key *mac_key, struct idl_span public_key, uint8_t token[IDL_MAC_LEN]);

/* The IV for the proof of Chip Authentication Mapping. */
int idl_pace_proof_iv(const struct idl_crypto *crypto, const struct idl_key *enc_key, struct idl_buf *iv);

#endif
