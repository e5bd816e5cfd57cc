/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "protocols/credentials.h"

#include <string.h>
#include <strings.h>

#include <openssl/evp.h>

#include "base/file.h"
#include "base/limits.h"
#include "base/tlv.h"
#include "crypto/pem.h"
#include "lds/cvc.h"

#define URI_SCHEME "pkcs11:"

static int
add_certificates(void *arg, const char *path, struct idl_span content, struct idl_why *why)
{
	struct idl_list *certificates = arg;
	struct idl_span value;
	struct idl_cvc cvc;
	int r;

	do {
		if (!idl_tlv_take(&content, IDL_TAG_CVC, &value) || !idl_cvc_parse(value, &cvc))
			return idl_fail(why, IDL_ERR_FILE, "%s: not a CV certificate", path);
		if (certificates->count == IDL_MAX_CV_CERTIFICATES)
			return idl_fail(why, IDL_ERR_LIMIT, "%s: past the limit of %d CV certificates", path,
				IDL_MAX_CV_CERTIFICATES);
		r = idl_list_add(certificates, value);
	} while (r == IDL_OK && content.len > 0);
	return r;
}

int
idl_private_key_load(const struct idl_crypto *crypto, const char *path, EVP_PKEY **key, struct idl_why *why)
{
	struct idl_list objects = {0};
	struct idl_buf file = {0};
	int r;

	*key = NULL;
	if ((r = idl_file_read(path, IDL_MAX_FILE, &file, why)) == IDL_OK)
		r = idl_der_objects(idl_buf_span(&file), &objects);
	for (size_t i = 0; i < objects.count && *key == NULL; i++) {
		const uint8_t *der = objects.items[i].data;

		*key = d2i_AutoPrivateKey_ex(NULL, &der, (long)objects.items[i].len, crypto->lib, NULL);
	}
	if (*key != NULL)
		r = IDL_OK;
	else if (r == IDL_OK || r == IDL_ERR_MALFORMED)
		r = idl_fail(why, IDL_ERR_FILE,
			"%s: not a private key in PEM or DER, or one with a passphrase", path);
	idl_list_free(&objects);
	idl_buf_free(&file);
	return r;
}

int
idl_credentials_load(const struct idl_crypto *crypto, const struct idl_list *paths, const char *key,
	struct idl_credentials *credentials, struct idl_why *why)
{
	int r = IDL_OK;

	*credentials = (struct idl_credentials){0};
	if (paths->count == 0 || key[0] == '\0')
		return idl_fail(why, IDL_ERR_CREDENTIALS,
			"Terminal Authentication needs both certificates and a key");
	for (size_t i = 0; i < paths->count && r == IDL_OK; i++)
		r = idl_file_walk(idl_buf_text(&paths->items[i]), add_certificates,
			&credentials->certificates, &credentials->skipped, why);
	if (r == IDL_OK && strncasecmp(key, URI_SCHEME, strlen(URI_SCHEME)) == 0)
		r = idl_token_key_open(key, &credentials->token_key, why);
	else if (r == IDL_OK)
		r = idl_private_key_load(crypto, key, &credentials->file_key, why);
	if (r != IDL_OK)
		idl_credentials_free(credentials);
	return r;
}

int
idl_credentials_sign(const struct idl_crypto *crypto, const struct idl_credentials *credentials,
	struct idl_scheme scheme, struct idl_span message, struct idl_buf *signature, struct idl_why *why)
{
	if (credentials->token_key != NULL)
		return idl_token_key_sign(crypto, credentials->token_key, scheme, message, signature, why);
	return idl_sign(crypto, credentials->file_key, scheme, message, signature);
}

void
idl_credentials_free(struct idl_credentials *credentials)
{
	idl_list_free(&credentials->certificates);
	idl_list_free(&credentials->skipped);
	EVP_PKEY_free(credentials->file_key);
	idl_token_key_close(&credentials->token_key);
	*credentials = (struct idl_credentials){0};
}
