/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The PKCS #15 emulation (docs/objects.md). A locked licence does not reveal which files it has, so most
 * objects are added by parse_df(), which OpenSC calls again after each login until it succeeds.
 */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "crypto/spki.h"
#include "drivers/card-idl.h"
#include "drivers/program.h"

#define PIN_ID 0x01
#define KEY_ID 0x0d
#define SIGNER_ID 0x1d
#define SIGNER_LABEL "Document Signer"
#define KEY_LABEL "Active Authentication"

enum protection {
	PUBLIC,
	/*
	 * The object has the PIN's auth_id but is not private. C_Login adds only objects with that auth_id to
	 * the token, and OpenSC cannot read a public key that is marked as private.
	 */
	PUBLIC_AFTER_LOGIN,
	PRIVATE,
};

static struct sc_pkcs15_id
id_of(u8 value)
{
	return (struct sc_pkcs15_id){.value = {value}, .len = 1};
}

/* When pkcs15-tool lists objects, it reads and prints every data object that has no PIN. */
static bool
may_be_listing(const struct sc_card *card)
{
	return strcmp(card->ctx->app_name, "pkcs15-tool") == 0 && !idl_program_is("* -R*") &&
		!idl_program_is("* --read-d*");
}

/*
 * Whether an object gets the PIN's auth_id. Programs hide such an object or ask for the PIN, so it gets none
 * if IDL_INPUT has opened the chip. It also gets none in a PKCS #11 program if IDL_INPUT has failed, so that
 * the program can try to read the object and learn the cause.
 */
static bool
needs_login(const struct sc_card *card, unsigned int type)
{
	bool opened_by_env_input = (card->caps & SC_CARD_CAP_PROTECTED_AUTHENTICATION_PATH) != 0;

	if (opened_by_env_input)
		return type == SC_PKCS15_TYPE_DATA_OBJECT && may_be_listing(card);
	if (idl_card_env_input_failed(card->drv_data))
		return strstr(card->ctx->app_name, "opensc-pkcs11") == NULL;
	return true;
}

static int
add_object(struct sc_pkcs15_card *p15card, unsigned int type, const char *label, enum protection protection,
	const void *info)
{
	struct sc_pkcs15_object object = {0};

	snprintf(object.label, sizeof(object.label), "%s", label);
	if (protection != PUBLIC && needs_login(p15card->card, type)) {
		object.auth_id = id_of(PIN_ID);
		object.flags = protection == PRIVATE ? SC_PKCS15_CO_FLAG_PRIVATE : 0;
	}
	if (sc_pkcs15emu_object_add(p15card, type, &object, info) != SC_SUCCESS)
		return IDL_ERR_MEMORY;
	return IDL_OK;
}

static int
add_pin(struct sc_pkcs15_card *p15card)
{
	struct sc_pkcs15_auth_info info = {
		.auth_id = id_of(PIN_ID),
		.auth_type = SC_PKCS15_PIN_AUTH_TYPE_PIN,
		.auth_method = SC_AC_CHV,
		.tries_left = -1,
		.max_tries = -1,
	};

	info.attrs.pin.flags = SC_PKCS15_PIN_FLAG_CASE_SENSITIVE | SC_PKCS15_PIN_FLAG_INITIALIZED |
		SC_PKCS15_PIN_FLAG_CHANGE_DISABLED | SC_PKCS15_PIN_FLAG_UNBLOCK_DISABLED;
	info.attrs.pin.type = SC_PKCS15_PIN_TYPE_UTF8;
	info.attrs.pin.max_length = IDL_MAX_INPUT;
	info.attrs.pin.reference = IDL_PIN_REFERENCE;
	return add_object(p15card, SC_PKCS15_TYPE_AUTH_PIN, "Input string", PUBLIC, &info);
}

