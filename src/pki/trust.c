/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pki/trust.h"

#include "base/file.h"
#include "base/limits.h"
#include "base/tlv.h"
#include "crypto/pem.h"
#include "lds/oids.h"
#include "lds/signed_data.h"

#define TAG_VERSION 0xa0
#define TAG_UTC_TIME 0x17
#define TAG_GENERALIZED_TIME 0x18

enum kind {
	KIND_OTHER,
	KIND_CERTIFICATE,
	KIND_CRL,
	KIND_CMS,
};

struct loading {
	const struct idl_crypto *crypto;
	struct idl_trust *trust;
};

/* Tells the kind by the first fields, and finds a certificate's subject or a CRL's issuer. */
static enum kind
peek(struct idl_span in, struct idl_span *name)
{
	struct idl_tlv issuer, validity, subject;
	struct idl_span skipped;

	if (!idl_tlv_take(&in, IDL_TAG_SEQUENCE, &in))
		return KIND_OTHER;
	if (idl_tlv_take(&in, IDL_TAG_OID, &skipped))
		return KIND_CMS;
	if (!idl_tlv_take(&in, IDL_TAG_SEQUENCE, &in))
		return KIND_OTHER;
	idl_tlv_take(&in, TAG_VERSION, &skipped);
	idl_tlv_take(&in, IDL_TAG_INTEGER, &skipped);
	if (!idl_tlv_take(&in, IDL_TAG_SEQUENCE, &skipped) || !idl_tlv_next(&in, &issuer) ||
		!idl_tlv_next(&in, &validity))
		return KIND_OTHER;
	*name = issuer.whole;
	if (validity.tag == TAG_UTC_TIME || validity.tag == TAG_GENERALIZED_TIME)
		return KIND_CRL;
	if (validity.tag != IDL_TAG_SEQUENCE || !idl_tlv_next(&in, &subject))
		return KIND_OTHER;
	*name = subject.whole;
	return KIND_CERTIFICATE;
}

bool
idl_trust_is_named(struct idl_span der, const X509_NAME *name)
{
	struct idl_span encoded = IDL_EMPTY;
	X509_NAME *own;
	bool same;

	if (peek(der, &encoded) == KIND_OTHER || encoded.len == 0)
		return false;
	own = d2i_X509_NAME(NULL, &encoded.data, (long)encoded.len);
	same = own != NULL && X509_NAME_cmp(own, name) == 0;
	X509_NAME_free(own);
	return same;
}

static int
keep(struct idl_list *list, struct idl_span der, struct idl_why *why)
{
	if (list->count == IDL_MAX_TRUSTED)
		return idl_fail(why, IDL_ERR_LIMIT, "past the limit of %d trusted certificates or CRLs",
			IDL_MAX_TRUSTED);
	return idl_list_add(list, der);
}

static int
add_master_list(
	const struct idl_crypto *crypto, struct idl_trust *trust, struct idl_span der, struct idl_why *why)
{
	struct idl_signed_data list;
	struct idl_span in, name;
	struct idl_tlv entry;
	int r, version;

	if ((r = idl_signed_data_parse(crypto, der, &list, why)) != IDL_OK ||
		(r = idl_signed_data_verify(&list, why)) != IDL_OK) {
		if (r != IDL_ERR_MEMORY)
			r = idl_fail(why, IDL_ERR_FILE, "no valid master list: %s", idl_explain(why, r));
		goto out;
	}
	in = list.content;
	if (!idl_span_equal(list.content_type, IDL_BYTES(IDL_OID_MASTER_LIST)) ||
		!idl_tlv_take(&in, IDL_TAG_SEQUENCE, &in) || !idl_tlv_take_int(&in, &version) ||
		!idl_tlv_take(&in, IDL_TAG_SET, &in))
		r = idl_fail(why, IDL_ERR_FILE, "signed data, but not a master list");
	while (r == IDL_OK && idl_tlv_next(&in, &entry))
		if (peek(entry.whole, &name) == KIND_CERTIFICATE)
			r = keep(&trust->certificates, entry.whole, why);
out:
	idl_signed_data_free(&list);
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
	size_t certificates = trust->certificates.count, crls = trust->crls.count;
	struct idl_list objects = {0};
	int r = idl_der_objects(file, &objects);

	for (size_t i = 0; i < objects.count && r == IDL_OK; i++) {
		struct idl_span der = idl_buf_span(&objects.items[i]), name;
		enum kind kind = peek(der, &name);

		if (kind == KIND_CMS)
			r = add_master_list(crypto, trust, der, why);
		else if (kind != KIND_OTHER)
			r = keep(kind == KIND_CRL ? &trust->crls : &trust->certificates, der, why);
	}
	if (r == IDL_ERR_MALFORMED ||
		(r == IDL_OK && trust->certificates.count == certificates && trust->crls.count == crls))
		r = idl_fail(
			why, IDL_ERR_FILE, "not an intact certificate, CRL or master list in DER or PEM");
	if (r != IDL_OK) {
		roll_back(&trust->certificates, certificates);
		roll_back(&trust->crls, crls);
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
	idl_list_free(&trust->crls);
	idl_list_free(&trust->skipped);
}
