/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool trust list */

#include <stdio.h>

#include "base/text.h"
#include "lds/json.h"
#include "lds/signed_data.h"
#include "pki/certificate.h"
#include "tools/trust/commands.h"
#include "tools/trust/crls.h"

/* The member "format" of the JSON. */
#define LIST_FORMAT 1

enum kind {
	ROOT,
	LINK,
	SIGNER,
};

struct entry {
	struct idl_buf country, name;
	enum kind kind;
	idl_date not_before, not_after;
	struct store_fingerprint fingerprint;
	const struct idl_buf *file; /* NULL for a certificate that is not in the store */
	struct newest_crl {
		bool present, outdated;
		idl_date this_update, next_update;
		size_t age_days;
	} crl;
};

/* Whether the certificate's key identifiers show that another key than its own has signed it. */
static bool
names_another_key(const X509 *certificate)
{
	AUTHORITY_KEYID *issuer = X509_get_ext_d2i(certificate, NID_authority_key_identifier, NULL, NULL);
	ASN1_OCTET_STRING *own = X509_get_ext_d2i(certificate, NID_subject_key_identifier, NULL, NULL);
	bool differs = false;

	if (issuer != NULL && issuer->keyid != NULL && own != NULL)
		differs = ASN1_OCTET_STRING_cmp(issuer->keyid, own) != 0;
	AUTHORITY_KEYID_free(issuer);
	ASN1_OCTET_STRING_free(own);
	return differs;
}

static enum kind
kind_of(const X509 *certificate)
{
	if (!idl_is_authority(certificate, true))
		return SIGNER;
	if (X509_NAME_cmp(X509_get_subject_name(certificate), X509_get_issuer_name(certificate)) != 0)
		return LINK;
	return names_another_key(certificate) ? LINK : ROOT;
}

static const char *
validity_of(const struct entry *entry)
{
	idl_date today = idl_date_of(time(NULL));

	if (today > entry->not_after)
		return "expired";
	return today < entry->not_before ? "not yet valid" : "valid";
}

static int
describe(const struct store *store, const X509 *certificate, struct idl_span der, struct entry *entry)
{
	idl_add_printable(&entry->country, idl_country_of(certificate));
	idl_add_name(&entry->name, X509_get_subject_name(certificate));
	entry->kind = kind_of(certificate);
	entry->not_before = idl_day_of(X509_get0_notBefore(certificate));
	entry->not_after = idl_day_of(X509_get0_notAfter(certificate));
	if (entry->country.failed || entry->name.failed)
		return IDL_ERR_MEMORY;
	return store_fingerprint(store, der, &entry->fingerprint);
}

static void
describe_crl(const X509_CRL *crl, struct newest_crl *newest)
{
	const ASN1_TIME *last = X509_CRL_get0_lastUpdate(crl), *next = X509_CRL_get0_nextUpdate(crl);
	int days = 0, seconds;

	newest->present = true;
	newest->this_update = idl_day_of(last);
	ASN1_TIME_diff(&days, &seconds, last, NULL);
	newest->age_days = days > 0 ? (size_t)days : 0;
	if (next == NULL)
		return;
	newest->next_update = idl_day_of(next);
	newest->outdated = !idl_time_is_at_or_after(next, idl_instant_at(time(NULL)));
}

static int
find_newest_crl(const struct store *store, X509 *root, struct newest_crl *newest)
{
	STACK_OF(X509) *roots = NULL;
	X509_CRL *crl = NULL;
	int r;

	/* Finding the other roots of a CSCA is slow, and without CRLs there is no need. */
	if (store->trust.crls.count == 0)
		return IDL_OK;
	if ((r = store_csca(store, root, &roots)) == IDL_OK)
		crl = crls_newest(store, roots);
	if (crl != NULL)
		describe_crl(crl, newest);
	X509_CRL_free(crl);
	idl_certificates_free(roots);
	return r;
}

static void
free_entry(struct entry *entry)
{
	idl_buf_free(&entry->country);
	idl_buf_free(&entry->name);
}

static void
print_entry(const struct entry *entry)
{
	const struct newest_crl *crl = &entry->crl;
	char first[IDL_DATE_LEN], last[IDL_DATE_LEN];
	struct idl_buf file = {0};

	printf("%-2s  %s\n", idl_buf_text(&entry->country), idl_buf_text(&entry->name));
	if (entry->kind == LINK)
		puts("    Kind      link certificate");
	else if (entry->kind == SIGNER)
		puts("    Kind      not a root: no certificate is trusted through it");
	printf("    Validity  %s to %s (%s)\n", idl_date_format(entry->not_before, first),
		idl_date_format(entry->not_after, last), validity_of(entry));
	printf("    SHA-256   %s\n", entry->fingerprint.text);
	if (entry->file == NULL)
		return;
	if (crl->present)
		printf("    CRL       of %s, %zu day%s old%s\n", idl_date_format(crl->this_update, first),
			crl->age_days, crl->age_days == 1 ? "" : "s", crl->outdated ? ", OUT OF DATE" : "");
	else
		printf("    CRL       none, so revocation is not checked\n");
	idl_add_printable(&file, idl_buf_span(entry->file));
	printf("    File      %s\n", idl_buf_text(&file));
	idl_buf_free(&file);
}

