/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pki/trust.h"

#include <string.h>

#include "base/file.h"
#include "base/limits.h"
#include "base/tlv.h"
#include "crypto/pem.h"
#include "lds/oids.h"
#include "pki/signer.h"

#define TAG_CONTEXT_0 0xa0
#define TAG_CONTEXT_1 0xa1
#define EMPTY_CONTENT_LEN 4 /* [0] around an OCTET STRING */

struct loading {
	const struct idl_crypto *crypto;
	struct idl_trust *trust;
};

static int
fail_too_many(struct idl_why *why)
{
	return idl_fail(why, IDL_ERR_LIMIT,
		"past the limit of %d trusted certificates or CRLs, or of %zu bytes in all", IDL_MAX_TRUSTED,
		IDL_MAX_TRUSTED_BYTES);
}

static int
add_object(
	struct idl_trust *trust, struct idl_index_entry index_entry, struct idl_span der, struct idl_why *why)
{
	enum idl_kind kind = index_entry.kind;
	struct idl_list *list = kind == IDL_KIND_CRL ? &trust->crls : &trust->certificates;
	size_t limit = kind == IDL_KIND_CRL ? IDL_MAX_CRL : IDL_MAX_SIGNED_FILE;

	if (der.len > limit)
		return idl_fail(
			why, IDL_ERR_LIMIT, "a certificate or CRL is past its limit of %zu bytes", limit);
	trust->bytes += der.len;
	if (list->count == IDL_MAX_TRUSTED || trust->bytes > IDL_MAX_TRUSTED_BYTES)
		return fail_too_many(why);
	if (kind == IDL_KIND_CERTIFICATE)
		idl_buf_add(&trust->index_entries, idl_span(&index_entry, sizeof(index_entry)));
	if (trust->index_entries.failed)
		return IDL_ERR_MEMORY;
	return idl_list_add(list, der);
}

static int
add_master_list(
	const struct idl_crypto *crypto, struct idl_trust *trust, struct idl_span der, struct idl_why *why)
{
	struct idl_signed_data list;
	struct idl_span in;
	struct idl_tlv entry;
	int r, version;

	if ((r = idl_signed_data_parse(crypto, der, &list, why)) != IDL_OK ||
		(r = idl_signed_data_verify(crypto, &list, NULL, why)) != IDL_OK) {
		if (r != IDL_ERR_MEMORY)
			r = idl_fail(why, IDL_ERR_FILE, "no valid master list: %s", idl_explain(why, r));
		goto out;
	}
	in = list.content;
	if (!idl_span_equal(list.content_type, IDL_BYTES(IDL_OID_MASTER_LIST)) ||
		!idl_tlv_take(&in, IDL_TAG_SEQUENCE, &in) || !idl_tlv_take_int(&in, &version) ||
		!idl_tlv_take(&in, IDL_TAG_SET, &in))
		r = idl_fail(why, IDL_ERR_FILE, "signed data, but not a master list");
	while (r == IDL_OK && idl_tlv_next(&in, &entry)) {
		struct idl_index_entry index_entry = idl_index_entry_of(entry.whole);

		if (index_entry.kind == IDL_KIND_CERTIFICATE)
			r = add_object(trust, index_entry, entry.whole, why);
	}
out:
	idl_signed_data_free(&list);
	return r;
}

static bool
take_oid(struct idl_span *in, int nid)
{
	struct idl_span oid;

	return idl_tlv_take(in, IDL_TAG_OID, &oid) && idl_span_equal(oid, idl_oid_of(nid));
}

/*
 * A PKCS #7 bundle is SignedData whose content is absent or empty. *sets gets the members after the content,
 * which begin with the certificates and the CRLs.
 */
