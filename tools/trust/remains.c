/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/trust/remains.h"

#include "lds/signed_data.h"
#include "pki/certificate.h"
#include "pki/signature.h"
#include "tools/trust/crls.h"

static bool
has_issued(const struct store *store, const X509 *issuer, const X509 *link)
{
	enum idl_hash hash;

	return X509_NAME_cmp(X509_get_subject_name(issuer), X509_get_issuer_name(link)) == 0 &&
		idl_check_certificate(&store->crypto, issuer, link, &hash) == IDL_OK;
}

/* Says how another trusted certificate keeps the removed one's licences trusted. NULL if it does not. */
static const char *
describe_remaining_trust(const struct store *store, const X509 *removed, const X509 *other)
{
	if (!idl_is_authority(other, true))
		return NULL;
	if (EVP_PKEY_eq(X509_get0_pubkey(removed), X509_get0_pubkey(other)) == 1)
		return "its key is still trusted, through this link certificate or root with the same key";
	if (has_issued(store, removed, other))
		return "this link certificate that it issued is still trusted, as a root of its own";
	if (has_issued(store, other, removed))
		return "a licence that carries the link certificate is still trusted, through this root";
	return NULL;
}

static int
report_certificates(const struct store *store, const X509 *removed)
{
	int r;

	for (size_t i = 0; i < store->trust.certificates.count; i++) {
		struct idl_span der = idl_buf_span(&store->trust.certificates.items[i]);
		X509 *other = idl_certificate_parse(&store->crypto, der);
		const char *remaining = NULL;
		struct store_fingerprint fingerprint;

		if (other != NULL)
			remaining = describe_remaining_trust(store, removed, other);
		X509_free(other);
		if (remaining == NULL)
			continue;
		if ((r = store_fingerprint(store, der, &fingerprint)) != IDL_OK)
			return r;
		tool_warn("%s; to end that: " TOOL_NAME " trust remove %s", remaining, fingerprint.text);
		tool_warn("that certificate is in %s", idl_buf_text(&store->certificate_files.items[i]));
	}
	return IDL_OK;
}

/* The CRLs stay, so that their revocations hold if the root is added again. */
static int
report_crls(const struct store *store, X509 *removed)
{
	STACK_OF(X509) *csca = NULL, *others = NULL;
	int r = store_csca(store, removed, &csca);

	if (r == IDL_OK && (others = sk_X509_dup(csca)) == NULL)
		r = IDL_ERR_MEMORY;
	if (r == IDL_OK)
		(void)sk_X509_delete_ptr(others, removed);
	for (size_t i = 0; i < store->trust.crls.count && r == IDL_OK; i++)
		if (crls_is_signed_by(store, csca, i) && !crls_is_signed_by(store, others, i))
			tool_warn("%s holds a CRL of that root, which no longer counts",
				idl_buf_text(&store->crl_files.items[i]));
	sk_X509_free(others);
	idl_certificates_free(csca);
	return r;
}

int
remains_report(const struct store *store, struct idl_span removed)
{
	X509 *root = idl_certificate_parse(&store->crypto, removed);
	int r = IDL_OK;

	if (root != NULL && idl_is_authority(root, true)) {
		if ((r = report_certificates(store, root)) == IDL_OK)
			r = report_crls(store, root);
	}
	X509_free(root);
	return r;
}
