/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "protocols/cv_chain.h"

#include <string.h>

#include "lds/files.h"

struct search {
	const struct idl_crypto *crypto;
	const struct idl_list *certificates;
	const struct idl_trust_points *points;
	idl_date today; /* 0 to ignore expiry */
	struct idl_cv_chain *chain;
	bool visited[IDL_MAX_CV_CERTIFICATES]; /* so that certificates that sign each other make no loop */
	bool out_of_memory;
};

/* Parses a certificate. Returns false if it is for EAP and the chip has EACv1, or the reverse. */
static bool
certificate_at(const struct search *search, size_t i, struct idl_cvc *cvc)
{
	return idl_cvc_parse(idl_buf_span(&search->certificates->items[i]), cvc) &&
		cvc->eap == search->points->eap;
}

static bool
is_root(const struct idl_cvc *cvc)
{
	return idl_span_equal(cvc->holder, cvc->issuer);
}

/* A chip takes an expired link certificate, so that it can catch up after years in a drawer. */
static bool
has_expired(const struct idl_cvc *cvc, idl_date today)
{
	return cvc->role != IDL_ROLE_CVCA && cvc->last_day < today;
}

static bool
is_trusted(const struct idl_trust_points *points, struct idl_span name)
{
	for (size_t i = 0; i < points->count; i++)
		if (idl_span_equal(points->names[i], name))
			return true;
	return false;
}

static bool
has_signed(struct search *search, const struct idl_cvc *issuer, const struct idl_cvc *link)
{
	int r = idl_cvc_verify(search->crypto, issuer, link->body, link->signature);

	if (r == IDL_ERR_MEMORY)
		search->out_of_memory = true;
	return r == IDL_OK;
}

/*
 * Whether the certificate at this index can follow the link in a chain. A root is never sent, so it cannot.
 */
static bool
is_issuer_of(struct search *search, size_t i, const struct idl_cvc *link, struct idl_cvc *issuer)
{
	if (!certificate_at(search, i, issuer) || !idl_span_equal(issuer->holder, link->issuer))
		return false;
	if (issuer->role == IDL_ROLE_TERMINAL || is_root(issuer))
		return false;
	return has_signed(search, issuer, link);
}

/* Adds the link and all above it. Returns false, and adds nothing, if they lead to no trust point. */
/* NOLINTBEGIN(misc-no-recursion): a chain is short */
static bool
extend_chain(struct search *search, const struct idl_cvc *link)
{
	struct idl_cv_chain *chain = search->chain;
	struct idl_cvc issuer;

	if (chain->count == IDL_MAX_CV_CHAIN || has_expired(link, search->today))
		return false;
	chain->links[chain->count++] = *link;
	if (is_trusted(search->points, link->issuer))
		return true;
	for (size_t i = 0; i < search->certificates->count; i++) {
		if (search->visited[i] || !is_issuer_of(search, i, link, &issuer))
			continue;
		search->visited[i] = true;
		if (extend_chain(search, &issuer))
			return true;
	}
	/*
	 * If the trust points are unknown, any issuer may be one, except that in EACv1 no CVCA signs a
	 * terminal.
	 */
	if (search->points->count == 0 && (link->role != IDL_ROLE_TERMINAL || link->eap))
		return true;
	chain->count--;
	return false;
}
/* NOLINTEND(misc-no-recursion) */

static bool
build_from(struct search *search, const struct idl_cvc *terminal, idl_date today)
{
	memset(search->visited, 0, sizeof(search->visited));
	search->chain->count = 0;
	search->today = today;
	return extend_chain(search, terminal);
}

/*
 * A token need not reveal the public key, so the private key signs a message and the certificate verifies it.
 */
static int
certifies_key(const struct idl_crypto *crypto, const struct idl_credentials *credentials,
	const struct idl_cvc *cvc, struct idl_why *why)
{
	struct idl_span probe = idl_span_text("opensc-idl key check");
	struct idl_buf signature = {0};
	int r = idl_credentials_sign(crypto, credentials, cvc->scheme, probe, &signature, why);

	if (r == IDL_OK)
		r = idl_cvc_verify(crypto, cvc, probe, idl_buf_span(&signature));
	idl_buf_free(&signature);
	return r;
}

static void
explain_key_mismatch(int error, const struct idl_why *cause, struct idl_why *why)
{
	if (error == IDL_ERR_CREDENTIALS || error == IDL_ERR_POLICY)
		idl_fail(why, IDL_ERR_CREDENTIALS, "%s", idl_explain(cause, error));
	else
		idl_fail(
			why, IDL_ERR_CREDENTIALS, "the terminal key does not match any terminal certificate");
}

