/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The terminal's CV certificates and private key. */

#ifndef IDL_PROTOCOLS_CREDENTIALS_H
#define IDL_PROTOCOLS_CREDENTIALS_H

#include "base/list.h"
#include "crypto/token_key.h"

struct idl_credentials {
	struct idl_list certificates; /* the content of each */
	struct idl_list skipped;      /* a message for each file in a folder that was skipped */
	EVP_PKEY *file_key;
	struct idl_token_key *token_key;
};

/* paths are files or folders; key is a file or a pkcs11: URI. */
int idl_credentials_load(const struct idl_crypto *crypto, const struct idl_list *paths, const char *key,
	struct idl_credentials *credentials, struct idl_why *why);
int idl_credentials_sign(const struct idl_crypto *crypto, const struct idl_credentials *credentials,
	struct idl_scheme scheme, struct idl_span message, struct idl_buf *signature, struct idl_why *why);
void idl_credentials_free(struct idl_credentials *credentials);

/* Loads a key from a PEM or DER file without a passphrase. */
int idl_private_key_load(
	const struct idl_crypto *crypto, const char *path, EVP_PKEY **key, struct idl_why *why);

#endif
