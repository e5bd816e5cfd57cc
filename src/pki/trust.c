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
	if (list->count == IDL_MAX_TRUSTED || (trust->bytes += der.len) > IDL_MAX_TRUSTED_BYTES)
		return fail_too_many(why);
	if (kind == IDL_KIND_CERTIFICATE)
		idl_buf_add(&trust->index_entries, idl_span(&index_entry, sizeof(index_entry)));
	return trust->index_entries.failed ? IDL_ERR_MEMORY : idl_list_add(list, der);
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

/* A PKCS #7 bundle is SignedData with no content, or an empty one. sets is what follows the place of that. */
static bool
is_bundle(struct idl_span der, struct idl_span *sets)
{
	struct idl_span skipped, content;

	return idl_tlv_take(&der, IDL_TAG_SEQUENCE, &der) && idl_tlv_take(&der, IDL_TAG_OID, &skipped) &&
		idl_span_equal(skipped, idl_oid_of(NID_pkcs7_signed)) &&
		idl_tlv_take(&der, TAG_CONTEXT_0, &der) && idl_tlv_take(&der, IDL_TAG_SEQUENCE, sets) &&
		idl_tlv_take(sets, IDL_TAG_INTEGER, &skipped) && idl_tlv_take(sets, IDL_TAG_SET, &skipped) &&
		idl_tlv_take(sets, IDL_TAG_SEQUENCE, &content) &&
		idl_tlv_take(&content, IDL_TAG_OID, &skipped) &&
		idl_span_equal(skipped, idl_oid_of(NID_pkcs7_data)) && content.len <= EMPTY_CONTENT_LEN;
}

static int
add_bundle(struct idl_trust *trust, struct idl_span sets, struct idl_why *why)
{
	struct idl_tlv entry;
	struct idl_span set;
	int r = IDL_OK;

	while (r == IDL_OK &&
		(idl_tlv_take(&sets, TAG_CONTEXT_0, &set) || idl_tlv_take(&sets, TAG_CONTEXT_1, &set))) {
		while (r == IDL_OK && idl_tlv_next(&set, &entry)) {
			struct idl_index_entry index_entry = idl_index_entry_of(entry.whole);

			r = index_entry.kind == IDL_KIND_CERTIFICATE || index_entry.kind == IDL_KIND_CRL
				? add_object(trust, index_entry, entry.whole, why)
				: IDL_ERR_MALFORMED;
		}
		r = r == IDL_OK && set.len > 0 ? IDL_ERR_MALFORMED : r;
	}
	return r;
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
	for (size_t i = 0; i < objects.count && r == IDL_OK; i++) {
		struct idl_span der = idl_buf_span(&objects.items[i]), sets;
		struct idl_index_entry index_entry = idl_index_entry_of(der);

		if (index_entry.kind == IDL_KIND_CMS)
			r = is_bundle(der, &sets) ? add_bundle(trust, sets, why)
						  : add_master_list(crypto, trust, der, why);
		else if (index_entry.kind != IDL_KIND_OTHER)
			r = add_object(trust, index_entry, der, why);
	}
	if (r == IDL_ERR_MALFORMED ||
		(r == IDL_OK && trust->certificates.count == certificates && trust->crls.count == crls))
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

int
idl_trust_select(const struct idl_crypto *crypto, const struct idl_trust *trust, idl_trust_filter *filter,
	void *arg, STACK_OF(X509) * *found)
{
	struct idl_span taken[IDL_MAX_SAME_NAME];
	size_t count = 0;
	int r = (*found = sk_X509_new_null()) != NULL ? IDL_OK : IDL_ERR_MEMORY;

	for (size_t i = 0; i < trust->certificates.count && r == IDL_OK; i++) {
		struct idl_span der = idl_buf_span(&trust->certificates.items[i]);
		bool wanted = filter(arg, der, i,
			(const struct idl_index_entry *)(const void *)trust->index_entries.data + i);
		X509 *certificate;

		for (size_t k = 0; k < count && wanted; k++)
			wanted = !idl_span_equal(taken[k], der);
		if (!wanted)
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

/* A SignerInfo names its certificate by a key identifier or a serial number, which stand in the DER. */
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
		id = idl_string_span(key_id != NULL ? key_id : serial);
		if ((issuer == NULL || idl_name_hash_of(issuer) == index_entry->issuer) && id.len > 0 &&
			memmem(der.data, der.len, id.data, id.len) != NULL)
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
