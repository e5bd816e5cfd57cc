/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Loading the terminal's CV certificates, and building a chain from them. */

#include <openssl/core_names.h>
#include <openssl/evp.h>

#include "base/file.h"
#include "base/tlv.h"
#include "lds/files.h"
#include "lds/oids.h"
#include "protocols/cv_chain.h"
#include "tests/unit/support.h"

#define TODAY 20300101
#define MAX_CERTIFICATES 4
#define POINT_LEN 65

#define CVCA IDL_ROLE_CVCA
#define DV IDL_ROLE_DOMESTIC_DV
#define TERMINAL IDL_ROLE_TERMINAL

enum {
	EXPIRED = 1,
	FOR_EAP = 2,
	WRONG_SIGNATURE = 4,
	DAMAGED = 8, /* it lacks its last day */
};

struct certificate {
	const char *holder, *issuer;
	enum idl_role role;
	unsigned int traits;
};

static const struct idl_scheme scheme = {IDL_ECDSA, IDL_SHA256};

static void
put_key(struct idl_buf *out, const EVP_PKEY *key)
{
	uint8_t point[POINT_LEN];
	size_t start = out->len, len;

	assert_int_equal(
		EVP_PKEY_get_octet_string_param(key, OSSL_PKEY_PARAM_PUB_KEY, point, sizeof(point), &len), 1);
	idl_cvc_scheme_oid(scheme, out);
	idl_tlv_wrap(out, start, IDL_TAG_OID);
	idl_tlv_put(out, IDL_TAG_CVC_POINT, idl_span(point, len));
	idl_tlv_wrap(out, start, IDL_TAG_CVC_KEY);
}

static void
put_authorization(struct idl_buf *out, const struct certificate *certificate)
{
	static const uint8_t eap_flags[] = {[DV] = 1, [CVCA] = IDL_EAP_MAY_BE_ROOT | IDL_EAP_PATH_LENGTH};
	size_t start = out->len;

	if ((certificate->traits & FOR_EAP) != 0) {
		idl_tlv_put(out, IDL_TAG_OID, IDL_BYTES(IDL_OID_EAP_KEY));
		idl_tlv_put(out, IDL_TAG_CVC_RIGHTS, IDL_BYTES(eap_flags[certificate->role], 0, 0, 0));
	} else {
		idl_tlv_put(out, IDL_TAG_OID, IDL_BYTES(IDL_OID_INSPECTION_SYSTEM));
		idl_tlv_put(
			out, IDL_TAG_CVC_RIGHTS, IDL_BYTES((uint8_t)(certificate->role << IDL_ROLE_SHIFT)));
	}
	idl_tlv_wrap(out, start, IDL_TAG_CVC_AUTHORIZATION);
}

/* All certificates have the terminal's key and are signed with it, so that a signature rules none out. */
static void
add_certificate(struct idl_credentials *credentials, const struct certificate *certificate)
{
	struct idl_buf out = {0}, signature = {0};
	bool expired = (certificate->traits & EXPIRED) != 0;

	idl_tlv_put(&out, IDL_TAG_CVC_PROFILE, IDL_BYTES(0));
	idl_tlv_put(&out, IDL_TAG_CVC_ISSUER, idl_span_text(certificate->issuer));
	put_key(&out, credentials->file_key);
	idl_tlv_put(&out, IDL_TAG_CVC_HOLDER, idl_span_text(certificate->holder));
	put_authorization(&out, certificate);
	idl_tlv_put(&out, IDL_TAG_CVC_FIRST_DAY, hex("020000010001"));
	if ((certificate->traits & DAMAGED) == 0)
		idl_tlv_put(&out, IDL_TAG_CVC_LAST_DAY, hex(expired ? "020901020301" : "030000010001"));
	idl_tlv_wrap(&out, 0, IDL_TAG_CVC_BODY);
	assert_ok(idl_sign(test_crypto(), credentials->file_key, scheme, idl_buf_span(&out), &signature));
	if ((certificate->traits & WRONG_SIGNATURE) != 0)
		signature.data[signature.len - 1] ^= 1;
	idl_tlv_put(&out, IDL_TAG_CVC_SIGNATURE, keep(&signature));
	assert_ok(idl_list_add(&credentials->certificates, keep(&out)));
}

