/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "crypto/context.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/rand.h>

static const struct {
	const char *name;
	size_t len;
	int nid;
} hashes[] = {
	[IDL_HASH_NONE] = {"none", 0, NID_undef},
	[IDL_SHA1] = {"SHA-1", 20, NID_sha1},
	[IDL_SHA224] = {"SHA-224", 28, NID_sha224},
	[IDL_SHA256] = {"SHA-256", 32, NID_sha256},
	[IDL_SHA384] = {"SHA-384", 48, NID_sha384},
	[IDL_SHA512] = {"SHA-512", 64, NID_sha512},
};

int
idl_crypto_open(struct idl_crypto *crypto)
{
	if (crypto->lib == NULL && (crypto->lib = OSSL_LIB_CTX_new()) == NULL)
		return IDL_ERR_MEMORY;
	return IDL_OK;
}

void
idl_crypto_close(struct idl_crypto *crypto)
{
	if (crypto->lib != NULL)
		OSSL_LIB_CTX_free(crypto->lib);
	crypto->lib = NULL;
}

void
idl_crypto_leave_thread(const struct idl_crypto *crypto)
{
	if (crypto->lib != NULL)
		OPENSSL_thread_stop_ex(crypto->lib);
}

struct idl_crypto
idl_crypto_with_budget(const struct idl_crypto *crypto, struct idl_budget *budget)
{
	struct idl_crypto copy = *crypto;

	copy.budget = budget;
	return copy;
}

bool
idl_crypto_spend(const struct idl_crypto *crypto, size_t checks)
{
	struct idl_budget *budget = crypto->budget;

	if (budget == NULL)
		return true;
	if (checks > budget->left)
		budget->exceeded = true;
	if (budget->exceeded)
		return false;
	budget->left -= checks;
	return true;
}

/*
 * The type is given as a dotted OID. Given its name, OpenSSL would use the host's default engine, which knows
 * nothing of providers.
 */
EVP_PKEY_CTX *
idl_key_context(const struct idl_crypto *crypto, int nid)
{
	char dotted[32];

	OBJ_obj2txt(dotted, sizeof(dotted), OBJ_nid2obj(nid), 1);
	return EVP_PKEY_CTX_new_from_name(crypto->lib, dotted, NULL);
}

int
idl_random(const struct idl_crypto *crypto, uint8_t *out, size_t len)
{
	if (crypto->random != NULL)
		return crypto->random(crypto->random_arg, out, len);
	return RAND_priv_bytes_ex(crypto->lib, out, len, 0) == 1 ? IDL_OK : IDL_ERR_CRYPTO;
}

const char *
idl_hash_name(enum idl_hash hash)
{
	return hashes[hash].name;
}

size_t
idl_hash_len(enum idl_hash hash)
{
	return hashes[hash].len;
}

struct idl_span
idl_hash_oid(enum idl_hash hash)
{
	return idl_oid_of(hashes[hash].nid);
}

enum idl_hash
idl_hash_by_oid(struct idl_span oid)
{
	for (enum idl_hash hash = IDL_SHA1; hash <= IDL_SHA512; hash++)
		if (idl_span_equal(oid, idl_hash_oid(hash)))
			return hash;
	return IDL_HASH_NONE;
}

int
idl_digest(const struct idl_crypto *crypto, enum idl_hash hash, struct idl_span first, struct idl_span second,
	uint8_t *out)
{
	EVP_MD *md = EVP_MD_fetch(crypto->lib, hashes[hash].name, NULL);
	EVP_MD_CTX *ctx = EVP_MD_CTX_new();
	bool ok = md != NULL && ctx != NULL && EVP_DigestInit_ex2(ctx, md, NULL) == 1 &&
		EVP_DigestUpdate(ctx, first.data, first.len) == 1 &&
		EVP_DigestUpdate(ctx, second.data, second.len) == 1 &&
		EVP_DigestFinal_ex(ctx, out, NULL) == 1;

	EVP_MD_CTX_free(ctx);
	EVP_MD_free(md);
	return ok ? IDL_OK : IDL_ERR_CRYPTO;
}

struct idl_span
idl_oid_of(int nid)
{
	const ASN1_OBJECT *object = OBJ_nid2obj(nid);

	return idl_span(OBJ_get0_data(object), OBJ_length(object));
}
