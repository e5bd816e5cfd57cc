/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "crypto/cipher.h"

#include <limits.h>
#include <string.h>

#include <openssl/evp.h>

#define DES_LEN 8
#define PAD_BYTE 0x80
#define CMAC_CONSTANT 0x87

static const struct {
	const char *name;
	const char *cbc;
	size_t key_len, block_len;
	unsigned int strength;
	enum idl_hash hash;
} ciphers[] = {
	[IDL_3DES] = {"3DES", "DES-EDE-CBC", 16, 8, 80, IDL_SHA1},
	[IDL_AES128] = {"AES-128", "AES-128-CBC", 16, 16, 128, IDL_SHA1},
	[IDL_AES192] = {"AES-192", "AES-192-CBC", 24, 16, 192, IDL_SHA256},
	[IDL_AES256] = {"AES-256", "AES-256-CBC", 32, 16, 256, IDL_SHA256},
};

static const uint8_t zero_block[IDL_MAX_BLOCK];

const char *
idl_cipher_name(enum idl_cipher cipher)
{
	return ciphers[cipher].name;
}

size_t
idl_cipher_key_len(enum idl_cipher cipher)
{
	return ciphers[cipher].key_len;
}

size_t
idl_cipher_block_len(enum idl_cipher cipher)
{
	return ciphers[cipher].block_len;
}

unsigned int
idl_cipher_strength(enum idl_cipher cipher)
{
	return ciphers[cipher].strength;
}

enum idl_hash
idl_cipher_hash(enum idl_cipher cipher)
{
	return ciphers[cipher].hash;
}

bool
idl_cipher_is_allowed(const struct idl_crypto *crypto, enum idl_cipher cipher)
{
	EVP_CIPHER *fetched = EVP_CIPHER_fetch(crypto->lib, ciphers[cipher].cbc, NULL);
	bool allowed = fetched != NULL;

	EVP_CIPHER_free(fetched);
	return allowed;
}

int
idl_derive_key(const struct idl_crypto *crypto, enum idl_cipher cipher, struct idl_span secret,
	enum idl_key_use use, struct idl_key *key)
{
	uint8_t digest[IDL_MAX_DIGEST];
	int r = idl_digest(crypto, ciphers[cipher].hash, secret, IDL_BYTES(0, 0, 0, (uint8_t)use), digest);

	*key = (struct idl_key){.cipher = cipher};
	if (r == IDL_OK)
		memcpy(key->bytes, digest, ciphers[cipher].key_len);
	idl_wipe(digest, sizeof(digest));
	return r;
}

static int
cbc(const struct idl_crypto *crypto, const struct idl_key *key, bool encrypt, const uint8_t *iv,
	struct idl_span in, struct idl_buf *out)
{
	EVP_CIPHER_CTX *ctx;
	EVP_CIPHER *cipher;
	uint8_t *to;
	int len;
	bool ok;

	if (in.len == 0 || in.len % ciphers[key->cipher].block_len != 0 || in.len > INT_MAX)
		return IDL_ERR_MALFORMED;
	if ((to = idl_buf_extend(out, in.len)) == NULL)
		return IDL_ERR_MEMORY;
	if (iv == NULL)
		iv = zero_block;
	cipher = EVP_CIPHER_fetch(crypto->lib, ciphers[key->cipher].cbc, NULL);
	ctx = EVP_CIPHER_CTX_new();
	ok = cipher != NULL && ctx != NULL &&
		EVP_CipherInit_ex2(ctx, cipher, key->bytes, iv, encrypt, NULL) == 1 &&
		EVP_CIPHER_CTX_set_padding(ctx, 0) == 1 &&
		EVP_CipherUpdate(ctx, to, &len, in.data, (int)in.len) == 1;
	EVP_CIPHER_CTX_free(ctx);
	EVP_CIPHER_free(cipher);
	if (ok)
		return IDL_OK;
	return idl_cipher_is_allowed(crypto, key->cipher) ? IDL_ERR_CRYPTO : IDL_ERR_POLICY;
}

int
idl_encrypt(const struct idl_crypto *crypto, const struct idl_key *key, const uint8_t *iv, struct idl_span in,
	struct idl_buf *out)
{
	return cbc(crypto, key, true, iv, in, out);
}

int
idl_decrypt(const struct idl_crypto *crypto, const struct idl_key *key, const uint8_t *iv, struct idl_span in,
	struct idl_buf *out)
{
	return cbc(crypto, key, false, iv, in, out);
}

void
idl_pad(struct idl_buf *buf, enum idl_cipher cipher)
{
	size_t block = ciphers[cipher].block_len;
	uint8_t *padding = idl_buf_extend(buf, block - buf->len % block);

	if (padding != NULL)
		padding[0] = PAD_BYTE;
}

