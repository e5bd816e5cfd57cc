/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool trust list */

#include <stdio.h>

#include "base/text.h"
#include "lds/json.h"
#include "lds/signed_data.h"
#include "pki/certificate.h"
#include "tools/trust/commands.h"
#include "tools/trust/crls.h"

static const char *
kind_of(const X509 *certificate)
{
	AUTHORITY_KEYID *issuer = X509_get_ext_d2i(certificate, NID_authority_key_identifier, NULL, NULL);
	ASN1_OCTET_STRING *own = X509_get_ext_d2i(certificate, NID_subject_key_identifier, NULL, NULL);
	bool by_another =
		X509_NAME_cmp(X509_get_subject_name(certificate), X509_get_issuer_name(certificate)) != 0 ||
		(issuer != NULL && issuer->keyid != NULL && own != NULL &&
			ASN1_OCTET_STRING_cmp(issuer->keyid, own) != 0);

	AUTHORITY_KEYID_free(issuer);
	ASN1_OCTET_STRING_free(own);
	return !idl_is_authority(certificate, true) ? "signer" : by_another ? "link" : "root";
}

static int
describe(const struct store *store, const X509 *certificate, struct idl_span der, struct idl_values *values,
	json_object *entry)
{
	idl_date first = idl_day_of(X509_get0_notBefore(certificate)),
		 last = idl_day_of(X509_get0_notAfter(certificate));
	idl_date today = idl_date_of(time(NULL));
	struct store_fingerprint fingerprint;
	struct idl_buf text = {0};
	int r = store_fingerprint(store, der, &fingerprint);

	idl_add_printable(&text, idl_country_of(certificate));
	idl_put_buf(values, entry, "state", &text);
	idl_add_name(&text, X509_get_subject_name(certificate));
	idl_put_buf(values, entry, "name", &text);
	idl_put_text(values, entry, "kind", kind_of(certificate));
	idl_put_date(values, entry, "not_before", first);
	idl_put_date(values, entry, "not_after", last);
	idl_put_text(values, entry, "validity",
		today > last            ? "expired"
			: today < first ? "not yet valid"
					: "valid");
	idl_put_text(values, entry, "sha256", fingerprint.text);
	return r != IDL_OK ? r : idl_values_status(values);
}

static int
describe_crl(const struct store *store, X509 *root, struct idl_values *values, json_object *entry)
{
	STACK_OF(X509) *roots = NULL;
	int r = store->trust.crls.count > 0 ? store_csca(store, root, &roots) : IDL_OK, days = 0, seconds;
	X509_CRL *crl = r == IDL_OK ? crls_newest(store, roots) : NULL;

	if (crl != NULL) {
		const ASN1_TIME *next = X509_CRL_get0_nextUpdate(crl);
		json_object *about = idl_put_object(values, entry, "crl");

		ASN1_TIME_diff(&days, &seconds, X509_CRL_get0_lastUpdate(crl), NULL);
		idl_put_date(values, about, "this_update", idl_day_of(X509_CRL_get0_lastUpdate(crl)));
		if (next != NULL)
			idl_put_date(values, about, "next_update", idl_day_of(next));
		idl_put_number(values, about, "age_days", days > 0 ? (size_t)days : 0);
		idl_put_bool(values, about, "outdated",
			next != NULL && ASN1_TIME_cmp_time_t(next, time(NULL)) < 0);
	} else {
		idl_put_null(values, entry, "crl");
	}
	X509_CRL_free(crl);
	idl_certificates_free(roots);
	return r;
}

static void
print_entry(const json_object *entry)
{
	const json_object *crl = idl_member(entry, "crl");

	printf("%-2s  %s\n", idl_member_text(entry, "state"), idl_member_text(entry, "name"));
	if (!idl_member_is(entry, "kind", "root"))
		printf("    Kind      %s\n",
			idl_member_is(entry, "kind", "link") ? "link certificate"
							     : "no root: it vouches for nothing");
	printf("    Validity  %s to %s (%s)\n", idl_member_text(entry, "not_before"),
		idl_member_text(entry, "not_after"), idl_member_text(entry, "validity"));
	printf("    SHA-256   %s\n", idl_member_text(entry, "sha256"));
	if (idl_member(entry, "file") == NULL)
		return;
	if (crl != NULL)
		printf("    CRL       of %s, %s day%s old%s\n", idl_member_text(crl, "this_update"),
			idl_member_text(crl, "age_days"), idl_member_is(crl, "age_days", "1") ? "" : "s",
			idl_member_is(crl, "outdated", "true") ? ", OUT OF DATE" : "");
	else
		printf("    CRL       none, so revocation is not checked\n");
	printf("    File      %s\n", idl_member_text(entry, "file"));
}

int
trust_show(const struct store *store, struct idl_span der, struct idl_why *why)
{
	X509 *certificate = idl_certificate_parse(&store->crypto, der);
	json_object *entry = json_object_new_object();
	struct idl_values values = {.failed = entry == NULL};
	int r = certificate != NULL ? describe(store, certificate, der, &values, entry)
				    : idl_fail(why, IDL_ERR_FILE, "a certificate is damaged");

	if (r == IDL_OK)
		print_entry(entry);
	json_object_put(entry);
	X509_free(certificate);
	return r;
}

static int
add_entry(const struct store *store, size_t index, struct idl_values *values, json_object *entries)
{
	struct idl_span der = idl_buf_span(&store->trust.certificates.items[index]);
	const struct idl_buf *file = &store->certificate_files.items[index];
	X509 *certificate = idl_certificate_parse(&store->crypto, der);
	json_object *entry = certificate != NULL ? idl_put_object(values, entries, NULL) : NULL;
	struct idl_buf text = {0};
	int r = IDL_OK;

	if (certificate == NULL) {
		tool_warn("%s: a certificate is damaged", idl_buf_text(file));
	} else if ((r = describe(store, certificate, der, values, entry)) == IDL_OK) {
		r = describe_crl(store, certificate, values, entry);
		idl_add_printable(&text, idl_buf_span(file));
		idl_put_buf(values, entry, "file", &text);
	}
	X509_free(certificate);
	return r != IDL_OK ? r : idl_values_status(values);
}

int
trust_list(struct store *store, const struct tool_options *options, struct idl_why *why)
{
	const struct idl_list *certificates = &store->trust.certificates;
	json_object *list = json_object_new_object(), *entries;
	struct idl_values values = {.failed = list == NULL};
	struct idl_buf text = {0};
	int r;

	(void)why;
	idl_put_number(&values, list, "format", 1);
	entries = idl_put_array(&values, list, "roots");
	r = idl_values_status(&values);
	for (size_t i = 0; i < certificates->count && r == IDL_OK; i++)
		if (idl_list_find(certificates, idl_buf_span(&certificates->items[i])) == i)
			r = add_entry(store, i, &values, entries);
	if (r == IDL_OK && options->json && (r = idl_value_serialize(list, &text)) == IDL_OK)
		fputs(idl_buf_text(&text), stdout);
	for (size_t i = 0; i < idl_array_len(entries) && r == IDL_OK && !options->json; i++)
		print_entry(idl_item(entries, i));
	if (r == IDL_OK && idl_array_len(entries) == 0 && !options->json)
		puts("No root is trusted. '" TOOL_NAME " trust add FILE' adds one.");
	json_object_put(list);
	idl_buf_free(&text);
	return r;
}