static bool
is_bundle(struct idl_span der, struct idl_span *sets)
{
	struct idl_span version, digests, content;

	if (!idl_tlv_take(&der, IDL_TAG_SEQUENCE, &der) || !take_oid(&der, NID_pkcs7_signed))
		return false;
	if (!idl_tlv_take(&der, TAG_CONTEXT_0, &der) || !idl_tlv_take(&der, IDL_TAG_SEQUENCE, sets))
		return false;
	if (!idl_tlv_take(sets, IDL_TAG_INTEGER, &version) || !idl_tlv_take(sets, IDL_TAG_SET, &digests) ||
		!idl_tlv_take(sets, IDL_TAG_SEQUENCE, &content))
		return false;
	return take_oid(&content, NID_pkcs7_data) && content.len <= EMPTY_CONTENT_LEN;
}

static int
add_bundle_set(struct idl_trust *trust, struct idl_span set, struct idl_why *why)
{
	struct idl_tlv entry;
	int r;

	while (idl_tlv_next(&set, &entry)) {
		struct idl_index_entry index_entry = idl_index_entry_of(entry.whole);

		if (index_entry.kind != IDL_KIND_CERTIFICATE && index_entry.kind != IDL_KIND_CRL)
			return IDL_ERR_MALFORMED;
		if ((r = add_object(trust, index_entry, entry.whole, why)) != IDL_OK)
			return r;
	}
	return set.len > 0 ? IDL_ERR_MALFORMED : IDL_OK;
}

/* The certificates are in the set [0], and the CRLs in [1]. */
static int
add_bundle(struct idl_trust *trust, struct idl_span sets, struct idl_why *why)
{
	struct idl_span set;
	int r;

	while (idl_tlv_take(&sets, TAG_CONTEXT_0, &set) || idl_tlv_take(&sets, TAG_CONTEXT_1, &set))
		if ((r = add_bundle_set(trust, set, why)) != IDL_OK)
			return r;
	return IDL_OK;
}

/* An object of another kind, such as a private key beside its certificate, is ignored. */
static int
add_der(const struct idl_crypto *crypto, struct idl_trust *trust, struct idl_span der, struct idl_why *why)
{
	struct idl_index_entry index_entry = idl_index_entry_of(der);
	struct idl_span sets;

	if (index_entry.kind == IDL_KIND_OTHER)
		return IDL_OK;
	if (index_entry.kind != IDL_KIND_CMS)
		return add_object(trust, index_entry, der, why);
	if (is_bundle(der, &sets))
		return add_bundle(trust, sets, why);
	return add_master_list(crypto, trust, der, why);
}

static void
roll_back(struct idl_list *list, size_t count)
{
	while (list->count > count)
		idl_buf_free(&list->items[--list->count]);
}

int
idl_trust_add(
	const struct idl_crypto *crypto, struct idl_trust *trust, struct idl_span file, struct idl_why *why)
{
	size_t certificates = trust->certificates.count, crls = trust->crls.count, bytes = trust->bytes;
	struct idl_list objects = {0};
	int r = idl_der_objects(file, &objects);

	if (r == IDL_ERR_LIMIT)
		fail_too_many(why);
	for (size_t i = 0; i < objects.count && r == IDL_OK; i++)
		r = add_der(crypto, trust, idl_buf_span(&objects.items[i]), why);
	if (r == IDL_OK && trust->certificates.count == certificates && trust->crls.count == crls)
		r = IDL_ERR_MALFORMED;
	if (r == IDL_ERR_MALFORMED)
		r = idl_fail(why, IDL_ERR_FILE,
			"not an intact certificate, CRL, bundle or master list in DER or PEM");
	if (r != IDL_OK) {
		roll_back(&trust->certificates, certificates);
		roll_back(&trust->crls, crls);
		idl_buf_truncate(&trust->index_entries, certificates * sizeof(struct idl_index_entry));
		trust->bytes = bytes;
	}
	idl_list_free(&objects);
	return r;
}

static int
add_file(void *arg, const char *path, struct idl_span content, struct idl_why *why)
{
	const struct loading *loading = arg;
	int r = idl_trust_add(loading->crypto, loading->trust, content, why);

	return r == IDL_OK ? r : idl_fail(why, r, "%s: %s", path, idl_explain(why, r));
}

int
idl_trust_load(const struct idl_crypto *crypto, const struct idl_list *paths, struct idl_trust *trust,
	struct idl_why *why)
{
	struct loading loading = {crypto, trust};
	int r = IDL_OK;