/* In EAP, a key that may sign further certificates can act as a terminal too. */
static bool
may_be_terminal(const struct idl_cvc *cvc)
{
	return cvc->eap ? !is_root(cvc) : cvc->role == IDL_ROLE_TERMINAL;
}

static void
explain_failure(struct search *search, const struct idl_cvc *terminal, idl_date today, struct idl_why *why)
{
	struct idl_cv_name holder = idl_cv_name(terminal->holder), name;
	char day[IDL_DATE_LEN];

	if (build_from(search, terminal, 0)) {
		const struct idl_cvc *link = search->chain->links;

		while (!has_expired(link, today) && link + 1 < search->chain->links + search->chain->count)
			link++;
		name = idl_cv_name(link->holder);
		idl_fail(why, IDL_ERR_CREDENTIALS, "the certificate of %s expired on %s", name.text,
			idl_date_format(link->last_day, day));
	} else if (search->points->count > 0) {
		name = idl_cv_name(search->points->names[0]);
		idl_fail(why, IDL_ERR_CREDENTIALS,
			"no chain of certificates leads from %s to the chip's trust point %s", holder.text,
			name.text);
	} else {
		name = idl_cv_name(terminal->issuer);
		idl_fail(why, IDL_ERR_CREDENTIALS, "the certificate of %s, which issued %s, is missing",
			name.text, holder.text);
	}
}

/* Sets the first link to present, and the rights. The root is not sent, but its rights count too. */
static void
finish_chain(struct search *search)
{
	struct idl_cv_chain *chain = search->chain;
	const struct idl_cvc *top = &chain->links[chain->count - 1];
	bool anchored = search->points->count > 0;
	struct idl_cvc root;

	/* If the trust points are unknown, the first try starts at the certificate above the terminal's. */
	chain->first = anchored ? chain->count - 1 : IDL_MIN(chain->count - 1, 1);
	chain->by_older_root = anchored && !idl_span_equal(top->issuer, search->points->names[0]);
	chain->rights = top->rights;
	for (size_t i = 0; i < chain->count; i++)
		chain->rights &= chain->links[i].rights;
	for (size_t i = 0; i < search->certificates->count; i++)
		if (certificate_at(search, i, &root) && idl_span_equal(root.holder, top->issuer) &&
			has_signed(search, &root, top))
			chain->rights &= root.rights;
}

int
idl_cv_chain_build(const struct idl_crypto *crypto, const struct idl_credentials *credentials,
	const struct idl_trust_points *points, idl_date today, struct idl_cv_chain *chain,
	struct idl_why *why)
{
	struct search search = {.crypto = crypto,
		.certificates = &credentials->certificates,
		.points = points,
		.chain = chain};
	bool key_is_certified = false;
	struct idl_cvc terminal;

	idl_fail(why, IDL_ERR_CREDENTIALS, "none of the CV certificates is a terminal's for %s",
		points->eap ? "EAP" : "EACv1");
	for (size_t i = 0; i < credentials->certificates.count; i++) {
		struct idl_why cause = {0};
		int r;

		if (!certificate_at(&search, i, &terminal) || !may_be_terminal(&terminal))
			continue;
		if ((r = certifies_key(crypto, credentials, &terminal, &cause)) == IDL_ERR_MEMORY)
			return r;
		if (r != IDL_OK) {
			if (!key_is_certified)
				explain_key_mismatch(r, &cause, why);
			continue;
		}
		key_is_certified = true;
		if (build_from(&search, &terminal, today)) {
			finish_chain(&search);
			return IDL_OK;
		}
		explain_failure(&search, &terminal, today, why);
	}
	return search.out_of_memory ? IDL_ERR_MEMORY : IDL_ERR_CREDENTIALS;
}

unsigned int
idl_cv_chain_groups(const struct idl_cv_chain *chain)
{
	unsigned int unprotected = IDL_ALL_GROUPS & ~(IDL_BIT(IDL_DG7) | IDL_BIT(IDL_DG8));

	/* The lowest bit of the rights stands for DG1 in EAP, and for DG7 in EACv1. */
	if (chain->links[0].eap)
		return (chain->rights << IDL_DG1) & IDL_ALL_GROUPS;
	return unprotected | ((chain->rights << IDL_DG7) & IDL_ALL_GROUPS);
}
