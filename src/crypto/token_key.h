/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A private key that stays in a PKCS #11 token, named by a URI of RFC 7512. */

#ifndef IDL_CRYPTO_TOKEN_KEY_H
#define IDL_CRYPTO_TOKEN_KEY_H

#include "crypto/signature.h"

struct idl_token_key;

int idl_token_key_open(const char *uri, struct idl_token_key **key, struct idl_why *why);
int idl_token_key_sign(const struct idl_crypto *crypto, struct idl_token_key *key, struct idl_scheme scheme,
	struct idl_span message, struct idl_buf *signature, struct idl_why *why);
void idl_token_key_close(struct idl_token_key **key);

#endif
