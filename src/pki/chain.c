/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pki/chain.h"

#include <openssl/x509v3.h>

#include "base/limits.h"
#include "crypto/signature.h"
#include "pki/revocation.h"

struct attempt {
	const struct idl_crypto *crypto;
	const struct idl_trust *trust;
	const struct idl_signed_data *data;
	struct idl_period at;
	struct idl_signer_status *status;
	bool linked; /* some root's signatures verified, whatever the dates say */
};

static bool
has_known_curve(const struct idl_crypto *crypto, const X509 *certificate)
{
	struct idl_public_key key = {0};
	uint8_t *spki = NULL;
	int len = i2d_X509_PUBKEY(X509_get_X509_PUBKEY(certificate), &spki);
	bool known = len > 0 && idl_public_key_parse(crypto, idl_span(spki, (size_t)len), &key) == IDL_OK;

	idl_public_key_free(&key);
	OPENSSL_free(spki);
	return known;
}

/* OpenSSL refuses explicit curve parameters, which ICAO's PKI demands. No other error is waived. */
static int
waive_known_curve(int ok, X509_STORE_CTX *ctx)
{
	const struct attempt *attempt = X509_STORE_CTX_get_app_data(ctx);

	return ok ||
		(X509_STORE_CTX_get_error(ctx) == X509_V_ERR_EC_KEY_EXPLICIT_PARAMS &&
			has_known_curve(attempt->crypto, X509_STORE_CTX_get_current_cert(ctx)));
}

static idl_date
day_of(const ASN1_TIME *time)
{
	struct tm tm = {0};

	return ASN1_TIME_to_tm(time, &tm) == 1 ? idl_date_of(timegm(&tm)) : 0;
}

/* False, with the reason in the chain check, if this certificate cannot be relied on. */
static bool
is_sound(struct attempt *attempt, X509 *certificate, bool is_signer, bool is_root)
{
	const char *role = is_signer ? "the Document Signer's" : is_root ? "the root" : "a link";
	const ASN1_TIME *first = X509_get0_notBefore(certificate), *last = X509_get0_notAfter(certificate);
	int starts = ASN1_TIME_cmp_time_t(first, attempt->at.last), hash = NID_undef;
	struct idl_check *check = &attempt->status->chain;
	const EVP_PKEY *key = X509_get0_pubkey(certificate);
	char from[IDL_DATE_LEN], to[IDL_DATE_LEN];

	X509_get_signature_info(certificate, &hash, NULL, NULL, NULL);
	attempt->status->sha1 |= !is_root && hash == NID_sha1;
	if (starts < -1 || starts > 0 || ASN1_TIME_cmp_time_t(last, attempt->at.first) < 0)
		idl_check_set(check, IDL_FAILED, "%s certificate %s: it is valid from %s to %s", role,
			starts > 0 ? "is not yet valid" : "has expired", idl_date_format(day_of(first), from),
			idl_date_format(day_of(last), to));
	else if (!is_root && idl_hash_by_oid(idl_oid_of(hash)) == IDL_HASH_NONE)
		idl_check_set(
			check, IDL_FAILED, "%s certificate is signed with neither SHA-1 nor SHA-2", role);
	else if (!EVP_PKEY_is_a(key, "EC") && EVP_PKEY_get_bits(key) < IDL_MIN_MODULUS_BITS)
		idl_check_set(check, IDL_FAILED, "%s certificate has a key of fewer than %d bits", role,
			IDL_MIN_MODULUS_BITS);
	else if (is_signer &&
		(X509_get_key_usage(certificate) & (KU_DIGITAL_SIGNATURE | KU_NON_REPUDIATION)) == 0)
		idl_check_set(check, IDL_FAILED, "%s certificate does not allow signatures", role);
	else
		return true;
	return false;
}