	*trust = (struct idl_trust){0};
	for (size_t i = 0; i < paths->count && r == IDL_OK; i++)
		r = idl_file_walk(idl_buf_text(&paths->items[i]), add_file, &loading, &trust->skipped, why);
	if (r == IDL_OK)
		return r;
	idl_trust_free(trust);
	return r == IDL_ERR_MEMORY ? r : idl_fail(why, IDL_ERR_FILE, "trust: %s", idl_explain(why, r));
}

void
idl_trust_free(struct idl_trust *trust)
{
	idl_list_free(&trust->certificates);
	idl_buf_free(&trust->index_entries);
	idl_list_free(&trust->crls);
	idl_list_free(&trust->skipped);
	trust->bytes = 0;
}

int
idl_certificates_add(STACK_OF(X509) * certificates, X509 *certificate)
{
	for (int i = 0; i < sk_X509_num(certificates); i++)
		if (X509_cmp(sk_X509_value(certificates, i), certificate) == 0)
			return IDL_OK;
	return X509_add_cert(certificates, certificate, X509_ADD_FLAG_UP_REF) == 1 ? IDL_OK : IDL_ERR_MEMORY;
}

void
idl_certificates_free(STACK_OF(X509) * certificates)
{
	sk_X509_pop_free(certificates, X509_free);
}

static bool
is_among(const struct idl_span *spans, size_t count, struct idl_span span)
{
	for (size_t i = 0; i < count; i++)
		if (idl_span_equal(spans[i], span))
			return true;
	return false;
}

int
idl_trust_select(const struct idl_crypto *crypto, const struct idl_trust *trust, idl_trust_filter *filter,
	void *arg, STACK_OF(X509) * *found)
{
	const struct idl_index_entry *index_entries = (const void *)trust->index_entries.data;
	struct idl_span taken[IDL_MAX_SAME_NAME];
	size_t count = 0;
	int r = IDL_OK;

	if ((*found = sk_X509_new_null()) == NULL)
		return IDL_ERR_MEMORY;
	for (size_t i = 0; i < trust->certificates.count && r == IDL_OK; i++) {
		struct idl_span der = idl_buf_span(&trust->certificates.items[i]);
		X509 *certificate;

		if (!filter(arg, der, i, &index_entries[i]) || is_among(taken, count, der))
			continue;
		if (count == IDL_MAX_SAME_NAME)
			return IDL_ERR_LIMIT;
		taken[count++] = der;
		if ((certificate = idl_certificate_parse(crypto, der)) != NULL)
			r = idl_certificates_add(*found, certificate);
		X509_free(certificate);
	}
	return r;
}

/*
 * A SignerInfo names its certificate by a key identifier or a serial number. The bytes of either occur in the
 * certificate's DER, so they can be looked for without parsing it.
 */
static bool
holds_signer_id(void *arg, struct idl_span der, size_t index, const struct idl_index_entry *index_entry)
{
	const STACK_OF(CMS_SignerInfo) *infos = arg;

	(void)index;
	for (int i = 0; i < sk_CMS_SignerInfo_num(infos); i++) {
		ASN1_OCTET_STRING *key_id = NULL;
		ASN1_INTEGER *serial = NULL;
		X509_NAME *issuer = NULL;
		struct idl_span id;

		CMS_SignerInfo_get0_signer_id(sk_CMS_SignerInfo_value(infos, i), &key_id, &issuer, &serial);
		if (issuer != NULL && idl_name_hash_of(issuer) != index_entry->issuer)
			continue;
		id = idl_string_span(key_id != NULL ? key_id : serial);
		if (id.len > 0 && memmem(der.data, der.len, id.data, id.len) != NULL)
			return true;
	}
	return false;
}

int
idl_trust_signers(const struct idl_crypto *crypto, const struct idl_trust *trust, CMS_ContentInfo *cms,
	STACK_OF(X509) * *found)
{
	return idl_trust_select(crypto, trust, holds_signer_id, CMS_get0_SignerInfos(cms), found);
}