static int
add_data(struct sc_pkcs15_card *p15card, const char *label, unsigned int fid, enum protection protection)
{
	struct sc_pkcs15_data_info info = {0};
	char path[sizeof("3F00DF01FFFF")];

	if (idl_pkcs15_find_data(p15card, fid) != NULL)
		return IDL_OK;
	if (fid == idl_files[IDL_EF_CARD_ACCESS].fid)
		snprintf(path, sizeof(path), "%04X%04X", IDL_FID_MASTER, fid & 0xffff);
	else
		snprintf(path, sizeof(path), "%04X%04X%04X", IDL_FID_MASTER, IDL_FID_APPLICATION,
			fid & 0xffff);
	sc_format_path(path, &info.path);
	sc_init_oid(&info.app_oid);
	snprintf(info.app_label, sizeof(info.app_label), "%s", label);
	return add_object(p15card, SC_PKCS15_TYPE_DATA_OBJECT, label, protection, &info);
}

static int
add_file(struct sc_pkcs15_card *p15card, enum idl_file file)
{
	return add_data(p15card, idl_files[file].name, idl_files[file].fid, PRIVATE);
}

static int
add_card_access(struct sc_pkcs15_card *p15card, enum protection protection)
{
	const struct idl_file_info *file = &idl_files[IDL_EF_CARD_ACCESS];
	const struct idl_card *priv = p15card->card->drv_data;
	struct idl_span bytes;
	int r = idl_licence_read(priv->licence, IDL_EF_CARD_ACCESS, &bytes);

	if (r == IDL_ERR_NOT_FOUND)
		return IDL_OK;
	return r != IDL_OK ? r : add_data(p15card, file->name, file->fid, protection);
}

static int
add_listed_data(struct sc_pkcs15_card *p15card, const struct idl_dossier *dossier)
{
	int r = add_card_access(p15card, PUBLIC_AFTER_LOGIN);

	for (enum idl_file group = IDL_DG1; group <= IDL_DG14 && r == IDL_OK; group++)
		if (idl_dossier_lists(dossier, group))
			r = add_file(p15card, group);
	if (r == IDL_OK && idl_dossier_lists(dossier, idl_dossier_portrait_group(dossier)))
		r = add_data(p15card, "Portrait", IDL_FID_PORTRAIT, PRIVATE);
	if (r == IDL_OK && idl_dossier_lists(dossier, IDL_DG5))
		r = add_data(p15card, "Signature", IDL_FID_SIGNATURE, PRIVATE);
	return r;
}

/*
 * After a wrong IDL_INPUT every possible object is listed, so that a read reports the wrong input and not "no
 * such object".
 */
static int
add_all_labels(struct sc_pkcs15_card *p15card)
{
	int r = add_data(p15card, "Portrait", IDL_FID_PORTRAIT, PRIVATE);

	for (enum idl_file group = IDL_DG1; group <= IDL_DG14 && r == IDL_OK; group++)
		r = add_file(p15card, group);
	return r != IDL_OK ? r : add_data(p15card, "Signature", IDL_FID_SIGNATURE, PRIVATE);
}

/* On success, OpenSC owns the value and frees it with the object. */
static int
add_with_value(struct sc_pkcs15_card *p15card, unsigned int type, const char *label,
	enum protection protection, const void *info, struct idl_buf *value)
{
	int r = add_object(p15card, type, label, protection, info);

	if (r == IDL_OK)
		*value = (struct idl_buf){0};
	return r;
}

static int
add_private_key(struct sc_pkcs15_card *p15card, const struct idl_public_key *key)
{
	struct sc_pkcs15_prkey_info info = {
		.id = id_of(KEY_ID),
		.usage = SC_PKCS15_PRKEY_USAGE_SIGN,
		.access_flags = SC_PKCS15_PRKEY_ACCESS_SENSITIVE | SC_PKCS15_PRKEY_ACCESS_ALWAYSSENSITIVE |
			SC_PKCS15_PRKEY_ACCESS_NEVEREXTRACTABLE,
		.native = 1,
		.key_reference = KEY_ID,
	};

	if (key->curve != NULL) {
		info.field_length = key->bits;
		return add_object(p15card, SC_PKCS15_TYPE_PRKEY_EC, KEY_LABEL, PRIVATE, &info);
	}
	info.modulus_length = key->bits;
	/* OpenSC signs only with a key of exactly a size that the card has declared. */
	if (_sc_card_add_rsa_alg(p15card->card, (idl_key_length)key->bits, SC_ALGORITHM_RSA_RAW, 0) !=
		SC_SUCCESS)
		return IDL_ERR_MEMORY;
	return add_object(p15card, SC_PKCS15_TYPE_PRKEY_RSA, KEY_LABEL, PRIVATE, &info);
}

