/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/trust/store.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/limits.h"
#include "base/text.h"
#include "crypto/pem.h"
#include "pki/csca.h"

/* A file that idl-tool writes is named after this many bytes of a SHA-256 hash, in hex. */
#define NAME_BYTES ((size_t)12)
#define CRL_SUFFIX ".crl"

static int
add_content(void *arg, const char *path, struct idl_span content, struct idl_why *why)
{
	struct store *store = arg;
	const struct idl_trust *trust = &store->trust;
	size_t before = trust->certificates.count + trust->crls.count;
	int r = idl_trust_add(&store->crypto, &store->trust, content, why);

	if (r != IDL_OK)
		return idl_fail(why, r, "%s: %s", path, idl_explain(why, r));
	while (r == IDL_OK && store->certificate_files.count < trust->certificates.count)
		r = idl_list_add(&store->certificate_files, idl_span_text(path));
	while (r == IDL_OK && store->crl_files.count < trust->crls.count)
		r = idl_list_add(&store->crl_files, idl_span_text(path));
	if (r == IDL_OK && trust->certificates.count + trust->crls.count > before + 1)
		r = idl_list_add(&store->shared_files, idl_span_text(path));
	return r;
}

static void
unload(struct store *store)
{
	idl_trust_free(&store->trust);
	idl_list_free(&store->certificate_files);
	idl_list_free(&store->crl_files);
	idl_list_free(&store->shared_files);
}

int
store_reload(struct store *store, struct idl_why *why)
{
	const struct idl_list *paths = &store->config.own.settings.trust;

	unload(store);
	for (size_t i = 0; i < paths->count; i++) {
		const char *path = idl_buf_text(&paths->items[i]);
		int r = idl_file_walk(path, add_content, store, &store->trust.skipped, why);

		/* A missing path is no error, since "trust add" may be about to create it. */
		if (r != IDL_OK && r != IDL_ERR_NOT_FOUND)
			return r;
	}
	return IDL_OK;
}

/* The first folder of the setting, or else the first path that does not exist yet. */
static const char *
choose_folder(const struct idl_list *paths)
{
	const char *folder = NULL, *absent = NULL;

	if (paths->count == 0)
		return IDL_DEFAULT_TRUST;
	for (size_t i = 0; i < paths->count; i++) {
		const char *path = idl_buf_text(&paths->items[i]);
		struct stat st;

		if (stat(path, &st) == 0) {
			if (S_ISDIR(st.st_mode) && folder == NULL)
				folder = path;
		} else if (errno == ENOENT) {
			tool_warn("%s: %s", path, strerror(ENOENT));
			if (absent == NULL)
				absent = path;
		}
	}
	return folder != NULL ? folder : absent;
}

int
store_open(const struct tool_options *options, struct store *store, struct idl_why *why)
{
	int r;

	if ((r = tool_configure(options, &store->config, why)) != IDL_OK ||
		(r = idl_crypto_open(&store->crypto)) != IDL_OK)
		return r;
	store->folder = choose_folder(&store->config.own.settings.trust);
	r = store_reload(store, why);
	for (size_t i = 0; i < store->trust.skipped.count; i++)
		tool_warn("passed over %s", idl_buf_text(&store->trust.skipped.items[i]));
	return r;
}

void
store_close(struct store *store)
{
	unload(store);
	idl_crypto_close(&store->crypto);
	tool_config_free(&store->config);
}

/* Every user's programs must be able to read the folder, whatever the umask of the user who adds a root. */
int
store_make_folder(struct store *store, struct idl_why *why)
{
	mode_t mask;
	int error;

	if (store->folder == NULL)
		return IDL_OK;
	mask = umask(022);
	error = mkdir(store->folder, 0755) == 0 ? 0 : errno;
	umask(mask);
	if (error != 0 && error != EEXIST)
		return idl_fail(why, IDL_ERR_FILE, "%s: %s", store->folder, strerror(error));
	/* The default folder is part of the setting only once it exists. */
	return idl_config_add_defaults(&store->config.own);
}

int
store_lock(struct store *store, struct idl_why *why)
{
	int r;

	if (store->folder != NULL && (r = lock_take(&store->lock, store->folder, why)) != IDL_OK)
		return r;
	return store_reload(store, why);
}

void
store_unlock(struct store *store)
{
	lock_release(&store->lock);
}

int
store_path(const struct store *store, struct idl_span named_after, const char *suffix, struct idl_buf *path,
	struct idl_why *why)
{
	struct store_fingerprint hash;
	int r;

	if (store->folder == NULL)
		return idl_fail(
			why, IDL_ERR_FILE, "the setting 'trust' names only files; add a folder to it");
	if ((r = store_fingerprint(store, named_after, &hash)) != IDL_OK)
		return r;
	idl_buf_printf(path, "%s/", store->folder);
	idl_add_hex(path, idl_span(hash.bytes, NAME_BYTES));
	idl_buf_add_text(path, suffix);
	return idl_buf_status(path);
}

