/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* No message here quotes the URI, which may hold a PIN. */

#include "crypto/token_key.h"

#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/limits.h"
#include "base/text.h"
#include "base/tlv.h"
#include "crypto/token_module.h"

#define MAX_SLOTS 64
#define FILE_SCHEME "file:"

struct idl_token_key {
	struct idl_p11_kit kit;
	CK_FUNCTION_LIST *module;
	CK_SESSION_HANDLE session;
	CK_OBJECT_HANDLE object;
};

static int
token_failed(const struct idl_token_key *key, struct idl_why *why, const char *what, CK_RV rv)
{
	return idl_fail(
		why, IDL_ERR_CREDENTIALS, "the terminal key's token %s: %s", what, key->kit.strerror(rv));
}

static bool
slot_matches(const struct idl_token_key *key, P11KitUri *uri, CK_SLOT_ID slot)
{
	CK_SLOT_ID wanted = key->kit.uri_get_slot_id(uri); /* -1 if the URI names no slot */
	CK_TOKEN_INFO token;

	if (wanted != (CK_SLOT_ID)-1 && wanted != slot)
		return false;
	if (key->module->C_GetTokenInfo(slot, &token) != CKR_OK)
		return false;
	return (token.flags & CKF_TOKEN_INITIALIZED) != 0 && key->kit.uri_match_token_info(uri, &token);
}

static int
open_session(struct idl_token_key *key, P11KitUri *uri, struct idl_why *why)
{
	CK_SLOT_ID slots[MAX_SLOTS];
	CK_ULONG count = MAX_SLOTS;
	CK_RV rv;

	if ((rv = key->module->C_GetSlotList(CK_TRUE, slots, &count)) != CKR_OK)
		return token_failed(key, why, "cannot be listed", rv);
	for (CK_ULONG i = 0; i < count; i++) {
		if (!slot_matches(key, uri, slots[i]))
			continue;
		rv = key->module->C_OpenSession(slots[i], CKF_SERIAL_SESSION, NULL, NULL, &key->session);
		return rv == CKR_OK ? IDL_OK : token_failed(key, why, "opens no session", rv);
	}
	return idl_fail(why, IDL_ERR_CREDENTIALS, "no token matches the terminal key's URI");
}

/* Leaves pin empty if the URI gives none. */
static int
get_pin(const struct idl_token_key *key, P11KitUri *uri, struct idl_buf *pin, struct idl_why *why)
{
	const char *value = key->kit.uri_get_pin_value(uri), *source = key->kit.uri_get_pin_source(uri);
	struct idl_buf file = {0};
	int r;

	if (value != NULL)
		return idl_buf_set(pin, idl_span_text(value));
	if (source == NULL)
		return IDL_OK;
	if (strncmp(source, FILE_SCHEME, strlen(FILE_SCHEME)) == 0)
		source += strlen(FILE_SCHEME);
	if ((r = idl_file_read(source, IDL_KIB, &file, why)) == IDL_OK)
		r = idl_buf_set(pin, idl_trim(idl_buf_span(&file)));
	idl_buf_free(&file);
	return r;
}

static int
log_in(struct idl_token_key *key, P11KitUri *uri, struct idl_why *why)
{
	struct idl_buf pin = {0};
	int r = get_pin(key, uri, &pin, why);

	if (r == IDL_OK && pin.len > 0) {
		CK_RV rv = key->module->C_Login(key->session, CKU_USER, pin.data, pin.len);

		if (rv != CKR_OK && rv != CKR_USER_ALREADY_LOGGED_IN)
			r = token_failed(key, why, "refused the login", rv);
	}
	idl_buf_free(&pin);
	return r;
}

static int
find_key(struct idl_token_key *key, P11KitUri *uri, struct idl_why *why)
{
	CK_OBJECT_CLASS class = CKO_PRIVATE_KEY;
	CK_OBJECT_HANDLE found[2];
	CK_ATTRIBUTE *template;
	CK_ULONG count = 0;
	CK_RV rv;

	if (key->kit.uri_set_attribute(uri, &(CK_ATTRIBUTE){CKA_CLASS, &class, sizeof(class)}) !=
		P11_KIT_URI_OK)
		return IDL_ERR_MEMORY;
	template = key->kit.uri_get_attributes(uri, &count);
	if ((rv = key->module->C_FindObjectsInit(key->session, template, count)) != CKR_OK)
		return token_failed(key, why, "cannot be searched", rv);
	rv = key->module->C_FindObjects(key->session, found, IDL_COUNT(found), &count);
	key->module->C_FindObjectsFinal(key->session);
	if (rv != CKR_OK || count == 0)
		return idl_fail(why, IDL_ERR_CREDENTIALS,
			"no private key matches the terminal key's URI; does it lack a pin-source?");
	if (count > 1)
		return idl_fail(
			why, IDL_ERR_CREDENTIALS, "several private keys match the terminal key's URI");
	key->object = found[0];
	return IDL_OK;
}

