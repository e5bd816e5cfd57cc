/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Chip Authentication version 1 (ICAO Doc 9303-11, 6.2). */

#ifndef IDL_PROTOCOLS_CHIP_AUTH_H
#define IDL_PROTOCOLS_CHIP_AUTH_H

#include "lds/security_infos.h"
#include "protocols/commands.h"

#define IDL_TAG_CA_TERMINAL_KEY 0x80

struct idl_chip_auth {
	const struct idl_info *key;
	int key_id; /* as the commands name the key; IDL_NO_ID to leave it out */
	enum idl_cipher cipher;
	bool announced; /* else DG14 has only the key, and 3DES is inferred */
	bool eap;
	unsigned int bits;
};

/*
 * Chooses the strongest key and cipher, and a key for EAP only if there is no other. Returns
 * IDL_ERR_NOT_FOUND if there is no key for version 1, and the last key's own error if none can be used.
 */
int idl_chip_auth_choose(const struct idl_crypto *crypto, const struct idl_security_infos *infos,
	struct idl_chip_auth *choice);

/*
 * Agrees on new keys, by MSE:Set KAT or else by GENERAL AUTHENTICATE, and switches to them. This
 * proves nothing until channel->keys_proven is set. Terminal Authentication signs terminal_id.
 */
int idl_chip_authenticate(struct idl_channel *channel, const struct idl_chip_auth *choice, bool set_kat,
	struct idl_buf *terminal_id);
/* Sends the same commands, but returns the shared secret and keeps the present keys. */
int idl_chip_agree(struct idl_channel *channel, const struct idl_chip_auth *choice, bool set_kat,
	struct idl_buf *terminal_id, struct idl_buf *shared);

#endif
