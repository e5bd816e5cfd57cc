/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* OpenPACE as the chip's side of PACE, behind our transport. */

#ifndef IDL_TESTS_UNIT_OPENPACE_CHIP_H
#define IDL_TESTS_UNIT_OPENPACE_CHIP_H

/* OpenPACE's headers use deprecated types, so this comes before any header of OpenSSL. */
#undef OPENSSL_NO_DEPRECATED
#include <eac/eac.h>
#include <eac/pace.h>

#include "base/tlv.h"
#include "protocols/pace.h"

#define OPENPACE_PASSWORD "1NLD15094962111659VW87Z78NB8"

struct openpace_chip {
	EAC_CTX *ctx;
	PACE_SEC *password;
	BUF_MEM *terminal_key;
};

bool openpace_chip_open(struct openpace_chip *chip, const struct idl_pace_choice *choice);
void openpace_chip_close(struct openpace_chip *chip);
int openpace_chip_transmit(void *chip, struct idl_span command, struct idl_answer *answer);

BUF_MEM *openpace_buffer(struct idl_span bytes);
/* Appends the buffer and frees it. If the buffer is NULL, out is marked as failed. */
void openpace_append(struct idl_buf *out, BUF_MEM *buffer);

#endif
