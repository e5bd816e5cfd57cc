/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/trust/crls.h"

#include <string.h>

#include <openssl/x509v3.h>

#include "lds/signed_data.h"
#include "pki/certificate.h"
#include "pki/csca.h"

#define CLOCK_SKEW 300 /* seconds */
#define SUFFIX ".crl"

/* NULL unless one of the roots signed it. */
static X509_CRL *
parse_signed(const struct store *store, const STACK_OF(X509) * roots, struct idl_span der)
{
	X509_CRL *crl = idl_csca_may_own(roots, der) ? idl_crl_parse(&store->crypto, der) : NULL;

	if (crl != NULL && idl_csca_check_crl(&store->crypto, roots, crl, der) == IDL_OK)
		return crl;
	X509_CRL_free(crl);
	return NULL;
}

/* The date decides, and then the number: a CSCA may start its numbers anew with a new key. */
static bool
is_newer(const X509_CRL *crl, const X509_CRL *other)
{
	ASN1_INTEGER *number = X509_CRL_get_ext_d2i(crl, NID_crl_number, NULL, NULL);
	ASN1_INTEGER *other_number = X509_CRL_get_ext_d2i(other, NID_crl_number, NULL, NULL);
	int order = ASN1_TIME_compare(X509_CRL_get0_lastUpdate(crl), X509_CRL_get0_lastUpdate(other));

	if (order == 0 && number != NULL && other_number != NULL)
		order = ASN1_INTEGER_cmp(number, other_number);
	ASN1_INTEGER_free(number);
	ASN1_INTEGER_free(other_number);
	return order > 0;
}

X509_CRL *
crls_newest(const struct store *store, const STACK_OF(X509) * roots)
{
	X509_CRL *newest = NULL;

	for (size_t i = 0; i < store->trust.crls.count; i++) {
		X509_CRL *crl = parse_signed(store, roots, idl_buf_span(&store->trust.crls.items[i]));

		if (crl != NULL && (newest == NULL || is_newer(crl, newest))) {
			X509_CRL_free(newest);
			newest = crl;
		} else {
			X509_CRL_free(crl);
		}
	}
	return newest;
}

/* A delta or a partition succeeds no whole CRL. */
static void
add_scope(struct idl_buf *out, const X509_CRL *crl)
{
	int at = X509_CRL_get_ext_by_NID(crl, NID_issuing_distribution_point, -1);

	idl_buf_add_uint(out, X509_CRL_get_ext_by_NID(crl, NID_delta_crl, -1) >= 0, 1);
	if (at >= 0)
		idl_buf_add(out, idl_string_span(X509_EXTENSION_get_data(X509_CRL_get_ext(crl, at))));
}

/* The CRLs of one scope and one key, of which each succeeds those before. */
static void
add_series(struct idl_buf *out, const X509_CRL *crl)
{
	int at = X509_CRL_get_ext_by_NID(crl, NID_authority_key_identifier, -1);

	add_scope(out, crl);
	idl_add_name(out, X509_CRL_get_issuer(crl));
	if (at >= 0)
		idl_buf_add(out, idl_string_span(X509_EXTENSION_get_data(X509_CRL_get_ext(crl, at))));
}

/* One file for what an address gives, so that a CRL under a new key replaces that under the old one. */
static int
name_file(const struct store *store, const STACK_OF(X509) * roots, const X509_CRL *crl, const char *address,
	struct idl_buf *path, struct idl_why *why)
{
	struct idl_buf name = {0};
	int r;

	if (address != NULL) {
		add_scope(&name, crl);
		idl_buf_add(&name, idl_country_of(sk_X509_value(roots, 0)));
		idl_buf_add_text(&name, address);
	} else {
		add_series(&name, crl);
	}
	if ((r = idl_buf_status(&name)) == IDL_OK)
		r = store_path(store, idl_buf_span(&name), SUFFIX, path, why);
	idl_buf_free(&name);
	return r;
}

static int
check_succession(const struct store *store, const STACK_OF(X509) * roots, const X509_CRL *crl,
	const char *path, struct idl_why *why)
{
	struct idl_buf series = {0}, other = {0};
	char day[IDL_DATE_LEN], held_day[IDL_DATE_LEN];
	int r = IDL_OK;

	add_series(&series, crl);
	for (size_t i = 0; i < store->trust.crls.count && r == IDL_OK; i++) {
		X509_CRL *held = parse_signed(store, roots, idl_buf_span(&store->trust.crls.items[i]));

		if (held == NULL)
			continue;
		add_series(&other, held);
		if (series.failed || other.failed)
			r = IDL_ERR_MEMORY;
		else if ((idl_span_equal(idl_buf_span(&series), idl_buf_span(&other)) ||
				 strcmp(idl_buf_text(&store->crl_files.items[i]), path) == 0) &&
			!is_newer(crl, held))
			r = idl_fail(why, IDL_ERR_FILE,
				"the CRL of %s is not newer than the one of %s that is held",
				idl_date_format(idl_day_of(X509_CRL_get0_lastUpdate(crl)), day),
				idl_date_format(idl_day_of(X509_CRL_get0_lastUpdate(held)), held_day));
		idl_buf_free(&other);
		X509_CRL_free(held);
	}
	idl_buf_free(&series);
	return r;
}

static int
check_crl(const struct store *store, const STACK_OF(X509) * roots, const X509_CRL *crl, struct idl_span der,
	struct idl_why *why)
{
	int r = idl_csca_check_crl(&store->crypto, roots, crl, der);
	int starts = ASN1_TIME_cmp_time_t(X509_CRL_get0_lastUpdate(crl), time(NULL) + CLOCK_SKEW);

	if (r == IDL_ERR_NOT_FOUND)
		return idl_fail(why, r, "the CRL is another issuer's");
	if (r == IDL_ERR_SIGNATURE)
		return idl_fail(why, r, "the CRL's signature is not that of a trusted root");
	if (r != IDL_OK)
		return idl_fail(why, r, "the CRL's signature cannot be checked: %s", idl_strerror(r));
	return starts == 0 || starts == -1
		? IDL_OK
		: idl_fail(why, IDL_ERR_FILE, "the CRL is dated in the future; is the clock right?");
}

int
crls_offer(struct store *store, const STACK_OF(X509) * roots, struct idl_span der, const char *address,
	bool *stored, struct idl_why *why)
{
	X509_CRL *crl = idl_crl_parse(&store->crypto, der);
	struct idl_buf path = {0};
	int r = crl != NULL ? check_crl(store, roots, crl, der, why)
			    : idl_fail(why, IDL_ERR_FILE, "the CRL is damaged");

	*stored = false;
	if (r == IDL_OK && idl_list_find(&store->trust.crls, der) == store->trust.crls.count &&
		(r = name_file(store, roots, crl, address, &path, why)) == IDL_OK &&
		(r = check_succession(store, roots, crl, idl_buf_text(&path), why)) == IDL_OK)
		*stored = (r = store_write(store, idl_buf_text(&path), der, why)) == IDL_OK;
	idl_buf_free(&path);
	X509_CRL_free(crl);
	return r;
}
