/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Our own OpenSSL library context, the source of randomness, and hashes. */

#ifndef IDL_CRYPTO_CONTEXT_H
#define IDL_CRYPTO_CONTEXT_H

#include <openssl/types.h>

#include "base/buf.h"

#define IDL_MAX_DIGEST 64

/* How many signatures one search, such as that for a root, may still check. */
struct idl_budget {
	size_t left;
	bool exceeded; /* a check was refused, so the result of the search may be incomplete */
};

struct idl_crypto {
	OSSL_LIB_CTX *lib;
	/* NULL for OpenSSL's generator. Only a test that replays an example sets it. */
	int (*random)(void *arg, uint8_t *out, size_t len);
	void *random_arg;
	struct idl_budget *budget; /* NULL for no limit */
};

enum idl_hash {
	IDL_HASH_NONE,
	IDL_SHA1,
	IDL_SHA224,
	IDL_SHA256,
	IDL_SHA384,
	IDL_SHA512,
};

/* Does nothing if the context is open already. */
int idl_crypto_open(struct idl_crypto *crypto);
void idl_crypto_close(struct idl_crypto *crypto);
/* Drops the calling thread's state, which must not outlive a context that another thread closes. */
void idl_crypto_leave_thread(const struct idl_crypto *crypto);

/* Returns a copy of the context that is under this budget. Do not close the copy. */
struct idl_crypto idl_crypto_with_budget(const struct idl_crypto *crypto, struct idl_budget *budget);
/* Takes so many checks from the budget, or returns false. After one refusal it always returns false. */
bool idl_crypto_spend(const struct idl_crypto *crypto, size_t checks);

/* Returns an OpenSSL context for making a key of this type, or NULL. */
EVP_PKEY_CTX *idl_key_context(const struct idl_crypto *crypto, int nid);

int idl_random(const struct idl_crypto *crypto, uint8_t *out, size_t len);

const char *idl_hash_name(enum idl_hash hash);
size_t idl_hash_len(enum idl_hash hash);
struct idl_span idl_hash_oid(enum idl_hash hash);
enum idl_hash idl_hash_by_oid(struct idl_span oid);

/* Hashes the concatenation of two parts. out must have room for idl_hash_len() bytes. */
int idl_digest(const struct idl_crypto *crypto, enum idl_hash hash, struct idl_span first,
	struct idl_span second, uint8_t *out);

/* The content bytes of an object identifier that OpenSSL knows. */
struct idl_span idl_oid_of(int nid);

#endif
