/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pki/chain.h"

#include <openssl/x509v3.h>

#include "base/limits.h"
#include "lds/country.h"
#include "pki/certificate.h"
#include "pki/revocation.h"
#include "pki/signature.h"

/*
 * How far a path got. If no path is valid, the reason that is reported is that of the path that got furthest.
 */
enum progress {
	NO_ISSUER,    /* no trusted certificate has the issuer's name */
	NOT_ISSUED,   /* one has, but the signature does not verify with its key */
	UNCHECKED,    /* the signature cannot be checked */
	NO_AUTHORITY, /* the signature verifies, but the issuer may not sign certificates */
	INVALID,      /* the path reaches a root, but one of its certificates fails a check */
	VALID,
};

struct search {
	const struct idl_validation *validation;
	struct idl_budget budget;
	const STACK_OF(X509) * embedded;
	const struct idl_span *country;
	bool visited[IDL_MAX_EMBEDDED_CERTIFICATES];

	X509 *path[IDL_MAX_EMBEDDED_CERTIFICATES + 2];           /* from the signer up */
	enum idl_hash hashes[IDL_MAX_EMBEDDED_CERTIFICATES + 1]; /* of the signature on each */
	size_t len;

	STACK_OF(X509) * authorities; /* those on every path that reached a root */
	enum progress progress;
	struct idl_check *check;
};

static void
record_progress(struct search *search, enum progress progress, const struct idl_check *check)
{
	if (progress <= search->progress)
		return;
	search->progress = progress;
	*search->check = *check;
}

static bool
is_in_force(const X509 *certificate, const char *role, struct idl_period at, struct idl_check *check)
{
	const ASN1_TIME *first = X509_get0_notBefore(certificate), *last = X509_get0_notAfter(certificate);
	bool started = idl_time_is_at_or_before(first, at.last);
	char from[IDL_DATE_LEN], to[IDL_DATE_LEN];

	if (started && idl_time_is_at_or_after(last, at.first))
		return true;
	idl_check_set(check, IDL_FAILED, "%s certificate %s: it is valid from %s to %s", role,
		started ? "has expired" : "is not yet valid", idl_date_format(idl_day_of(first), from),
		idl_date_format(idl_day_of(last), to));
	return false;
}

static bool
allows_names(const X509 *authority, X509 *below)
{
	NAME_CONSTRAINTS *constraints = X509_get_ext_d2i(authority, NID_name_constraints, NULL, NULL);
	bool allowed;

	/* Constraints that are there but cannot be read allow no name. */
	if (constraints == NULL)
		return X509_get_ext_by_NID(authority, NID_name_constraints, -1) < 0;
	/*
	 * With the purpose -1, OpenSSL only caches the extensions, from which it then takes the alternative
	 * names.
	 */
	allowed = X509_check_purpose(below, -1, 0) == 1 &&
		NAME_CONSTRAINTS_check(below, constraints) == X509_V_OK;
	NAME_CONSTRAINTS_free(constraints);
	return allowed;
}

/*
 * Applies the constraints of the authority at this place in the path. They do not apply to link certificates.
 */
static const char *
authority_flaw(const struct search *search, size_t at)
{
	long limit = idl_path_limit(search->path[at]), authorities_below = 0;

	for (size_t i = 0; i < at; i++) {
		bool is_signer = i == 0;

		if (!is_signer && idl_is_link(search->path[i]))
			continue;
		if (!is_signer)
			authorities_below++;
		if (!allows_names(search->path[at], search->path[i]))
			return "does not allow the names below it";
	}
	if (limit >= 0 && authorities_below > limit)
		return "allows no further authority below it";
	return NULL;
}

/*
 * The path and the licence must name the root's state. A root whose country code is not assigned, as in a
 * test PKI, may sign for any state.
 */
