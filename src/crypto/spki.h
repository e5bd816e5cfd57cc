/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Writes a public key as a SubjectPublicKeyInfo. */

#ifndef IDL_CRYPTO_SPKI_H
#define IDL_CRYPTO_SPKI_H

#include "crypto/signature.h"

/* A curve is written by its name, even if the card gave explicit parameters. */
int idl_spki_encode(const struct idl_public_key *key, struct idl_buf *spki);

#endif
