/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Extended Access Protection (ISO/IEC 18013-3:2009), as the isodl project implements it. No other source was
 * available.
 */

#ifndef IDL_PROTOCOLS_EAP_H
#define IDL_PROTOCOLS_EAP_H

#include "protocols/chip_auth.h"
#include "protocols/cv_chain.h"

/* The tag of a key's name in MANAGE SECURITY ENVIRONMENT. */
#define IDL_TAG_EAP_NAME 0x93

/*
 * Derives the keys from the shared secret or, if hashed is set, from its SHA-1, which is all that Java Card
 * gives an applet.
 */
int idl_eap_start(struct idl_sm *sm, const struct idl_crypto *crypto, enum idl_cipher cipher,
	struct idl_span shared, bool hashed);
/* EAP's counterpart of idl_chip_authenticate(). */
int idl_eap_authenticate_chip(
	struct idl_channel *channel, const struct idl_chip_auth *choice, bool hashed, enum idl_cmac cmac);
/* EAP's counterpart of idl_terminal_authenticate(). */
int idl_eap_authenticate_terminal(struct idl_channel *channel, const struct idl_credentials *credentials,
	const struct idl_cv_chain *chain, struct idl_span chip_id);

#endif
