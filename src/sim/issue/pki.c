/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The test PKI behind Passive Authentication: root, signer, CRL and master list. */

#include <openssl/rsa.h>
#include <openssl/x509v3.h>

#include "base/tlv.h"
#include "crypto/pem.h"
#include "lds/signed_data.h"
#include "sim/issue/issuer.h"

#define VALID_DAYS (15 * 365)
#define CRL_DAYS 90
#define ROOT_NAME "Test CSCA"
#define SIGNER_NAME "Test Document Signer"
#define MASTER_LIST_TYPE "2.23.136.1.1.2"

struct party {
	EVP_PKEY *key;
	X509 *certificate;
};

static const char *
hash_name(const struct sim_issuer *issuer)
{
	return idl_hash_name(issuer->pki.items[0].scheme.hash);
}

static EVP_PKEY *
generate_key(const struct sim_issuer *issuer)
{
	return sim_generate_key(
		issuer->crypto, &issuer->pki.items[0], sim_is(issuer->switches, SIM_PKI_CURVE, "explicit"));
}

static EVP_MD_CTX *
start_signing(const struct sim_issuer *issuer, EVP_PKEY *key)
{
	EVP_MD_CTX *ctx = EVP_MD_CTX_new();
	EVP_PKEY_CTX *options;

	if (ctx != NULL &&
		EVP_DigestSignInit_ex(
			ctx, &options, hash_name(issuer), issuer->crypto->lib, NULL, key, NULL) == 1 &&
		idl_set_padding(options, issuer->pki.items[0].scheme))
		return ctx;
	EVP_MD_CTX_free(ctx);
	return NULL;
}

static bool
add_extension(X509 *certificate, X509 *parent, int nid, const char *value)
{
	X509_EXTENSION *extension;
	X509V3_CTX ctx;
	bool ok;

	X509V3_set_ctx(&ctx, parent, certificate, NULL, NULL, 0);
	extension = X509V3_EXT_nconf_nid(NULL, &ctx, nid, value);
	ok = extension != NULL && X509_add_ext(certificate, extension, -1) == 1;
	X509_EXTENSION_free(extension);
	return ok;
}

static bool
set_subject(const struct sim_issuer *issuer, X509 *certificate, const char *common_name)
{
	const char *fields[][2] = {{"C", sim_value(issuer->switches, SIM_PKI_COUNTRY)},
		{"O", "opensc-idl test PKI"}, {"CN", common_name}};
	bool ok = true;

	for (size_t i = 0; i < IDL_COUNT(fields) && ok; i++)
		ok = X509_NAME_add_entry_by_txt(X509_get_subject_name(certificate), fields[i][0],
			     MBSTRING_ASC, (const uint8_t *)fields[i][1], -1, -1, 0) == 1;
	return ok;
}

/* The number is positive and always has 8 bytes, so that the certificate's size does not depend on it. */
static bool
set_random_serial(const struct sim_issuer *issuer, X509 *certificate)
{
	uint64_t serial = 0;

	if (idl_random(issuer->crypto, (uint8_t *)&serial, sizeof(serial)) != IDL_OK)
		return false;
	return ASN1_INTEGER_set_uint64(X509_get_serialNumber(certificate), serial >> 2 | 1ULL << 62) == 1;
}

/* The certificate expires in so many days. With negative days, it has already expired. */
static bool
set_validity(X509 *certificate, int days)
{
	int first_day = days < 0 ? 2 * days : -1;

	return X509_time_adj_ex(X509_getm_notBefore(certificate), first_day, 0, NULL) != NULL &&
		X509_time_adj_ex(X509_getm_notAfter(certificate), days, 0, NULL) != NULL;
}

static bool
add_extensions(X509 *certificate, X509 *parent, bool authority)
{
	if (!add_extension(certificate, parent, NID_subject_key_identifier, "hash") ||
		!add_extension(certificate, parent, NID_authority_key_identifier, "keyid:always"))
		return false;
	if (!authority)
		return add_extension(certificate, parent, NID_key_usage, "critical,digitalSignature");
	return add_extension(certificate, parent, NID_key_usage, "critical,keyCertSign,cRLSign") &&
		add_extension(certificate, parent, NID_basic_constraints, "critical,CA:TRUE,pathlen:0");
}

/* The certificate is self-signed if the parent has none yet. */
static X509 *
certify(const struct sim_issuer *issuer, const char *name, bool authority, int days, EVP_PKEY *key,
	struct party parent)
{
	X509 *certificate;
	EVP_MD_CTX *ctx;

	if (key == NULL || parent.key == NULL)
		return NULL;
	certificate = X509_new_ex(issuer->crypto->lib, NULL);
	ctx = start_signing(issuer, parent.key);
	if (parent.certificate == NULL)
		parent.certificate = certificate;
	if (certificate == NULL || ctx == NULL || X509_set_version(certificate, X509_VERSION_3) != 1 ||
		!set_random_serial(issuer, certificate) || !set_subject(issuer, certificate, name) ||
		X509_set_issuer_name(certificate, X509_get_subject_name(parent.certificate)) != 1 ||
		!set_validity(certificate, days) || X509_set_pubkey(certificate, key) != 1 ||
		!add_extensions(certificate, parent.certificate, authority) ||
		X509_sign_ctx(certificate, ctx) <= 0) {
		X509_free(certificate);
		certificate = NULL;
	}
	EVP_MD_CTX_free(ctx);
	return certificate;
}