static struct idl_credentials
new_credentials(void)
{
	struct idl_credentials credentials = {
		.file_key = EVP_PKEY_Q_keygen(test_crypto()->lib, NULL, "EC", "P-256")};

	assert_non_null(credentials.file_key);
	return credentials;
}

/* Returns the holders in the chain, or the cause of the failure. root is NULL if the chip names none. */
static const char *
build_chain(const struct idl_credentials *credentials, const char *root, bool eap)
{
	struct idl_trust_points points = {.eap = eap};
	struct idl_buf holders = {0};
	struct idl_cv_chain chain;
	struct idl_why why;
	int r;

	if (root != NULL)
		points.names[points.count++] = idl_span_text(root);
	if ((r = idl_cv_chain_build(test_crypto(), credentials, &points, TODAY, &chain, &why)) != IDL_OK) {
		assert_int_equal(r, IDL_ERR_CREDENTIALS);
		return format("%s", why.text);
	}
	for (size_t i = 0; i < chain.count; i++) {
		idl_buf_add_text(&holders, i > 0 ? " " : "");
		idl_buf_add(&holders, chain.links[i].holder);
	}
	return (const char *)keep(&holders).data;
}

#define NO_CHAIN "no chain of certificates leads from T to the chip's trust point ROOT"
#define NO_TERMINAL "none of the CV certificates is a terminal's for "

static const struct scene {
	const char *name, *root;
	bool eap;
	const char *outcome;
	struct certificate certificates[MAX_CERTIFICATES];
} scenes[] = {
	{"a whole chain", "ROOT", false, "T DV",
		{{"ROOT", "ROOT", CVCA, 0}, {"DV", "ROOT", DV, 0}, {"T", "DV", TERMINAL, 0}}},
	{"an expired link certificate", "ROOT", false, "T DV LINK",
		{{"LINK", "ROOT", CVCA, EXPIRED}, {"DV", "LINK", DV, 0}, {"T", "DV", TERMINAL, 0}}},
	{"an expired DV", "ROOT", false, "the certificate of DV expired on 2029-12-31",
		{{"DV", "ROOT", DV, EXPIRED}, {"T", "DV", TERMINAL, 0}}},
	{"an expired DV before its renewal", "ROOT", false, "T DV",
		{{"DV", "ROOT", DV, EXPIRED}, {"DV", "ROOT", DV, 0}, {"T", "DV", TERMINAL, 0}}},
	{"a DV of another name", "ROOT", false, NO_CHAIN,
		{{"OTHER", "ROOT", DV, 0}, {"T", "DV", TERMINAL, 0}}},
	{"a DV that did not sign", "ROOT", false, NO_CHAIN,
		{{"DV", "ROOT", DV, 0}, {"T", "DV", TERMINAL, WRONG_SIGNATURE}}},
	{"a DV for EAP", "ROOT", false, NO_CHAIN, {{"DV", "ROOT", DV, FOR_EAP}, {"T", "DV", TERMINAL, 0}}},
	{"a terminal as the issuer", "ROOT", false, "T1 DV",
		{{"T2", "T1", TERMINAL, 0}, {"T1", "DV", TERMINAL, 0}, {"DV", "ROOT", DV, 0}}},
	{"only a DV", "ROOT", false, NO_TERMINAL "EACv1", {{"DV", "ROOT", DV, 0}}},
	{"a damaged terminal certificate", "ROOT", false, NO_TERMINAL "EACv1",
		{{"DV", "ROOT", DV, 0}, {"T", "DV", TERMINAL, DAMAGED}}},
	{"EAP certificates for EACv1", "ROOT", false, NO_TERMINAL "EACv1",
		{{"T", "ROOT", TERMINAL, FOR_EAP}}},
	{"EACv1 certificates for EAP", "ROOT", true, NO_TERMINAL "EAP",
		{{"DV", "ROOT", DV, 0}, {"T", "DV", TERMINAL, 0}}},
	{"only a DV, in EAP", "ROOT", true, "DV", {{"DV", "ROOT", DV, FOR_EAP}}},
	{"only a root, in EAP", "ROOT", true, NO_TERMINAL "EAP", {{"ROOT", "ROOT", CVCA, FOR_EAP}}},
	{"no trust point", NULL, false, "T DV",
		{{"ROOT", "ROOT", CVCA, 0}, {"DV", "ROOT", DV, 0}, {"T", "DV", TERMINAL, 0}}},
	{"no trust point and no DV", NULL, false, "the certificate of DV, which issued T, is missing",
		{{"T", "DV", TERMINAL, 0}}},
	{"no trust point, and two CVCAs that certify each other", NULL, false, "T DV A B",
		{{"A", "B", CVCA, 0}, {"B", "A", CVCA, 0}, {"DV", "A", DV, 0}, {"T", "DV", TERMINAL, 0}}},
};

