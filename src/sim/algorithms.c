/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "sim/algorithms.h"

#include <stdio.h>
#include <string.h>

#include <openssl/core_names.h>
#include <openssl/x509.h>

#include "base/text.h"

/* Takes one of the words and the dash or colon after it, and returns its index. Otherwise it returns -1. */
static int
take_word(struct idl_span *in, const char *const *words)
{
	for (int i = 0; words[i] != NULL; i++) {
		struct idl_span rest = *in;

		if (idl_take_prefix(&rest, idl_span_text(words[i])) &&
			(idl_take_prefix(&rest, IDL_BYTES('-')) || idl_take_prefix(&rest, IDL_BYTES(':')))) {
			*in = rest;
			return i;
		}
	}
	return -1;
}

static bool
read_number(struct idl_span digits, size_t *number)
{
	char text[16];

	snprintf(text, sizeof(text), "%.*s", (int)digits.len, digits.data);
	return idl_parse_number(text, IDL_MAX_RSA_BITS, number);
}

/* The words are in the order of their enums. A key for Chip Authentication names no mapping. */
static bool
parse_agreement(struct idl_span in, struct sim_algorithm *out)
{
	int ec = take_word(&in, IDL_WORDS("dh", "ecdh"));
	int mapping = take_word(&in, IDL_WORDS("im", "gm", "cam"));
	int cipher = take_word(&in, IDL_WORDS("3des", "aes128", "aes192", "aes256"));
	size_t id;

	if (ec < 0 || cipher < 0 || !read_number(in, &id))
		return false;
	out->suite.mapping = mapping < 0 ? IDL_MAPPING_GENERIC : (enum idl_mapping)mapping;
	out->suite.ec = ec == 1;
	out->suite.cipher = (enum idl_cipher)(IDL_3DES + cipher);
	out->domain = idl_domain_by_id((int)id);
	if (out->domain == NULL || out->domain->ec != out->suite.ec)
		return false;
	/* PACE-CAM is defined only for ECDH with AES. */
	if (out->suite.mapping == IDL_MAPPING_CHIP_AUTHENTICATION)
		return out->suite.ec && out->suite.cipher != IDL_3DES;
	return true;
}

static bool
parse_signature(struct idl_span in, struct sim_algorithm *out)
{
	int signing = take_word(&in, IDL_WORDS("ecdsa", "rsa", "pss"));
	int hash = take_word(&in, IDL_WORDS("sha1", "sha224", "sha256", "sha384", "sha512"));
	size_t number;

	if (signing < 0 || hash < 0 || !read_number(in, &number))
		return false;
	out->scheme = (struct idl_scheme){(enum idl_signing)signing, (enum idl_hash)(IDL_SHA1 + hash)};
	out->bits = (unsigned int)number;
	if (signing != IDL_ECDSA)
		return number >= IDL_MIN_MODULUS_BITS;
	out->domain = idl_domain_by_id((int)number);
	return out->domain != NULL && out->domain->ec;
}

static int
parse_list(const char *text, bool (*parse)(struct idl_span, struct sim_algorithm *),
	struct sim_algorithms *list, struct idl_why *why)
{
	struct idl_span rest = idl_span_text(text), item;
	bool more = strcmp(text, "none") != 0;

	*list = (struct sim_algorithms){0};
	while (more) {
		more = idl_take_until(&rest, ',', &item);
		if (list->count == SIM_MAX_ALGORITHMS || !parse(item, &list->items[list->count]))
			return idl_fail(why, IDL_ERR_ARGUMENT,
				"'%s' names no valid algorithm; see 'idl-sim switches'", text);
		list->count++;
	}
	return IDL_OK;
}

int
sim_agreements_parse(const char *text, struct sim_algorithms *list, struct idl_why *why)
{
	return parse_list(text, parse_agreement, list, why);
}

int
sim_signatures_parse(const char *text, struct sim_algorithms *list, struct idl_why *why)
{
	return parse_list(text, parse_signature, list, why);
}

size_t
sim_signature_len(const struct sim_algorithm *algorithm)
{
	if (algorithm->domain == NULL)
		return ((size_t)algorithm->bits + 7) / 8;
	return 2 * (((size_t)algorithm->domain->bits + 7) / 8);
}

EVP_PKEY *
sim_generate_key(const struct idl_crypto *crypto, const struct sim_algorithm *algorithm, bool explicit_curve)
{
	EVP_PKEY *key;

	if (algorithm->domain == NULL)
		return EVP_PKEY_Q_keygen(crypto->lib, NULL, "RSA", (size_t)algorithm->bits);
	key = EVP_PKEY_Q_keygen(crypto->lib, NULL, "EC", OBJ_nid2sn(algorithm->domain->nid));
	if (key == NULL || !explicit_curve)
		return key;
	if (EVP_PKEY_set_utf8_string_param(
		    key, OSSL_PKEY_PARAM_EC_ENCODING, OSSL_PKEY_EC_ENCODING_EXPLICIT) != 1) {
		EVP_PKEY_free(key);
		return NULL;
	}
	return key;
}

int
sim_encode_private_key(const EVP_PKEY *key, struct idl_buf *der)
{
	PKCS8_PRIV_KEY_INFO *info = key != NULL ? EVP_PKEY2PKCS8(key) : NULL;
	uint8_t *bytes = NULL;
	int len = info != NULL ? i2d_PKCS8_PRIV_KEY_INFO(info, &bytes) : 0;
	int r = len > 0 ? idl_buf_set(der, idl_span(bytes, (size_t)len)) : IDL_ERR_CRYPTO;

	OPENSSL_free(bytes);
	PKCS8_PRIV_KEY_INFO_free(info);
	return r;
}

int
sim_chip_keys_parse(const struct sim_switches *switches, struct sim_algorithms *list, struct idl_why *why)
{
	bool needs_one = sim_is(switches, SIM_EAP, "yes") && sim_is(switches, SIM_CHIP, "none");

	return sim_agreements_parse(needs_one ? "ecdh-3des:8" : sim_value(switches, SIM_CHIP), list, why);
}