int
store_new_crl_path(const struct store *store, struct idl_span der, struct idl_buf *path, struct idl_why *why)
{
	struct idl_buf taken = {0};
	struct stat st;
	int r = store_path(store, der, CRL_SUFFIX, path, why);

	/* If the name is in use, the next one to try is the hash of that path. */
	while (r == IDL_OK && lstat(idl_buf_text(path), &st) == 0) {
		idl_buf_move(&taken, path);
		r = store_path(store, idl_buf_span(&taken), CRL_SUFFIX, path, why);
		idl_buf_free(&taken);
	}
	return r;
}

static bool
is_own_crl_name(const char *name)
{
	size_t digits = strspn(name, "0123456789ABCDEF");

	return digits == 2 * NAME_BYTES && strcmp(name + digits, CRL_SUFFIX) == 0;
}

bool
store_owns_crl_file(const struct store *store, const char *path)
{
	struct idl_span name = idl_span_text(path);
	struct stat st;

	if (store->folder == NULL || !idl_take_prefix(&name, idl_span_text(store->folder)) ||
		!idl_take_prefix(&name, idl_span_text("/")))
		return false;
	if (!is_own_crl_name((const char *)name.data) || store_is_shared(store, path))
		return false;
	return lstat(path, &st) == 0 && S_ISREG(st.st_mode);
}

/*
 * Refuses an object that would take the store past a limit, since such a store cannot be read at all, not
 * even to remove something. replaced is the size of the CRL that the object replaces, or 0.
 */
static int
check_room(const struct store *store, struct idl_span der, size_t replaced, struct idl_why *why)
{
	const struct idl_trust *trust = &store->trust;
	size_t count = trust->certificates.count;

	if (idl_index_entry_of(der).kind == IDL_KIND_CRL)
		count = trust->crls.count;
	if ((replaced == 0 && count == IDL_MAX_TRUSTED) ||
		trust->bytes - replaced + der.len > IDL_MAX_TRUSTED_BYTES)
		return idl_fail(why, IDL_ERR_LIMIT,
			"the store is full: its limits are %d certificates, as many CRLs, and %zu bytes in all",
			IDL_MAX_TRUSTED, IDL_MAX_TRUSTED_BYTES);
	return IDL_OK;
}

int
store_write(struct store *store, const char *path, struct idl_span der, struct idl_why *why)
{
	size_t index = idl_list_find(&store->crl_files, idl_span_text(path));
	struct idl_buf *old = index < store->crl_files.count ? &store->trust.crls.items[index] : NULL;
	struct idl_buf pem = {0};
	int r = check_room(store, der, old != NULL ? old->len : 0, why);

	idl_add_pem(&pem, idl_index_entry_of(der).kind == IDL_KIND_CRL ? "X509 CRL" : "CERTIFICATE", der);
	if (r == IDL_OK && (r = idl_buf_status(&pem)) == IDL_OK)
		r = idl_file_replace(path, idl_buf_span(&pem), 0644, why);
	idl_buf_free(&pem);
	if (r != IDL_OK)
		return r;
	if (old == NULL)
		return add_content(store, path, der, why);
	store->trust.bytes += der.len - old->len;
	return idl_buf_set(old, der);
}

bool
store_is_shared(const struct store *store, const char *path)
{
	return idl_list_find(&store->shared_files, idl_span_text(path)) < store->shared_files.count;
}

/* The text has no room for a colon after the last byte, so snprintf() leaves that out. */
static void
format_fingerprint(struct store_fingerprint *fingerprint)
{
	for (size_t i = 0; i < STORE_FINGERPRINT_LEN; i++)
		snprintf(&fingerprint->text[3 * i], sizeof(fingerprint->text) - 3 * i,
			"%02X:", fingerprint->bytes[i]);
}

int
store_fingerprint(const struct store *store, struct idl_span der, struct store_fingerprint *fingerprint)
{
	int r;

	*fingerprint = (struct store_fingerprint){0};
	r = idl_digest(&store->crypto, IDL_SHA256, der, IDL_EMPTY, fingerprint->bytes);
	format_fingerprint(fingerprint);
	return r;
}

int
store_parse_fingerprint(const char *text, struct store_fingerprint *fingerprint, struct idl_why *why)
{
	/* "openssl x509 -fingerprint" prints a label and an equals sign before the digits. */
	const char *label_end = strchr(text, '=');
	const char *digits = label_end != NULL ? label_end + 1 : text;
	struct idl_buf bytes = {0};
	int r = IDL_OK;

	if (idl_add_unhex(&bytes, idl_trim(idl_span_text(digits))) && bytes.len == STORE_FINGERPRINT_LEN) {
		memcpy(fingerprint->bytes, bytes.data, bytes.len);
		format_fingerprint(fingerprint);
	} else {
		r = idl_fail(
			why, IDL_ERR_ARGUMENT, "a SHA-256 fingerprint has 64 hex digits, unlike '%s'", text);
	}
	idl_buf_free(&bytes);
	return r;
}

int
store_csca(const struct store *store, X509 *root, STACK_OF(X509) * *roots)
{
	int r;

	if ((*roots = sk_X509_new_null()) == NULL)
		return IDL_ERR_MEMORY;
	if ((r = idl_certificates_add(*roots, root)) != IDL_OK)
		return r;
	r = idl_complete_csca(&store->crypto, &store->trust, *roots);
	/* Past the limit on roots of one CSCA, the commands work with those that were found. */
	return r == IDL_ERR_LIMIT ? IDL_OK : r;
}