static bool
is_within_state(const struct search *search, struct idl_check *check)
{
	struct idl_span own = idl_country_of(search->path[search->len - 1]);
	size_t state = idl_country_index(own);
	const char *foreign = NULL;

	for (size_t i = 0; i < search->len; i++)
		if (idl_country_index(idl_country_of(search->path[i])) != state)
			foreign = i == 0 ? "the Document Signer" : "a link certificate";
	if (search->country != NULL && idl_country_index(*search->country) != state)
		foreign = "the licence";
	if (state == IDL_NO_COUNTRY || foreign == NULL)
		return true;
	idl_check_set(check, IDL_FAILED, "the root is of the state %.*s, and %s names another", (int)own.len,
		own.data, foreign);
	return false;
}

static const char *
role_of(const struct search *search, size_t index)
{
	if (index == 0)
		return "the Document Signer's";
	return index + 1 == search->len ? "the root" : "a link";
}

static bool
is_valid_path(const struct search *search, struct idl_check *check)
{
	for (size_t i = 0; i < search->len; i++) {
		const char *role = role_of(search, i);
		const char *flaw = idl_certificate_flaw(search->path[i]);

		if (flaw == NULL)
			flaw = i == 0 ? idl_signer_flaw(search->path[i]) : authority_flaw(search, i);
		if (flaw != NULL) {
			idl_check_set(check, IDL_FAILED, "%s certificate %s", role, flaw);
			return false;
		}
		if (!is_in_force(search->path[i], role, search->validation->at, check))
			return false;
	}
	return is_within_state(search, check);
}

/*
 * Validates a path that has reached a root. Its authorities are kept for the revocation check even if it is
 * invalid.
 */
static int
check_path(struct search *search)
{
	struct idl_buf name = {0};
	struct idl_check check;
	int r = IDL_OK;

	for (size_t i = 1; i < search->len && r == IDL_OK; i++)
		r = idl_certificates_add(search->authorities, search->path[i]);
	if (!is_valid_path(search, &check)) {
		record_progress(search, INVALID, &check);
		return r;
	}
	for (size_t i = 0; i + 1 < search->len && search->progress != VALID; i++)
		if (search->hashes[i] == IDL_SHA1)
			idl_findings_add(search->validation->findings, "sha1", IDL_SHA1_FINDING);
	idl_add_name(&name, X509_get_subject_name(search->path[search->len - 1]));
	idl_check_set(&check, IDL_PASSED, "the signer chains to the trusted %s", idl_buf_text(&name));
	record_progress(search, VALID, &check);
	if (name.failed)
		r = IDL_ERR_MEMORY;
	idl_buf_free(&name);
	return r;
}

/* Records why the signature of a trusted certificate with the right name was not accepted. */
static void
record_bad_signature(struct search *search, int error)
{
	bool wrong = error == IDL_ERR_SIGNATURE;
	struct idl_check check;

	idl_check_set(&check, IDL_FAILED,
		"a trusted certificate has the issuer's name but %s the signer's: %s",
		wrong ? "did not issue" : "cannot be shown to have issued", idl_strerror(error));
	check.unsupported = !wrong;
	record_progress(search, wrong ? NOT_ISSUED : UNCHECKED, &check);
}

/* Returns IDL_OK if this certificate is an authority's, and issued the last one of the path. */
static int
check_issuer(struct search *search, const X509 *issuer, bool trusted)
{
	struct idl_crypto limited = idl_crypto_with_budget(search->validation->crypto, &search->budget);
	const X509 *below = search->path[search->len - 1];
	struct idl_check check;
	int r;

	if (X509_NAME_cmp(X509_get_subject_name(issuer), X509_get_issuer_name(below)) != 0)
		return IDL_ERR_NOT_FOUND;
	if ((r = idl_check_certificate(&limited, issuer, below, &search->hashes[search->len - 1])) !=
		IDL_OK) {
		if (trusted)
			record_bad_signature(search, r);
		return r;
	}
	if (!idl_is_authority(issuer, trusted)) {
		idl_check_set(
			&check, IDL_FAILED, "the certificate that issued the signer's is no authority's");
		record_progress(search, NO_AUTHORITY, &check);
		return IDL_ERR_NOT_FOUND;
	}
	return IDL_OK;
}