bool
idl_unpad(struct idl_buf *buf, enum idl_cipher cipher)
{
	size_t len = buf->len;

	while (len > 0 && buf->data[len - 1] == 0)
		len--;
	if (len == 0 || buf->data[len - 1] != PAD_BYTE || buf->len - len >= ciphers[cipher].block_len)
		return false;
	idl_buf_truncate(buf, len - 1);
	return true;
}

/* A CBC-MAC over whole blocks, with one key for the last block and one for those before it. */
static int
cbc_mac(const struct idl_crypto *crypto, const struct idl_key *key, const struct idl_key *last_key,
	struct idl_span blocks, uint8_t mac[IDL_MAC_LEN])
{
	size_t block = ciphers[key->cipher].block_len;
	struct idl_buf chain = {0}, last = {0};
	struct idl_span head = IDL_EMPTY;
	const uint8_t *iv = NULL;
	int r;

	idl_take(&blocks, blocks.len - block, &head);
	if (head.len > 0) {
		if ((r = idl_encrypt(crypto, key, NULL, head, &chain)) != IDL_OK)
			goto out;
		iv = chain.data + chain.len - block;
	}
	if ((r = idl_encrypt(crypto, last_key, iv, blocks, &last)) == IDL_OK)
		memcpy(mac, last.data, IDL_MAC_LEN);
out:
	idl_buf_free(&chain);
	idl_buf_free(&last);
	return r;
}

/* OpenSSL has single DES only in its legacy provider. 3DES with two equal keys gives the same result. */
static int
retail_mac(const struct idl_crypto *crypto, const struct idl_key *key, struct idl_span in,
	uint8_t mac[IDL_MAC_LEN])
{
	struct idl_key single = *key;
	struct idl_buf padded = {0};
	int r;

	memcpy(single.bytes + DES_LEN, key->bytes, DES_LEN);
	idl_buf_add(&padded, in);
	idl_pad(&padded, key->cipher);
	if ((r = idl_buf_status(&padded)) == IDL_OK)
		r = cbc_mac(crypto, &single, key, idl_buf_span(&padded), mac);
	idl_buf_free(&padded);
	idl_wipe(&single, sizeof(single));
	return r;
}

/*
 * Derives a subkey as example B.10.2 of ISO/IEC 18013-3:2009 does. True CMAC adds the constant only when a
 * set bit is shifted out, but the example always adds it.
 */
static void
double_iso2009(uint8_t subkey[IDL_MAX_BLOCK])
{
	for (size_t i = 0; i < IDL_MAX_BLOCK - 1; i++)
		subkey[i] = (uint8_t)(subkey[i] << 1 | subkey[i + 1] >> 7);
	subkey[IDL_MAX_BLOCK - 1] = (uint8_t)(subkey[IDL_MAX_BLOCK - 1] << 1 ^ CMAC_CONSTANT);
}

static int
cmac_iso2009(const struct idl_crypto *crypto, const struct idl_key *key, struct idl_span in,
	uint8_t mac[IDL_MAC_LEN])
{
	struct idl_buf subkey = {0}, blocks = {0};
	int r;

	if ((r = idl_encrypt(crypto, key, NULL, IDL_SPAN(zero_block), &subkey)) != IDL_OK)
		goto out;
	double_iso2009(subkey.data);
	idl_buf_add(&blocks, in);
	if (in.len == 0 || in.len % IDL_MAX_BLOCK != 0) {
		double_iso2009(subkey.data);
		idl_pad(&blocks, key->cipher);
	}
	if ((r = idl_buf_status(&blocks)) != IDL_OK)
		goto out;
	for (size_t i = 0; i < IDL_MAX_BLOCK; i++)
		blocks.data[blocks.len - IDL_MAX_BLOCK + i] ^= subkey.data[i];
	r = cbc_mac(crypto, key, key, idl_buf_span(&blocks), mac);
out:
	idl_buf_free(&subkey);
	idl_buf_free(&blocks);
	return r;
}

int
idl_mac(const struct idl_crypto *crypto, const struct idl_key *key, enum idl_cmac variant, struct idl_span in,
	uint8_t mac[IDL_MAC_LEN])
{
	uint8_t full[IDL_MAX_BLOCK];

	if (key->cipher == IDL_3DES)
		return retail_mac(crypto, key, in, mac);
	if (variant == IDL_CMAC_ISO2009)
		return cmac_iso2009(crypto, key, in, mac);
	if (EVP_Q_mac(crypto->lib, "CMAC", NULL, ciphers[key->cipher].cbc, NULL, key->bytes,
		    ciphers[key->cipher].key_len, in.data, in.len, full, sizeof(full), NULL) == NULL)
		return IDL_ERR_CRYPTO;
	memcpy(mac, full, IDL_MAC_LEN);
	idl_wipe(full, sizeof(full));
	return IDL_OK;
}