static int
add_public_key(struct sc_pkcs15_card *p15card, const struct idl_public_key *key)
{
	struct sc_pkcs15_pubkey_info info = {
		.id = id_of(KEY_ID),
		.usage = SC_PKCS15_PRKEY_USAGE_VERIFY,
		.access_flags = SC_PKCS15_PRKEY_ACCESS_EXTRACTABLE,
		.key_reference = KEY_ID,
	};
	struct idl_buf spki = {0};
	unsigned int type;
	int r;

	if (key->curve != NULL) {
		type = SC_PKCS15_TYPE_PUBKEY_EC;
		info.field_length = key->bits;
	} else {
		type = SC_PKCS15_TYPE_PUBKEY_RSA;
		info.modulus_length = key->bits;
	}
	if ((r = idl_spki_encode(key, &spki)) == IDL_OK) {
		info.direct.spki = (struct sc_pkcs15_der){spki.data, spki.len};
		r = add_with_value(p15card, type, KEY_LABEL, PUBLIC_AFTER_LOGIN, &info, &spki);
	}
	idl_buf_free(&spki);
	return r;
}

static int
add_key(struct sc_pkcs15_card *p15card, int (*add)(struct sc_pkcs15_card *, const struct idl_public_key *))
{
	const struct idl_card *priv = p15card->card->drv_data;
	struct idl_public_key key = {0};
	int r = idl_licence_active_key(priv->licence, &key);

	if (r == IDL_OK)
		r = add(p15card, &key);
	idl_public_key_free(&key);
	return r == IDL_ERR_NOT_FOUND ? IDL_OK : r;
}

/*
 * OpenSC cannot parse a certificate with explicit curve parameters, and C_Login goes on with a wild
 * pointer after one that it cannot parse. Such a certificate becomes a data object.
 */
static int
add_signer(struct sc_pkcs15_card *p15card, const X509 *signer, unsigned int directory)
{
	struct sc_pkcs15_cert_info info = {.id = id_of(SIGNER_ID)};
	struct sc_pkcs15_cert *parsed = NULL;
	struct idl_buf der = {0};
	int r;

	if (signer == NULL)
		return IDL_OK;
	if ((r = idl_certificate_encode(signer, &der)) != IDL_OK)
		return r;
	info.value = (struct sc_pkcs15_der){der.data, der.len};
	if (sc_pkcs15_read_certificate(p15card, &info, 0, &parsed) == SC_SUCCESS) {
		sc_pkcs15_free_certificate(parsed);
		if (directory == SC_PKCS15_CDF)
			r = add_with_value(p15card, SC_PKCS15_TYPE_CERT_X509, SIGNER_LABEL,
				PUBLIC_AFTER_LOGIN, &info, &der);
	} else if (directory == SC_PKCS15_DODF) {
		r = add_data(p15card, SIGNER_LABEL, IDL_FID_SIGNER, PRIVATE);
	}
	idl_buf_free(&der);
	return r;
}

static int
fill_directory(struct sc_pkcs15_card *p15card, unsigned int directory)
{
	const struct idl_card *priv = p15card->card->drv_data;
	const struct idl_dossier *dossier = idl_licence_dossier(priv->licence);
	int r;

	/* idl_card_enter() may have carried out a logout that was pending. */
	if (dossier == NULL)
		return IDL_ERR_LOCKED;
	switch (directory) {
	case SC_PKCS15_PRKDF:
		return add_key(p15card, add_private_key);
	case SC_PKCS15_PUKDF:
		return add_key(p15card, add_public_key);
	case SC_PKCS15_CDF:
		return add_signer(p15card, dossier->sod.wrapper.signer, directory);
	default:
		if ((r = add_listed_data(p15card, dossier)) != IDL_OK)
			return r;
		return add_signer(p15card, dossier->sod.wrapper.signer, directory);
	}
}

static int
parse_df(struct sc_pkcs15_card *p15card, struct sc_pkcs15_df *df)
{
	const struct idl_card *priv = p15card->card->drv_data;
	int r;

	if (idl_licence_dossier(priv->licence) == NULL)
		return SC_ERROR_SECURITY_STATUS_NOT_SATISFIED;
	if ((r = idl_card_enter(p15card->card)) != SC_SUCCESS)
		return r;
	r = fill_directory(p15card, df->type);
	df->enumerated = r == IDL_OK;
	return idl_card_leave(p15card->card, r);
}

