/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Secure messaging (ICAO Doc 9303-11, 9.8; ISO/IEC 18013-3, annex B), for both ends of the link.
 * After any failure the counters may differ, and the session must be dropped.
 */

#ifndef IDL_SM_SM_H
#define IDL_SM_SM_H

#include "base/apdu.h"
#include "crypto/cipher.h"

struct idl_sm {
	const struct idl_crypto *crypto; /* NULL while there is no session */
	struct idl_key enc, mac;
	uint8_t counter[IDL_MAX_BLOCK]; /* right-aligned; 3DES uses the last eight bytes */
	bool bap;                       /* AES as BAP has it: a zero IV, and no padding before the MAC */
	enum idl_cmac cmac;
};

/* Starts a session with the counter at zero, as after PACE and Chip Authentication. */
int idl_sm_start(
	struct idl_sm *sm, const struct idl_crypto *crypto, enum idl_cipher cipher, struct idl_span secret);
void idl_sm_stop(struct idl_sm *sm);

static inline bool
idl_sm_active(const struct idl_sm *sm)
{
	return sm->crypto != NULL;
}

/* The most plain bytes whose protected form fits in size bytes of an answer or a command. */
size_t idl_sm_capacity(const struct idl_sm *sm, size_t size);

/*
 * The terminal's end. Unwrapping gives IDL_ERR_UNPROTECTED for an error status without a MAC, and IDL_ERR_MAC
 * for all other damage.
 */
int idl_sm_wrap_command(struct idl_sm *sm, const struct idl_apdu *plain, struct idl_buf *command);
int idl_sm_unwrap_answer(struct idl_sm *sm, struct idl_answer *answer);
/* Whether these bytes reach to the end of a MAC object. */
bool idl_sm_is_complete(struct idl_span data);

/* The chip's end. The plain command's data lies in storage. */
int idl_sm_unwrap_command(struct idl_sm *sm, struct idl_apdu *apdu, struct idl_buf *storage);
int idl_sm_wrap_answer(struct idl_sm *sm, uint8_t ins, struct idl_answer *answer);

#endif