static void
put_crl(struct idl_values *values, struct idl_node *object, const struct newest_crl *crl)
{
	idl_put_date(values, object, "this_update", crl->this_update);
	if (crl->next_update != 0)
		idl_put_date(values, object, "next_update", crl->next_update);
	idl_put_number(values, object, "age_days", crl->age_days);
	idl_put_bool(values, object, "outdated", crl->outdated);
}

static void
put_entry(struct idl_values *values, struct idl_node *object, const struct entry *entry)
{
	static const char *const kinds[] = {[ROOT] = "root", [LINK] = "link", [SIGNER] = "signer"};

	idl_put_utf8(values, object, "state", &entry->country);
	idl_put_utf8(values, object, "name", &entry->name);
	idl_put_text(values, object, "kind", kinds[entry->kind]);
	idl_put_date(values, object, "not_before", entry->not_before);
	idl_put_date(values, object, "not_after", entry->not_after);
	idl_put_text(values, object, "validity", validity_of(entry));
	idl_put_text(values, object, "sha256", entry->fingerprint.text);
	if (entry->crl.present)
		put_crl(values, idl_put_object(values, object, "crl"), &entry->crl);
	else
		idl_put_null(values, object, "crl");
	idl_put_text(values, object, "file", idl_buf_text(entry->file));
}

int
trust_show(const struct store *store, struct idl_span der, struct idl_why *why)
{
	X509 *certificate = idl_certificate_parse(&store->crypto, der);
	struct entry entry = {0};
	int r;

	if (certificate == NULL)
		return idl_fail(why, IDL_ERR_FILE, "a certificate is damaged");
	if ((r = describe(store, certificate, der, &entry)) == IDL_OK)
		print_entry(&entry);
	free_entry(&entry);
	X509_free(certificate);
	return r;
}

/* IDL_ERR_MALFORMED, after a warning, for a damaged certificate. */
static int
describe_stored(const struct store *store, size_t index, struct entry *entry)
{
	struct idl_span der = idl_buf_span(&store->trust.certificates.items[index]);
	X509 *certificate = idl_certificate_parse(&store->crypto, der);
	int r;

	entry->file = &store->certificate_files.items[index];
	if (certificate == NULL) {
		tool_warn("%s: a certificate is damaged", idl_buf_text(entry->file));
		return IDL_ERR_MALFORMED;
	}
	if ((r = describe(store, certificate, der, entry)) == IDL_OK)
		r = find_newest_crl(store, certificate, &entry->crl);
	X509_free(certificate);
	return r;
}

/* Whether the store has the certificate of this index at an earlier one too. */
static bool
is_repeated(const struct store *store, size_t index)
{
	const struct idl_list *certificates = &store->trust.certificates;

	return idl_list_find(certificates, idl_buf_span(&certificates->items[index])) < index;
}

static int
list_as_text(const struct store *store)
{
	bool is_empty = true;

	for (size_t i = 0; i < store->trust.certificates.count; i++) {
		struct entry entry = {0};
		int r;

		if (is_repeated(store, i))
			continue;
		if ((r = describe_stored(store, i, &entry)) == IDL_OK) {
			print_entry(&entry);
			is_empty = false;
		}
		free_entry(&entry);
		if (r != IDL_OK && r != IDL_ERR_MALFORMED)
			return r;
	}
	if (is_empty)
		puts("No root is trusted. '" TOOL_NAME " trust add FILE' adds one.");
	return IDL_OK;
}

static int
put_roots(struct idl_values *values, struct idl_node *roots, const struct store *store)
{
	for (size_t i = 0; i < store->trust.certificates.count; i++) {
		struct entry entry = {0};
		int r;

		if (is_repeated(store, i))
			continue;
		if ((r = describe_stored(store, i, &entry)) == IDL_OK)
			put_entry(values, idl_put_object(values, roots, NULL), &entry);
		free_entry(&entry);
		if (r != IDL_OK && r != IDL_ERR_MALFORMED)
			return r;
	}
	return idl_values_status(values);
}

static int
list_as_json(const struct store *store)
{
	struct idl_node list = {0};
	struct idl_values values = {0};
	struct idl_buf text = {0};
	int r;

	idl_put_number(&values, &list, "format", LIST_FORMAT);
	if ((r = put_roots(&values, idl_put_array(&values, &list, "roots"), store)) == IDL_OK &&
		(r = idl_value_serialize(&list, &text)) == IDL_OK)
		fputs(idl_buf_text(&text), stdout);
	idl_node_clear(&list);
	idl_buf_free(&text);
	return r;
}

int
trust_list(struct store *store, const struct tool_options *options, struct idl_why *why)
{
	(void)why;
	return options->json ? list_as_json(store) : list_as_text(store);
}
