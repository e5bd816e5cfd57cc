/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The trusted certificates and CRLs, each with the file that it came from. */

#ifndef IDL_TOOLS_TRUST_STORE_H
#define IDL_TOOLS_TRUST_STORE_H

#include "crypto/context.h"
#include "pki/trust.h"
#include "tools/tool.h"
#include "tools/trust/lock.h"

#define STORE_FINGERPRINT_LEN 32

struct store {
	struct tool_config config;
	struct idl_crypto crypto;
	struct idl_trust trust;
	struct idl_list certificate_files, crl_files; /* the path of each certificate and CRL in trust */
	struct idl_list shared_files;                 /* the files that hold more than one object */
	const char *folder;                           /* for new files, or NULL; it need not exist */
	struct lock lock;
};

struct store_fingerprint {
	uint8_t bytes[STORE_FINGERPRINT_LEN];
	char text[STORE_FINGERPRINT_LEN * 3];
};

/*
 * Loads the settings and the files, and warns of each file that it skips. Call store_close() after a failure
 * too.
 */
int store_open(const struct tool_options *options, struct store *store, struct idl_why *why);
void store_close(struct store *store);
/* Reads the files again, so no pointer into the store's lists stays valid. */
int store_reload(struct store *store, struct idl_why *why);

/* Creates the folder if need be. A command that may add a file calls this before store_lock(). */
int store_make_folder(struct store *store, struct idl_why *why);
/*
 * Takes the lock, which every change needs, and reloads the store, which another command may have changed.
 * Never wait for a person or a server while it is held. Call store_unlock() after a failure too.
 */
int store_lock(struct store *store, struct idl_why *why);
void store_unlock(struct store *store);

/* The path of a file in the store's folder, named by a hash. */
int store_path(const struct store *store, struct idl_span named_after, const char *suffix,
	struct idl_buf *path, struct idl_why *why);
/* The same for a CRL, with a name that no file has. */
int store_new_crl_path(
	const struct store *store, struct idl_span der, struct idl_buf *path, struct idl_why *why);
/* Whether idl-tool, in any release, wrote this file of the store, and so may replace it. */
bool store_owns_crl_file(const struct store *store, const char *path);
/*
 * Writes a certificate or CRL atomically, and adds it to the store's lists. It replaces the CRL that was in
 * that file.
 */
int store_write(struct store *store, const char *path, struct idl_span der, struct idl_why *why);
bool store_is_shared(const struct store *store, const char *path);

int store_fingerprint(const struct store *store, struct idl_span der, struct store_fingerprint *fingerprint);
int store_parse_fingerprint(const char *text, struct store_fingerprint *fingerprint, struct idl_why *why);

/* All trusted roots of this one's CSCA. Free *roots with idl_certificates_free() in any case. */
int store_csca(const struct store *store, X509 *root, STACK_OF(X509) * *roots);

#endif
