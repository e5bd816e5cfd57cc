/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool trust list */

#include <stdio.h>

#include "base/text.h"
#include "lds/json.h"
#include "lds/signed_data.h"
#include "pki/certificate.h"
#include "tools/trust/commands.h"
#include "tools/trust/crls.h"

enum kind {
	ROOT,
	LINK,
	SIGNER,
};

struct entry {
	struct idl_buf state, name;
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

static enum kind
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
	if (!idl_is_authority(certificate, true))
		return SIGNER;
	return by_another ? LINK : ROOT;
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
	idl_add_printable(&entry->state, idl_country_of(certificate));
	idl_add_name(&entry->name, X509_get_subject_name(certificate));
	entry->kind = kind_of(certificate);
	entry->not_before = idl_day_of(X509_get0_notBefore(certificate));
	entry->not_after = idl_day_of(X509_get0_notAfter(certificate));
	if (entry->state.failed || entry->name.failed)
		return IDL_ERR_MEMORY;
	return store_fingerprint(store, der, &entry->fingerprint);
}

static int
describe_crl(const struct store *store, X509 *root, struct newest_crl *newest)
{
	STACK_OF(X509) *roots = NULL;
	int r = store->trust.crls.count > 0 ? store_csca(store, root, &roots) : IDL_OK, days = 0, seconds;
	X509_CRL *crl = r == IDL_OK ? crls_newest(store, roots) : NULL;

	if (crl != NULL) {
		const ASN1_TIME *next = X509_CRL_get0_nextUpdate(crl);

		ASN1_TIME_diff(&days, &seconds, X509_CRL_get0_lastUpdate(crl), NULL);
		*newest = (struct newest_crl){
			.present = true,
			.outdated = next != NULL && ASN1_TIME_cmp_time_t(next, time(NULL)) < 0,
			.this_update = idl_day_of(X509_CRL_get0_lastUpdate(crl)),
			.next_update = next != NULL ? idl_day_of(next) : 0,
			.age_days = days > 0 ? (size_t)days : 0,
		};
	}
	X509_CRL_free(crl);
	idl_certificates_free(roots);
	return r;
}

static void
free_entry(struct entry *entry)
{
	idl_buf_free(&entry->state);
	idl_buf_free(&entry->name);
}

static void
print_entry(const struct entry *entry)
{
	const struct newest_crl *crl = &entry->crl;
	char first[IDL_DATE_LEN], last[IDL_DATE_LEN];
	struct idl_buf file = {0};

	printf("%-2s  %s\n", idl_buf_text(&entry->state), idl_buf_text(&entry->name));
	if (entry->kind != ROOT)
		printf("    Kind      %s\n",
			entry->kind == LINK ? "link certificate" : "no root: it vouches for nothing");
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
put_crl(struct idl_values *values, json_object *object, const struct newest_crl *crl)
{
	idl_put_date(values, object, "this_update", crl->this_update);
	if (crl->next_update != 0)
		idl_put_date(values, object, "next_update", crl->next_update);
	idl_put_number(values, object, "age_days", crl->age_days);
	idl_put_bool(values, object, "outdated", crl->outdated);
}

static void
put_entry(struct idl_values *values, json_object *object, const struct entry *entry)
{
	static const char *const kinds[] = {[ROOT] = "root", [LINK] = "link", [SIGNER] = "signer"};

	idl_put_utf8(values, object, "state", &entry->state);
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
		r = describe_crl(store, certificate, &entry->crl);
	X509_free(certificate);
	return r;
}

int
trust_list(struct store *store, const struct tool_options *options, struct idl_why *why)
{
	const struct idl_list *certificates = &store->trust.certificates;
	json_object *list = json_object_new_object(), *roots;
	struct idl_values values = {.failed = list == NULL};
	struct idl_buf text = {0};
	size_t shown = 0;
	int r = IDL_OK;

	(void)why;
	idl_put_number(&values, list, "format", 1);
	roots = idl_put_array(&values, list, "roots");
	for (size_t i = 0; i < certificates->count && r == IDL_OK; i++) {
		struct entry entry = {0};

		if (idl_list_find(certificates, idl_buf_span(&certificates->items[i])) != i)
			continue;
		r = describe_stored(store, i, &entry);
		if (r == IDL_OK && options->json)
			put_entry(&values, idl_put_object(&values, roots, NULL), &entry);
		else if (r == IDL_OK)
			print_entry(&entry);
		shown += r == IDL_OK;
		free_entry(&entry);
		if (r == IDL_ERR_MALFORMED)
			r = IDL_OK;
	}
	if (r == IDL_OK && options->json && (r = idl_values_status(&values)) == IDL_OK &&
		(r = idl_value_serialize(list, &text)) == IDL_OK)
		fputs(idl_buf_text(&text), stdout);
	if (r == IDL_OK && shown == 0 && !options->json)
		puts("No root is trusted. '" TOOL_NAME " trust add FILE' adds one.");
	json_object_put(list);
	idl_buf_free(&text);
	return r;
}