static bool
replace_binding(struct idl_card *priv, const struct sc_pkcs15_card *from, struct sc_pkcs15_card *to)
{
	for (size_t i = 0; i < IDL_MAX_BINDINGS; i++) {
		if (priv->bindings[i] == from) {
			priv->bindings[i] = to;
			return true;
		}
	}
	return false;
}

static void
clear(struct sc_pkcs15_card *p15card)
{
	idl_card_unmark_login(p15card->card->drv_data);
	idl_pkcs15_wipe_values(p15card);
	replace_binding(p15card->card->drv_data, p15card, NULL);
	p15card->ops.parse_df = NULL;
	p15card->ops.clear = NULL;
}

static int
describe_token(struct sc_pkcs15_tokeninfo *token)
{
	free(token->label);
	free(token->manufacturer_id);
	free(token->serial_number);
	free(token->preferred_language);
	token->flags = SC_PKCS15_TOKEN_READONLY;
	token->label = strdup("Driving licence");
	token->manufacturer_id = strdup("ISO/IEC 18013");
	token->serial_number = strdup("0"); /* a locked chip reveals no serial number */
	/*
	 * For a token without a language, OpenSC calls setlocale(LC_ALL, "") to word its notifications. That
	 * changes the locale of the whole program, and maps the locale's files into it.
	 */
	token->preferred_language = strdup("en");
	if (token->label == NULL || token->manufacturer_id == NULL || token->serial_number == NULL ||
		token->preferred_language == NULL)
		return IDL_ERR_MEMORY;
	return IDL_OK;
}

static int
bind_licence(struct sc_pkcs15_card *p15card)
{
	static const unsigned int directories[] = {
		SC_PKCS15_DODF, SC_PKCS15_PRKDF, SC_PKCS15_PUKDF, SC_PKCS15_CDF};
	struct idl_card *priv = p15card->card->drv_data;
	struct sc_path path;
	int r;

	if (!replace_binding(priv, NULL, p15card))
		return IDL_ERR_LIMIT;
	p15card->ops.parse_df = parse_df;
	p15card->ops.clear = clear;
	/*
	 * The file cache would write personal data to disk, and the PIN cache would send a rejected input
	 * again.
	 */
	p15card->opts.use_file_cache = SC_PKCS15_OPTS_CACHE_NO_FILES;
	p15card->opts.use_pin_cache = 0;
	sc_format_path("3F00", &path);
	for (size_t i = 0; i < IDL_COUNT(directories); i++)
		if (sc_pkcs15_add_df(p15card, directories[i], &path) != SC_SUCCESS)
			return IDL_ERR_MEMORY;
	/* If IDL_INPUT opens the chip, this flag tells programs not to prompt for a PIN. */
	if (idl_licence_dossier(priv->licence) == NULL && idl_card_unlock(priv, false) == IDL_OK)
		p15card->card->caps |= SC_CARD_CAP_PROTECTED_AUTHENTICATION_PATH;
	if ((r = describe_token(p15card->tokeninfo)) != IDL_OK || (r = add_pin(p15card)) != IDL_OK ||
		(r = add_card_access(p15card, PUBLIC)) != IDL_OK ||
		(r = add_file(p15card, IDL_EF_COM)) != IDL_OK ||
		(r = add_file(p15card, IDL_EF_SOD)) != IDL_OK || (r = add_file(p15card, IDL_DG1)) != IDL_OK ||
		(r = add_data(p15card, "Licence", IDL_FID_LICENCE, PRIVATE)) != IDL_OK ||
		(r = add_data(p15card, "Verification", IDL_FID_VERIFICATION, PRIVATE)) != IDL_OK)
		return r;
	if (priv->env_input_error != IDL_OK && !may_be_listing(p15card->card))
		return add_all_labels(p15card);
	return IDL_OK;
}

int
idl_pkcs15_bind(struct sc_pkcs15_card *p15card)
{
	int r = idl_card_enter(p15card->card);

	if (r != SC_SUCCESS)
		return r;
	return idl_card_leave(p15card->card, bind_licence(p15card));
}
