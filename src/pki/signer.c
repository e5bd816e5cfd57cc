/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pki/signer.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "base/list.h"
#include "base/tlv.h"
#include "pki/signature.h"

/* The position that asks OpenSSL for exactly one attribute with exactly one value. */
#define THE_ONLY_ONE (-3)

/* The state while one SignerInfo is checked. */
struct attempt {
	const struct idl_crypto *crypto;
	struct idl_signed_data *data;
	CMS_SignerInfo *info;
	struct idl_signed what;
	struct idl_buf stored, sorted; /* the signed attributes in both orders */
	enum idl_hash content_hash;
	struct idl_why *why;
};

static int
compare_encodings(const void *first, const void *second)
{
	const struct idl_buf *a = first, *b = second;

	return memcmp(a->data, b->data, IDL_MIN(a->len, b->len));
}

static void
add_set(struct idl_buf *out, const struct idl_list *members)
{
	for (size_t i = 0; i < members->count; i++)
		idl_buf_add_buf(out, &members->items[i]);
	idl_tlv_wrap(out, 0, IDL_TAG_SET);
}

/*
 * RFC 5652 signs the attributes in DER's order. Some issuers store them in another order, and some of those
 * also sign that order.
 */
static int
encode_attributes(struct attempt *attempt)
{
	struct idl_list attributes = {0};
	int r = IDL_OK;

	for (int i = 0; i < CMS_signed_get_attr_count(attempt->info) && r == IDL_OK; i++) {
		uint8_t *der = NULL;
		int len = i2d_X509_ATTRIBUTE(CMS_signed_get_attr(attempt->info, i), &der);

		r = len > 0 ? idl_list_add(&attributes, idl_span(der, (size_t)len)) : IDL_ERR_MEMORY;
		OPENSSL_free(der);
	}
	add_set(&attempt->stored, &attributes);
	if (attributes.count > 1)
		qsort(attributes.items, attributes.count, sizeof(*attributes.items), compare_encodings);
	add_set(&attempt->sorted, &attributes);
	idl_list_free(&attributes);
	return attempt->stored.failed || attempt->sorted.failed ? IDL_ERR_MEMORY : r;
}

static int
check_attributes(struct attempt *attempt)
{
	const ASN1_OBJECT *type = CMS_signed_get0_data_by_OBJ(
		attempt->info, OBJ_nid2obj(NID_pkcs9_contentType), THE_ONLY_ONE, V_ASN1_OBJECT);
	const ASN1_STRING *stated = CMS_signed_get0_data_by_OBJ(
		attempt->info, OBJ_nid2obj(NID_pkcs9_messageDigest), THE_ONLY_ONE, V_ASN1_OCTET_STRING);
	enum idl_hash other = idl_signature_hash(attempt->what.algorithm);
	uint8_t digest[IDL_MAX_DIGEST];
	int r;

	if (type == NULL || stated == NULL)
		return idl_fail(attempt->why, IDL_ERR_MALFORMED,
			"its signed attributes lack the content's type or hash");
	if (!idl_span_equal(idl_oid_span(type), attempt->data->content_type))
		return idl_fail(
			attempt->why, IDL_ERR_SIGNATURE, "its content type is not the one that was signed");
	/*
	 * Where a SignerInfo's two algorithms name different hashes, the length of the digest tells which one
	 * was used.
	 */
	if (other != IDL_HASH_NONE && idl_string_span(stated).len == idl_hash_len(other))
		attempt->content_hash = other;
	if ((r = idl_digest(attempt->crypto, attempt->content_hash, attempt->data->content, IDL_EMPTY,
		     digest)) != IDL_OK)
		return r;
	if (!idl_span_equal(idl_string_span(stated), idl_span(digest, idl_hash_len(attempt->content_hash))))
		return idl_fail(attempt->why, IDL_ERR_SIGNATURE,
			"its signature does not verify: the content was changed");
	return encode_attributes(attempt);
}

static int
try_certificate(struct attempt *attempt, X509 *certificate)
{
	struct idl_span stored = idl_buf_span(&attempt->stored), sorted = idl_buf_span(&attempt->sorted);
	enum idl_hash hash;
	int r;

	attempt->what.message = sorted.len > 0 ? sorted : attempt->data->content;
	r = idl_check_signature(attempt->crypto, certificate, &attempt->what, &hash);
	if (r != IDL_OK && r != IDL_ERR_MEMORY && !idl_span_equal(stored, sorted)) {
		attempt->what.message = stored;
		r = idl_check_signature(attempt->crypto, certificate, &attempt->what, &hash);
	}
	if (r == IDL_OK) {
		X509_up_ref(certificate);
		attempt->data->signer = certificate;
		/* The weaker of the two hashes is reported. */
		attempt->data->hash = IDL_MIN(hash, attempt->content_hash);
	}
	return r;
}

/*
 * Some issuers write the issuer's name differently in the SignerInfo and in the certificate. So the serial
 * number alone also identifies a certificate, unless that is an authority's.
 */
static bool
is_named(CMS_SignerInfo *info, X509 *certificate)
{
	ASN1_INTEGER *serial = NULL;

	if (CMS_SignerInfo_cert_cmp(info, certificate) == 0)
		return true;
	CMS_SignerInfo_get0_signer_id(info, NULL, NULL, &serial);
	return serial != NULL && ASN1_INTEGER_cmp(serial, X509_get0_serialNumber(certificate)) == 0 &&
		X509_check_ca(certificate) == 0;
}

