/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/trust/store.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/text.h"
#include "crypto/pem.h"
#include "pki/csca.h"

#define NAME_BYTES 12

static int
take_in(void *arg, const char *path, struct idl_span content, struct idl_why *why)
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

int
store_open(const struct tool_options *options, struct store *store, struct idl_why *why)
{
	const struct idl_list *paths = &store->config.own.settings.trust;
	const char *absent = NULL;
	int r;

	if ((r = tool_configure(options, &store->config, why)) != IDL_OK ||
		(r = idl_crypto_open(&store->crypto)) != IDL_OK)
		return r;
	for (size_t i = 0; i < paths->count && r == IDL_OK; i++) {
		const char *path = idl_buf_text(&paths->items[i]);
		struct stat st;

		if (stat(path, &st) == 0 && S_ISDIR(st.st_mode) && store->folder == NULL)
			store->folder = path;
		if ((r = idl_file_walk(path, take_in, store, &store->trust.skipped, why)) ==
			IDL_ERR_NOT_FOUND) {
			tool_warn("%s", why->text);
			absent = absent != NULL ? absent : path;
			r = IDL_OK;
		}
	}
	if (store->folder == NULL)
		store->folder = paths->count == 0 ? IDL_DEFAULT_TRUST : absent;
	for (size_t i = 0; i < store->trust.skipped.count; i++)
		tool_warn("passed over %s", idl_buf_text(&store->trust.skipped.items[i]));
	return r;
}

void
store_close(struct store *store)
{
	idl_trust_free(&store->trust);
	idl_list_free(&store->certificate_files);
	idl_list_free(&store->crl_files);
	idl_list_free(&store->shared_files);
	idl_crypto_close(&store->crypto);
	tool_config_free(&store->config);
}

int
store_path(const struct store *store, struct idl_span named_after, const char *suffix, struct idl_buf *path,
	struct idl_why *why)
{
	struct store_fingerprint hash;
	int r = store_fingerprint(store, named_after, &hash);

	if (store->folder == NULL)
		return idl_fail(
			why, IDL_ERR_FILE, "the setting 'trust' names only files; add a folder to it");
	idl_buf_printf(path, "%s/", store->folder);
	idl_add_hex(path, idl_span(hash.bytes, NAME_BYTES));
	idl_buf_add_text(path, suffix);
	return r != IDL_OK ? r : idl_buf_status(path);
}

/* Every user's programs read it, whatever the mask of the one who adds a root. */
static int
make_folder(const char *folder, struct idl_why *why)
{
	mode_t mask = umask(022);
	int error = mkdir(folder, 0755) == 0 ? 0 : errno;

	umask(mask);
	return error == 0 || error == EEXIST ? IDL_OK
					     : idl_fail(why, IDL_ERR_FILE, "%s: %s", folder, strerror(error));
}

int
store_write(struct store *store, const char *path, struct idl_span der, struct idl_why *why)
{
	struct idl_buf pem = {0};
	int r = make_folder(store->folder, why);

	idl_add_pem(&pem, idl_outline_of(der).kind == IDL_KIND_CRL ? "X509 CRL" : "CERTIFICATE", der);
	if (r == IDL_OK && (r = idl_buf_status(&pem)) == IDL_OK)
		r = idl_file_replace(path, idl_buf_span(&pem), 0644, why);
	idl_buf_free(&pem);
	for (size_t i = 0; i < store->crl_files.count && r == IDL_OK; i++)
		if (strcmp(idl_buf_text(&store->crl_files.items[i]), path) == 0)
			return idl_buf_set(&store->trust.crls.items[i], der);
	return r != IDL_OK ? r : take_in(store, path, der, why);
}

bool
store_is_shared(const struct store *store, const char *path)
{
	return idl_list_find(&store->shared_files, idl_span_text(path)) < store->shared_files.count;
}

static void
spell(struct store_fingerprint *fingerprint)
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
	spell(fingerprint);
	return r;
}

int
store_parse_fingerprint(const char *text, struct store_fingerprint *fingerprint, struct idl_why *why)
{
	const char *label_end = strchr(text, '='); /* as "openssl x509 -fingerprint" prints it */
	struct idl_buf bytes = {0};
	bool whole =
		idl_add_unhex(&bytes, idl_trim(idl_span_text(label_end != NULL ? label_end + 1 : text))) &&
		bytes.len == STORE_FINGERPRINT_LEN;

	if (whole) {
		memcpy(fingerprint->bytes, bytes.data, bytes.len);
		spell(fingerprint);
	}
	idl_buf_free(&bytes);
	return whole ? IDL_OK
		     : idl_fail(why, IDL_ERR_ARGUMENT,
			       "a SHA-256 fingerprint has 64 hex digits, and '%s' has not", text);
}

int
store_csca(const struct store *store, X509 *root, STACK_OF(X509) * *roots)
{
	int r = (*roots = sk_X509_new_null()) != NULL ? idl_certificates_add(*roots, root) : IDL_ERR_MEMORY;

	if (r == IDL_OK)
		r = idl_complete_csca(&store->crypto, &store->trust, *roots);
	return r == IDL_ERR_LIMIT ? IDL_OK : r;
}