static bool
has_subject(void *name_hash, struct idl_span der, size_t index, const struct idl_index_entry *index_entry)
{
	(void)der;
	(void)index;
	return index_entry->subject == *(const idl_name_hash *)name_hash;
}

/*
 * Every root is tried, even after a valid path is found, so that a revoked root is noticed whatever the order
 * of the files.
 */
static int
try_roots(struct search *search)
{
	idl_name_hash issuer = idl_name_hash_of(X509_get_issuer_name(search->path[search->len - 1]));
	STACK_OF(X509) * roots;
	int r = idl_trust_select(
		search->validation->crypto, search->validation->trust, has_subject, &issuer, &roots);

	for (int i = 0; i < sk_X509_num(roots) && r == IDL_OK; i++) {
		X509 *root = sk_X509_value(roots, i);
		int issued = check_issuer(search, root, true);

		if (issued == IDL_ERR_MEMORY)
			r = issued;
		if (issued != IDL_OK)
			continue;
		search->path[search->len++] = root;
		r = check_path(search);
		search->len--;
	}
	idl_certificates_free(roots);
	return r;
}

/* NOLINTBEGIN(misc-no-recursion): each embedded certificate is visited once */
static int
extend_path(struct search *search)
{
	int r = try_roots(search);

	for (int i = 0; i < sk_X509_num(search->embedded) && r == IDL_OK && search->progress != VALID; i++) {
		X509 *link = sk_X509_value(search->embedded, i);
		int issued;

		if (search->visited[i] || link == search->path[0])
			continue;
		if ((issued = check_issuer(search, link, false)) == IDL_ERR_MEMORY)
			return issued;
		if (issued != IDL_OK)
			continue;
		search->visited[i] = true;
		search->path[search->len++] = link;
		r = extend_path(search);
		search->len--;
	}
	return r;
}
/* NOLINTEND(misc-no-recursion) */

int
idl_check_signer(const struct idl_validation *validation, const struct idl_signed_data *data,
	const struct idl_span *country, struct idl_signer_status *status)
{
	struct search search = {.validation = validation,
		.budget.left = IDL_MAX_CHAIN_CHECKS,
		.embedded = data->certificates,
		.country = country,
		.path = {data->signer},
		.len = 1,
		.authorities = sk_X509_new_null(),
		.check = &status->chain};
	struct idl_buf issuer = {0};
	int r;

	idl_add_name(&issuer, X509_get_issuer_name(data->signer));
	if (validation->trust->certificates.count == 0)
		idl_check_set(&status->chain, IDL_SKIPPED, "no root is trusted; this licence needs %s",
			idl_buf_text(&issuer));
	else
		idl_check_set(&status->chain, IDL_FAILED, "the issuer %s is not among the trusted roots",
			idl_buf_text(&issuer));
	idl_check_set(&status->revocation, IDL_SKIPPED, "there is no chain to a trusted root");
	if (issuer.failed || search.authorities == NULL)
		r = IDL_ERR_MEMORY;
	else
		r = extend_path(&search);
	if (r == IDL_ERR_LIMIT) {
		idl_check_set_unsupported(&status->chain,
			"past the limit of %d trusted certificates of one name", IDL_MAX_SAME_NAME);
		r = IDL_OK;
	}
	/*
	 * If the budget ran out, even a valid path is not enough: a path that was not tried may have a
	 * revoked authority.
	 */
	if (search.budget.exceeded)
		idl_check_set_unsupported(&status->chain,
			"finding the signer's root is past the limit of %d signature checks",
			IDL_MAX_CHAIN_CHECKS);
	if (r == IDL_OK && sk_X509_num(search.authorities) > 0)
		r = idl_check_revocation(validation, data->signer, search.authorities, &status->revocation);
	status->chain.reaches_root = sk_X509_num(search.authorities) > 0;
	idl_certificates_free(search.authorities);
	idl_buf_free(&issuer);
	return r;
}