/*
 * Returns IDL_ERR_NOT_FOUND if no embedded certificate verifies the signature. Only the error from the
 * certificate that the SignerInfo names goes into *outcome, because a failure with any other says nothing of
 * the signature.
 */
static int
try_embedded(struct attempt *attempt, int *outcome)
{
	for (int i = 0; i < sk_X509_num(attempt->data->certificates); i++) {
		X509 *certificate = sk_X509_value(attempt->data->certificates, i);
		int r = try_certificate(attempt, certificate);

		if (r == IDL_OK || r == IDL_ERR_MEMORY)
			return r;
		if (is_named(attempt->info, certificate))
			*outcome = r;
		/*
		 * A key that is too large to try may be the signer's, so the signer is not reported as
		 * missing.
		 */
		if (r == IDL_ERR_LIMIT && *outcome == IDL_ERR_NOT_FOUND)
			*outcome = r;
	}
	return IDL_ERR_NOT_FOUND;
}

/* As try_embedded(), for either the certificates that the SignerInfo names exactly, or the rest. */
static int
try_others(struct attempt *attempt, const STACK_OF(X509) * others, bool named, int *outcome)
{
	for (int i = 0; i < sk_X509_num(others); i++) {
		X509 *certificate = sk_X509_value(others, i);
		int r;

		if ((CMS_SignerInfo_cert_cmp(attempt->info, certificate) == 0) != named)
			continue;
		r = try_certificate(attempt, certificate);
		if (r == IDL_OK || r == IDL_ERR_MEMORY)
			return r;
		if (named)
			*outcome = r;
	}
	return IDL_ERR_NOT_FOUND;
}

/*
 * Among the other certificates, the named one is tried first, so that an issuer's many signers do not use up
 * the budget.
 */
static int
find_signer(struct attempt *attempt, const STACK_OF(X509) * others)
{
	int outcome = IDL_ERR_NOT_FOUND, r;

	r = try_embedded(attempt, &outcome);
	if (r == IDL_ERR_NOT_FOUND)
		r = try_others(attempt, others, true, &outcome);
	if (r == IDL_ERR_NOT_FOUND)
		r = try_others(attempt, others, false, &outcome);
	if (r != IDL_ERR_NOT_FOUND)
		return r;
	if (outcome == IDL_ERR_LIMIT)
		return idl_fail(attempt->why, outcome,
			"its signature cannot be checked: a key is past the limits on size");
	if (outcome == IDL_ERR_NOT_FOUND)
		return idl_fail(
			attempt->why, outcome, "its signer's certificate is neither in it nor in 'trust'");
	if (outcome == IDL_ERR_SIGNATURE)
		return idl_fail(attempt->why, outcome, "its signature does not verify");
	return idl_fail(attempt->why, outcome, "its signature cannot be checked: %s", idl_strerror(outcome));
}

static int
check_signer_info(struct attempt attempt, const STACK_OF(X509) * others)
{
	X509_ALGOR *digest, *algorithm;
	int r = IDL_OK;

	CMS_SignerInfo_get0_algs(attempt.info, NULL, NULL, &digest, &algorithm);
	attempt.what.algorithm = algorithm;
	attempt.what.signature = idl_string_span(CMS_SignerInfo_get0_signature(attempt.info));
	attempt.what.other_hash = attempt.content_hash = idl_hash_by_oid(idl_oid_span(digest->algorithm));
	if (attempt.content_hash == IDL_HASH_NONE)
		return idl_fail(
			attempt.why, IDL_ERR_UNSUPPORTED, "its signature uses neither SHA-1 nor SHA-2");
	/* Without signed attributes, the signature is over the content itself. */
	if (CMS_signed_get_attr_count(attempt.info) >= 0)
		r = check_attributes(&attempt);
	if (r == IDL_OK)
		r = find_signer(&attempt, others);
	idl_buf_free(&attempt.stored);
	idl_buf_free(&attempt.sorted);
	return r;
}

int
idl_signed_data_verify(const struct idl_crypto *crypto, struct idl_signed_data *data,
	const STACK_OF(X509) * others, struct idl_why *why)
{
	STACK_OF(CMS_SignerInfo) *infos = CMS_get0_SignerInfos(data->cms);
	int count = sk_CMS_SignerInfo_num(infos), outcome = IDL_ERR_SIGNATURE;
	struct idl_budget budget = {.left = IDL_MAX_SIGNER_CHECKS};
	struct idl_crypto limited = idl_crypto_with_budget(crypto, &budget);

	if (count < 1 || count > IDL_MAX_EMBEDDED_CERTIFICATES)
		return idl_fail(why, IDL_ERR_MALFORMED, "it has %d signatures", count < 0 ? 0 : count);
	/*
	 * One good signature is enough. The file is disproven only if all are wrong, because one that cannot
	 * be checked may be good.
	 */
	for (int i = 0; i < count; i++) {
		struct idl_why cause = {0};
		struct attempt attempt = {.crypto = &limited,
			.data = data,
			.info = sk_CMS_SignerInfo_value(infos, i),
			.why = &cause};
		int r = check_signer_info(attempt, others);

		if (r == IDL_OK || r == IDL_ERR_MEMORY)
			return r;
		if (budget.exceeded)
			return idl_fail(why, IDL_ERR_LIMIT,
				"finding its signer is past the limit of %d signature checks",
				IDL_MAX_SIGNER_CHECKS);
		if (outcome == IDL_ERR_SIGNATURE)
			outcome = idl_fail(why, r, "%s", idl_explain(&cause, r));
	}
	return outcome;
}
