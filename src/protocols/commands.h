/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Commands and data objects that several protocols share. */

#ifndef IDL_PROTOCOLS_COMMANDS_H
#define IDL_PROTOCOLS_COMMANDS_H

#include "sm/channel.h"

#define IDL_CHALLENGE_LEN 8

/* P1 and P2 of MANAGE SECURITY ENVIRONMENT. */
enum {
	IDL_MSE_PACE = 0xc1a4,
	IDL_MSE_CHIP_AUTHENTICATION = 0x41a4,
	IDL_MSE_KEY_AGREEMENT = 0x41a6,
	IDL_MSE_CERTIFICATE_ISSUER = 0x81b6,
	IDL_MSE_TERMINAL_KEY = 0x81a4,
};

enum {
	IDL_TAG_MSE_PROTOCOL = 0x80,
	IDL_TAG_MSE_NAME = 0x83, /* of a password or a public key */
	IDL_TAG_MSE_ID = 0x84,   /* of parameters or a private key */
	IDL_TAG_MSE_EPHEMERAL_KEY = 0x91,
	IDL_TAG_AUTHENTICATION_DATA = 0x7c,
};

/* Adds IDL_TAG_MSE_ID, unless the identifier is negative. */
void idl_put_mse_id(struct idl_buf *content, int id);
/* Sends MANAGE SECURITY ENVIRONMENT with this content, and empties the buffer. */
int idl_manage_environment(
	struct idl_channel *channel, const char *step, uint16_t purpose, struct idl_buf *content);

int idl_get_challenge(struct idl_channel *channel, uint8_t challenge[IDL_CHALLENGE_LEN]);

#endif
