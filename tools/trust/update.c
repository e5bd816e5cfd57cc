/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool trust update */

#include <stdio.h>
#include <string.h>

#include "base/limits.h"
#include "base/text.h"
#include "crypto/pem.h"
#include "lds/signed_data.h"
#include "pki/certificate.h"
#include "tools/trust/commands.h"
#include "tools/trust/crls.h"
#include "tools/trust/http.h"

#define DEFAULT_SECONDS 30

struct update {
	struct store *store;
	size_t seconds;
	STACK_OF(X509) * done; /* the roots of each CSCA that has had its turn */
	size_t failures;       /* the CSCAs whose CRL was not renewed */
};

/* The address is printed later, so it must consist of visible ASCII characters. */
static bool
is_web_address(const struct idl_buf *address)
{
	for (size_t i = 0; i < address->len; i++)
		if (address->data[i] <= ' ' || address->data[i] > '~')
			return false;
	return strncasecmp(idl_buf_text(address), "http://", strlen("http://")) == 0 ||
		strncasecmp(idl_buf_text(address), "https://", strlen("https://")) == 0;
}

/* Whether the answer is exactly one CRL, in DER or PEM. It is then the first of the objects. */
static bool
parse_answer(struct idl_span body, struct idl_list *objects)
{
	if (idl_der_objects(body, objects) != IDL_OK || objects->count != 1)
		return false;
	return idl_index_entry_of(idl_buf_span(&objects->items[0])).kind == IDL_KIND_CRL;
}

/* Offers the CRL at this address to the store, and prints the result. True if it counts as a renewal. */
static bool
fetch(const struct update *update, const STACK_OF(X509) * roots, const char *address)
{
	struct idl_list objects = {0};
	struct idl_buf body = {0};
	struct idl_why why = {0};
	struct crls_outcome outcome = {0};
	int r = http_get(address, update->seconds, IDL_MAX_CRL, &body, &why);

	if (r == IDL_OK && !parse_answer(idl_buf_span(&body), &objects))
		r = idl_fail(&why, IDL_ERR_FILE, "the answer is not a CRL");
	if (r == IDL_OK)
		r = crls_offer(update->store, roots, idl_buf_span(&objects.items[0]), &outcome, &why);
	if (r != IDL_OK)
		tool_warn("%s: %s; nothing was changed", address, idl_explain(&why, r));
	else if (outcome.flaw.error != IDL_OK)
		tool_warn("%s: %s; it is kept for what it revokes, but does not count as a renewal", address,
			outcome.flaw.text);
	else
		printf("%s: %s\n", address, outcome.stored ? "stored a new CRL" : "the CRL is unchanged");
	fflush(stdout);
	idl_list_free(&objects);
	idl_buf_free(&body);
	return r == IDL_OK && outcome.flaw.error == IDL_OK;
}

static void
report_no_address(const X509 *root)
{
	struct idl_buf name = {0};

	idl_add_name(&name, X509_get_subject_name(root));
	printf("%s: it names no HTTP address of a CRL; '" TOOL_NAME " trust add' takes one from a file\n",
		idl_buf_text(&name));
	idl_buf_free(&name);
}

/* The addresses of one CSCA are mirrors. All are asked, and one that gives a renewal is enough. */
static void
fetch_all(struct update *update, const X509 *root, const STACK_OF(X509) * roots,
	const struct idl_list *addresses)
{
	bool tried = false, renewed = false;

	for (size_t i = 0; i < addresses->count; i++) {
		const struct idl_buf *address = &addresses->items[i];
		bool is_repeated = idl_list_find(addresses, idl_buf_span(address)) < i;

		if (is_repeated || !is_web_address(address))
			continue;
		tried = true;
		if (fetch(update, roots, idl_buf_text(address)))
			renewed = true;
	}
	if (!tried)
		report_no_address(root);
	else if (!renewed)
		update->failures++;
}

static int
update_csca(struct update *update, X509 *root)
{
	struct idl_list addresses = {0};
	STACK_OF(X509) *roots = NULL;
	int r = store_csca(update->store, root, &roots);

	for (int i = 0; i < sk_X509_num(roots) && r == IDL_OK; i++)
		if ((r = idl_certificates_add(update->done, sk_X509_value(roots, i))) == IDL_OK)
			r = idl_crl_addresses(sk_X509_value(roots, i), &addresses);
	if (r == IDL_OK)
		fetch_all(update, root, roots, &addresses);
	idl_list_free(&addresses);
	idl_certificates_free(roots);
	return r;
}

static bool
is_done(const struct update *update, const X509 *root)
{
	for (int i = 0; i < sk_X509_num(update->done); i++)
		if (X509_cmp(sk_X509_value(update->done, i), root) == 0)
			return true;
	return false;
}

int
trust_update(struct store *store, const struct tool_options *options, struct idl_why *why)
{
	struct update update = {
		store, options->timeout > 0 ? options->timeout : DEFAULT_SECONDS, sk_X509_new_null(), 0};
	struct idl_list certificates = {0};
	int r = update.done != NULL ? IDL_OK : IDL_ERR_MEMORY;

	/* The loop works on a copy, since the store is read again whenever a new CRL is offered. */
	for (size_t i = 0; i < store->trust.certificates.count && r == IDL_OK; i++)
		r = idl_list_add(&certificates, idl_buf_span(&store->trust.certificates.items[i]));
	for (size_t i = 0; i < certificates.count && r == IDL_OK; i++) {
		X509 *root = idl_certificate_parse(&store->crypto, idl_buf_span(&certificates.items[i]));

		if (root != NULL && idl_is_authority(root, true) && !is_done(&update, root))
			r = update_csca(&update, root);
		X509_free(root);
	}
	if (r == IDL_OK && sk_X509_num(update.done) == 0)
		puts("No root is trusted, so there is no CRL to fetch.");
	idl_list_free(&certificates);
	idl_certificates_free(update.done);
	if (r == IDL_OK && update.failures > 0)
		return idl_fail(
			why, IDL_ERR_TRANSMIT, "issuers whose CRL was not renewed: %zu", update.failures);
	return r;
}