static int
open_uri(struct idl_token_key *key, const char *text, struct idl_why *why)
{
	P11KitUri *uri = key->kit.uri_new();
	int r, parsed;

	if (uri == NULL)
		return IDL_ERR_MEMORY;
	if ((parsed = key->kit.uri_parse(text, P11_KIT_URI_FOR_ANY, uri)) != P11_KIT_URI_OK)
		r = idl_fail(why, IDL_ERR_CREDENTIALS, "the terminal key's URI is invalid: %s",
			key->kit.uri_message(parsed));
	else if (key->kit.uri_any_unrecognized(uri))
		r = idl_fail(why, IDL_ERR_CREDENTIALS,
			"the terminal key's URI has an unknown attribute before its '?'");
	else if ((r = idl_token_module_open(&key->kit, uri, &key->module, why)) == IDL_OK &&
		(r = open_session(key, uri, why)) == IDL_OK && (r = log_in(key, uri, why)) == IDL_OK)
		r = find_key(key, uri, why);
	key->kit.uri_free(uri);
	return r;
}

int
idl_token_key_open(const char *text, struct idl_token_key **key, struct idl_why *why)
{
	int r;

	if ((*key = calloc(1, sizeof(**key))) == NULL)
		return IDL_ERR_MEMORY;
	if ((r = idl_p11_kit_load(&(*key)->kit, why)) != IDL_OK || (r = open_uri(*key, text, why)) != IDL_OK)
		idl_token_key_close(key);
	return r;
}

/*
 * The message is hashed here, because every token has the mechanisms that sign a ready hash. PKCS #1 v1.5
 * takes that in a DigestInfo.
 */
static int
prepare_input(const struct idl_crypto *crypto, struct idl_scheme scheme, struct idl_span message,
	struct idl_buf *input)
{
	uint8_t bytes[IDL_MAX_DIGEST];
	struct idl_span digest = idl_span(bytes, idl_hash_len(scheme.hash));
	int r;

	if ((r = idl_digest(crypto, scheme.hash, message, IDL_EMPTY, bytes)) != IDL_OK)
		return r;
	if (scheme.signing != IDL_RSA_PKCS1)
		return idl_buf_set(input, digest);
	idl_tlv_put(input, IDL_TAG_OID, idl_hash_oid(scheme.hash));
	idl_tlv_put(input, IDL_TAG_NULL, IDL_EMPTY);
	idl_tlv_wrap(input, 0, IDL_TAG_SEQUENCE);
	idl_tlv_put(input, IDL_TAG_OCTET_STRING, digest);
	idl_tlv_wrap(input, 0, IDL_TAG_SEQUENCE);
	return idl_buf_status(input);
}

int
idl_token_key_sign(const struct idl_crypto *crypto, struct idl_token_key *key, struct idl_scheme scheme,
	struct idl_span message, struct idl_buf *signature, struct idl_why *why)
{
	static const CK_RSA_PKCS_PSS_PARAMS pss_by_hash[IDL_SHA512 + 1] = {
		[IDL_SHA1] = {CKM_SHA_1, CKG_MGF1_SHA1, 20},
		[IDL_SHA256] = {CKM_SHA256, CKG_MGF1_SHA256, 32},
		[IDL_SHA512] = {CKM_SHA512, CKG_MGF1_SHA512, 64},
	};
	CK_RSA_PKCS_PSS_PARAMS pss = pss_by_hash[scheme.hash];
	CK_MECHANISM mechanism = {scheme.signing == IDL_ECDSA ? CKM_ECDSA : CKM_RSA_PKCS, NULL, 0};
	CK_ULONG len = IDL_MAX_RSA_BITS / 8;
	struct idl_buf input = {0};
	CK_RV rv;
	int r;

	if (scheme.signing == IDL_RSA_PSS)
		mechanism = (CK_MECHANISM){CKM_RSA_PKCS_PSS, &pss, sizeof(pss)};
	idl_buf_free(signature);
	if ((r = prepare_input(crypto, scheme, message, &input)) != IDL_OK)
		goto out;
	if (idl_buf_extend(signature, len) == NULL)
		r = IDL_ERR_MEMORY;
	else if ((rv = key->module->C_SignInit(key->session, &mechanism, key->object)) != CKR_OK ||
		(rv = key->module->C_Sign(key->session, input.data, input.len, signature->data, &len)) !=
			CKR_OK)
		r = token_failed(key, why, "does not sign", rv);
	else
		idl_buf_truncate(signature, len);
out:
	idl_buf_free(&input);
	return r;
}

void
idl_token_key_close(struct idl_token_key **key)
{
	struct idl_token_key *k = *key;

	if (k != NULL && k->module != NULL) {
		if (k->session != CK_INVALID_HANDLE)
			k->module->C_CloseSession(k->session);
		idl_token_module_close(&k->kit, k->module);
	}
	free(k);
	*key = NULL;
}