static bool
revoke(X509_CRL *crl, X509 *certificate, ASN1_TIME *when)
{
	X509_REVOKED *entry = X509_REVOKED_new();

	if (entry != NULL && X509_REVOKED_set_serialNumber(entry, X509_get_serialNumber(certificate)) == 1 &&
		X509_REVOKED_set_revocationDate(entry, when) == 1 && X509_CRL_add0_revoked(crl, entry) == 1)
		return true;
	X509_REVOKED_free(entry);
	return false;
}

static bool
add_revocations(const struct sim_issuer *issuer, X509_CRL *crl, ASN1_TIME *when)
{
	if (sim_is(issuer->switches, SIM_FORGE, "revoked") && !revoke(crl, issuer->signer, when))
		return false;
	if (sim_is(issuer->switches, SIM_CARD_SECURITY, "revoked"))
		return issuer->other_signer != NULL && revoke(crl, issuer->other_signer, when);
	return true;
}

static int
put_pem(struct sim_card *card, const char *name, const char *label, struct idl_span der)
{
	struct idl_buf pem = {0};

	idl_add_pem(&pem, label, der);
	return sim_card_put(card, name, &pem);
}

static int
issue_crl(const struct sim_issuer *issuer, struct party root)
{
	ASN1_TIME *last = X509_time_adj_ex(NULL, -1, 0, NULL),
		  *next = X509_time_adj_ex(NULL, CRL_DAYS, 0, NULL);
	X509_CRL *crl = X509_CRL_new_ex(issuer->crypto->lib, NULL);
	EVP_MD_CTX *ctx = start_signing(issuer, root.key);
	uint8_t *der = NULL;
	int r = IDL_ERR_CRYPTO, len = 0;

	if (last != NULL && next != NULL && crl != NULL && ctx != NULL &&
		X509_CRL_set_version(crl, X509_CRL_VERSION_2) == 1 &&
		X509_CRL_set_issuer_name(crl, X509_get_subject_name(root.certificate)) == 1 &&
		X509_CRL_set1_lastUpdate(crl, last) == 1 && X509_CRL_set1_nextUpdate(crl, next) == 1 &&
		add_revocations(issuer, crl, last) && X509_CRL_sign_ctx(crl, ctx) > 0)
		len = i2d_X509_CRL(crl, &der);
	if (len > 0)
		r = put_pem(issuer->card, "trust/crl.pem", "X509 CRL", idl_span(der, (size_t)len));
	OPENSSL_free(der);
	EVP_MD_CTX_free(ctx);
	X509_CRL_free(crl);
	ASN1_TIME_free(last);
	ASN1_TIME_free(next);
	return r;
}

static int
publish_root(const struct sim_issuer *issuer, const X509 *root)
{
	struct idl_buf der = {0}, list = {0};
	int r;

	if ((r = idl_certificate_encode(root, &der)) == IDL_OK &&
		(r = put_pem(issuer->card, "trust/csca.pem", "CERTIFICATE", idl_buf_span(&der))) == IDL_OK) {
		idl_tlv_wrap(&der, 0, IDL_TAG_SET);
		idl_buf_splice(&der, 0, 0, IDL_BYTES(IDL_TAG_INTEGER, 1, 0));
		idl_tlv_wrap(&der, 0, IDL_TAG_SEQUENCE);
		if ((r = idl_buf_status(&der)) == IDL_OK &&
			(r = sim_sign(issuer, issuer->signer, MASTER_LIST_TYPE, idl_buf_span(&der), 0,
				 &list)) == IDL_OK)
			r = sim_card_put(issuer->card, "master-list.ml", &list);
	}
	idl_buf_free(&der);
	idl_buf_free(&list);
	return r;
}

static int
publish_signer(const struct sim_issuer *issuer)
{
	struct idl_buf der = {0};
	int r = IDL_OK;

	if (sim_is(issuer->switches, SIM_SIGNER, "trusted") &&
		(r = idl_certificate_encode(issuer->signer, &der)) == IDL_OK)
		r = put_pem(issuer->card, "trust/signer.pem", "CERTIFICATE", idl_buf_span(&der));
	idl_buf_free(&der);
	return r;
}

int
sim_issue_pki(struct sim_issuer *issuer)
{
	struct party root = {generate_key(issuer), NULL}, parent;
	bool expired = sim_is(issuer->switches, SIM_CARD_SECURITY, "expired");
	EVP_PKEY *next_root_key = NULL;
	int r = IDL_ERR_CRYPTO;

	root.certificate = certify(issuer, ROOT_NAME, true, VALID_DAYS, root.key, root);
	parent = root;
	if (sim_is(issuer->switches, SIM_SIGNER, "linked")) {
		next_root_key = generate_key(issuer);
		issuer->link = certify(issuer, ROOT_NAME, true, VALID_DAYS, next_root_key, root);
		parent = (struct party){next_root_key, issuer->link};
	}
	issuer->signer_key = generate_key(issuer);
	if (expired || sim_is(issuer->switches, SIM_CARD_SECURITY, "revoked"))
		issuer->other_signer = certify(issuer, SIGNER_NAME, false, expired ? -CRL_DAYS : VALID_DAYS,
			issuer->signer_key, parent);
	if (root.certificate != NULL && parent.certificate != NULL)
		issuer->signer = certify(issuer, SIGNER_NAME, false, VALID_DAYS, issuer->signer_key, parent);
	if (issuer->signer != NULL)
		r = publish_signer(issuer);
	if (r == IDL_OK)
		r = issue_crl(issuer, parent);
	if (r == IDL_OK)
		r = publish_root(issuer, root.certificate);
	EVP_PKEY_free(next_root_key);
	EVP_PKEY_free(root.key);
	X509_free(root.certificate);
	return r;
}
