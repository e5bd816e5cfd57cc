/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The four symmetric suites: key derivation, CBC, padding and MACs (ICAO Doc 9303-11, 9.7 and 9.8). */

#ifndef IDL_CRYPTO_CIPHER_H
#define IDL_CRYPTO_CIPHER_H

#include "crypto/context.h"

#define IDL_MAX_KEY 32
#define IDL_MAX_BLOCK 16
#define IDL_MAC_LEN 8

/* Numbered as the last arc of the protocols' identifiers, and as BAP's configurations. */
enum idl_cipher {
	IDL_3DES = 1,
	IDL_AES128,
	IDL_AES192,
	IDL_AES256,
};

enum idl_key_use {
	IDL_KEY_ENC = 1,
	IDL_KEY_MAC,
	IDL_KEY_PASSWORD,
};

enum idl_cmac {
	IDL_CMAC_STANDARD,
	IDL_CMAC_ISO2009, /* the faulty subkeys behind example B.10.2 of ISO/IEC 18013-3:2009 */
};

struct idl_key {
	enum idl_cipher cipher;
	uint8_t bytes[IDL_MAX_KEY];
};

const char *idl_cipher_name(enum idl_cipher cipher);
size_t idl_cipher_key_len(enum idl_cipher cipher);
size_t idl_cipher_block_len(enum idl_cipher cipher);
unsigned int idl_cipher_strength(enum idl_cipher cipher);
enum idl_hash idl_cipher_hash(enum idl_cipher cipher);
/* Whether the host's OpenSSL offers the cipher. */
bool idl_cipher_is_allowed(const struct idl_crypto *crypto, enum idl_cipher cipher);

int idl_derive_key(const struct idl_crypto *crypto, enum idl_cipher cipher, struct idl_span secret,
	enum idl_key_use use, struct idl_key *key);

/* These run CBC over whole blocks, and append the result to out. A NULL iv stands for zeros. */
int idl_encrypt(const struct idl_crypto *crypto, const struct idl_key *key, const uint8_t *iv,
	struct idl_span in, struct idl_buf *out);
int idl_decrypt(const struct idl_crypto *crypto, const struct idl_key *key, const uint8_t *iv,
	struct idl_span in, struct idl_buf *out);

/* Padding method 2 of ISO/IEC 9797-1. */
void idl_pad(struct idl_buf *buf, enum idl_cipher cipher);
bool idl_unpad(struct idl_buf *buf, enum idl_cipher cipher);

/* Computes the retail MAC with 3DES, which pads its input, and CMAC with AES. */
int idl_mac(const struct idl_crypto *crypto, const struct idl_key *key, enum idl_cmac variant,
	struct idl_span in, uint8_t mac[IDL_MAC_LEN]);

#endif
