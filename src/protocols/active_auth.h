/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Active Authentication (ICAO Doc 9303-11, 6.1), with ISO/IEC 9796-2 scheme 1 or ECDSA. */

#ifndef IDL_PROTOCOLS_ACTIVE_AUTH_H
#define IDL_PROTOCOLS_ACTIVE_AUTH_H

#include "crypto/signature.h"
#include "protocols/commands.h"

/* The first byte of an ISO/IEC 9796-2 message with partial recovery. */
#define IDL_ISO9796_HEADER 0x6a
/* The last byte of such a message if it does not name its hash, which is then SHA-1. */
#define IDL_ISO9796_SHA1_TRAILER 0xbc

struct idl_chip_signature {
	struct idl_buf bytes; /* at full length; ECDSA in the plain form */
	enum idl_hash hash;
};

/* Sends the challenge. The command has extended length if extended is set or le is above IDL_SHORT_LE. */
int idl_internal_authenticate(struct idl_channel *channel, struct idl_span challenge, size_t le,
	bool extended, struct idl_buf *response);

/*
 * Returns IDL_ERR_SIGNATURE unless the response is this key's answer to the challenge. With ECDSA, hash is
 * the one that DG14 declares, or IDL_HASH_NONE to try each.
 */
int idl_active_auth_verify(const struct idl_crypto *crypto, const struct idl_public_key *key,
	enum idl_hash hash, struct idl_span challenge, struct idl_span response,
	struct idl_chip_signature *signature);

/* Checks the message that an RSA signature gives back, and tells its hash. */
int idl_iso9796_verify(const struct idl_crypto *crypto, struct idl_span message, struct idl_span challenge,
	enum idl_hash *hash);
/* The trailer that names a hash in two bytes. */
uint16_t idl_iso9796_trailer(enum idl_hash hash);

#endif