static void
builds_a_chain_or_says_why_not(void **state)
{
	const struct scene *row = *state;
	struct idl_credentials credentials = new_credentials();

	for (size_t i = 0; i < MAX_CERTIFICATES && row->certificates[i].holder != NULL; i++)
		add_certificate(&credentials, &row->certificates[i]);
	assert_string_equal(build_chain(&credentials, row->root, row->eap), row->outcome);
	idl_credentials_free(&credentials);
}

static void
a_chain_has_a_limit(void **state)
{
	struct idl_credentials credentials = new_credentials();

	(void)state;
	add_certificate(&credentials, &(struct certificate){"T", "1", TERMINAL, 0});
	for (int n = 1; n <= IDL_MAX_CV_CHAIN; n++)
		add_certificate(&credentials,
			&(struct certificate){format("%d", n), format("%d", n + 1), n == 1 ? DV : CVCA, 0});
	assert_contains(build_chain(&credentials, format("%d", IDL_MAX_CV_CHAIN), false), "T 1 2 3");
	assert_contains(build_chain(&credentials, format("%d", IDL_MAX_CV_CHAIN + 1), false), "no chain");
	idl_credentials_free(&credentials);
}

static void
the_lowest_right_is_dg1_in_eap_and_dg7_in_eacv1(void **state)
{
	struct idl_cv_chain chain = {.count = 1, .rights = 1};

	(void)state;
	assert_int_equal(idl_cv_chain_groups(&chain), IDL_ALL_GROUPS & ~IDL_BIT(IDL_DG8));
	chain.links[0].eap = true;
	assert_int_equal(idl_cv_chain_groups(&chain), IDL_BIT(IDL_DG1));
}

/* Returns the path of a file that has the same certificate so many times. */
static const char *
certificate_file(unsigned int traits, size_t copies)
{
	struct idl_credentials credentials = new_credentials();
	struct idl_buf content = {0};

	add_certificate(&credentials, &(struct certificate){"T", "DV", TERMINAL, traits});
	for (size_t i = 0; i < copies; i++)
		idl_tlv_put(&content, IDL_TAG_CVC, idl_buf_span(&credentials.certificates.items[0]));
	idl_credentials_free(&credentials);
	return scratch_file("certificates", keep(&content));
}

static const char *
key_file(void)
{
	struct idl_credentials credentials = new_credentials();
	uint8_t *der = NULL;
	int len = i2d_PrivateKey(credentials.file_key, &der);
	const char *path;

	assert_true(len > 0);
	path = scratch_file("key", idl_span(der, (size_t)len));
	OPENSSL_free(der);
	idl_credentials_free(&credentials);
	return path;
}