static int
judge_chain(struct attempt *attempt, STACK_OF(X509) * chain)
{
	int count = sk_X509_num(chain), r;
	struct idl_buf name = {0};
	bool sound = true;

	attempt->linked = true;
	attempt->status->sha1 = false;
	for (int i = 0; i < count && sound; i++)
		sound = is_sound(attempt, sk_X509_value(chain, i), i == 0, i == count - 1);
	if (sound) {
		idl_add_name(&name, X509_get_subject_name(sk_X509_value(chain, count - 1)));
		idl_check_set(&attempt->status->chain, IDL_PASSED, "the signer chains to the trusted %s",
			idl_buf_text(&name));
	}
	if ((r = idl_buf_status(&name)) == IDL_OK && attempt->status->revocation.result != IDL_FAILED)
		idl_check_revocation(
			attempt->crypto, attempt->trust, chain, attempt->at, &attempt->status->revocation);
	idl_buf_free(&name);
	return r;
}

/* One root at a time, because the roots of one issuer share a name across key changes. */
static int
try_root(struct attempt *attempt, X509 *root)
{
	X509_STORE_CTX *ctx = X509_STORE_CTX_new_ex(attempt->crypto->lib, NULL);
	STACK_OF(X509) *roots = sk_X509_new_null();
	int r = IDL_ERR_MEMORY;

	if (ctx == NULL || roots == NULL || sk_X509_push(roots, root) <= 0 ||
		X509_STORE_CTX_init(ctx, NULL, attempt->data->signer, attempt->data->certificates) != 1 ||
		X509_STORE_CTX_set_app_data(ctx, attempt) != 1)
		goto out;
	X509_STORE_CTX_set0_trusted_stack(ctx, roots);
	X509_STORE_CTX_set_verify_cb(ctx, waive_known_curve);
	/* A link certificate that the user names is a root; dates are judged over a whole period. */
	X509_STORE_CTX_set_flags(ctx, X509_V_FLAG_PARTIAL_CHAIN | X509_V_FLAG_NO_CHECK_TIME);
	r = IDL_OK;
	if (X509_verify_cert(ctx) == 1)
		r = judge_chain(attempt, X509_STORE_CTX_get0_chain(ctx));
	else if (!attempt->linked)
		idl_check_set(&attempt->status->chain, IDL_FAILED,
			"a trusted certificate has the issuer's name but did not issue the signer's: %s",
			X509_verify_cert_error_string(X509_STORE_CTX_get_error(ctx)));
out:
	X509_STORE_CTX_free(ctx);
	sk_X509_free(roots);
	return r;
}

static bool
may_have_issued(struct idl_span root, STACK_OF(X509) * certificates)
{
	for (int i = 0; i < sk_X509_num(certificates); i++)
		if (idl_trust_is_named(root, X509_get_issuer_name(sk_X509_value(certificates, i))))
			return true;
	return false;
}

int
idl_check_signer(const struct idl_crypto *crypto, const struct idl_trust *trust,
	const struct idl_signed_data *data, struct idl_period at, struct idl_signer_status *status)
{
	struct attempt attempt = {crypto, trust, data, at, status, false};
	struct idl_buf issuer = {0};
	int r;

	*status = (struct idl_signer_status){0};
	idl_add_name(&issuer, X509_get_issuer_name(data->signer));
	if (trust->certificates.count == 0)
		idl_check_set(&status->chain, IDL_SKIPPED, "no root is trusted; this licence needs %s",
			idl_buf_text(&issuer));
	else
		idl_check_set(&status->chain, IDL_FAILED, "the issuer %s is not among the trusted roots",
			idl_buf_text(&issuer));
	idl_check_set(&status->revocation, IDL_SKIPPED, "there is no chain to a trusted root");
	r = idl_buf_status(&issuer);
	idl_buf_free(&issuer);
	for (size_t i = 0; i < trust->certificates.count && r == IDL_OK && status->chain.result != IDL_PASSED;
		i++) {
		struct idl_span der = idl_buf_span(&trust->certificates.items[i]);
		X509 *root =
			may_have_issued(der, data->certificates) ? idl_certificate_parse(crypto, der) : NULL;

		if (root != NULL)
			r = try_root(&attempt, root);
		X509_free(root);
	}
	return r;
}
