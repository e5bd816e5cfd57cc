/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Terminal Authentication version 1 (BSI TR-03110-1, 3.5). Chip Authentication comes first. */

#ifndef IDL_PROTOCOLS_TERMINAL_AUTH_H
#define IDL_PROTOCOLS_TERMINAL_AUTH_H

#include "protocols/commands.h"
#include "protocols/cv_chain.h"

#define IDL_PSO_VERIFY_CERTIFICATE 0xbe

/*
 * Presents the links from chain->first down to the terminal's, and signs the chip's challenge. chip_id is the
 * standard's ID_PICC.
 */
int idl_terminal_authenticate(struct idl_channel *channel, const struct idl_credentials *credentials,
	struct idl_cv_chain *chain, struct idl_span chip_id, struct idl_span terminal_id);

/* The steps that EAP has too. */
int idl_present_certificate(struct idl_channel *channel, const struct idl_cvc *cvc);
int idl_answer_challenge(struct idl_channel *channel, const struct idl_credentials *credentials,
	const struct idl_cvc *terminal, struct idl_span chip_id, struct idl_span terminal_id);

#endif