static const struct loading {
	const char *name;
	size_t copies; /* 0 to name no file of certificates */
	unsigned int traits;
	bool has_key;
	int error;
} loadings[] = {
	{"as many certificates as the limit", IDL_MAX_CV_CERTIFICATES, 0, true, IDL_OK},
	{"one certificate more", IDL_MAX_CV_CERTIFICATES + 1, 0, true, IDL_ERR_LIMIT},
	{"a damaged certificate", 1, DAMAGED, true, IDL_ERR_FILE},
	{"no certificates", 0, 0, true, IDL_ERR_CREDENTIALS},
	{"no key", 1, 0, false, IDL_ERR_CREDENTIALS},
};

static void
loads_all_credentials_or_none(void **state)
{
	const struct loading *row = *state;
	struct idl_credentials credentials;
	struct idl_list paths = {0};
	struct idl_why why;

	if (row->copies > 0)
		assert_ok(idl_list_add(&paths, idl_span_text(certificate_file(row->traits, row->copies))));
	assert_int_equal(idl_credentials_load(
				 test_crypto(), &paths, row->has_key ? key_file() : "", &credentials, &why),
		row->error);
	assert_int_equal(credentials.certificates.count, row->error == IDL_OK ? row->copies : 0);
	idl_credentials_free(&credentials);
	idl_list_free(&paths);
}

static void
refuses_other_bytes_after_a_certificate(void **state)
{
	struct idl_credentials credentials;
	struct idl_buf content = {0};
	struct idl_list paths = {0};
	struct idl_why why;

	(void)state;
	assert_ok(idl_file_read(certificate_file(0, 1), IDL_MAX_FILE, &content, &why));
	idl_buf_add_text(&content, "\n");
	assert_ok(idl_list_add(&paths, idl_span_text(scratch_file("longer", keep(&content)))));
	assert_int_equal(
		idl_credentials_load(test_crypto(), &paths, key_file(), &credentials, &why), IDL_ERR_FILE);
	assert_contains(why.text, "not a CV certificate");
	idl_credentials_free(&credentials);
	idl_list_free(&paths);
}

#define TOKEN_REFUSAL "the terminal key's token does not sign"

/*
 * These take the place of crypto/token_key.c in this program. They are a token that accepts every login, and
 * then refuses to sign.
 */
struct idl_token_key {
	bool is_open;
};

int
idl_token_key_open(const char *uri, struct idl_token_key **key, struct idl_why *why)
{
	static struct idl_token_key token;

	(void)uri, (void)why;
	token.is_open = true;
	*key = &token;
	return IDL_OK;
}

int
idl_token_key_sign(const struct idl_crypto *crypto, struct idl_token_key *key, struct idl_scheme wanted,
	struct idl_span message, struct idl_buf *signature, struct idl_why *why)
{
	(void)crypto, (void)wanted, (void)message, (void)signature;
	assert_true(key->is_open);
	return idl_fail(why, IDL_ERR_CREDENTIALS, TOKEN_REFUSAL);
}

void
idl_token_key_close(struct idl_token_key **key)
{
	if (*key != NULL)
		(*key)->is_open = false;
	*key = NULL;
}

static void
a_token_that_refuses_to_sign_is_not_said_to_have_the_wrong_key(void **state)
{
	struct idl_credentials credentials;
	struct idl_list paths = {0};
	struct idl_why why;

	(void)state;
	assert_ok(idl_list_add(&paths, idl_span_text(certificate_file(0, 1))));
	assert_ok(idl_credentials_load(test_crypto(), &paths, "pkcs11:object=terminal", &credentials, &why));
	assert_string_equal(build_chain(&credentials, "ROOT", false), TOKEN_REFUSAL);
	idl_credentials_free(&credentials);
	idl_list_free(&paths);
}

int
main(void)
{
	add_cases(builds_a_chain_or_says_why_not, scenes);
	add_test(a_chain_has_a_limit);
	add_test(the_lowest_right_is_dg1_in_eap_and_dg7_in_eacv1);
	add_cases(loads_all_credentials_or_none, loadings);
	add_test(refuses_other_bytes_after_a_certificate);
	add_test(a_token_that_refuses_to_sign_is_not_said_to_have_the_wrong_key);
	return run_added_tests();
}
