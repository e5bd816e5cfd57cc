/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pki/csca.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "lds/country.h"
#include "pki/certificate.h"
#include "pki/signature.h"

/* A root that is known to belong to the CSCA. */
struct member {
	const X509 *certificate;
	idl_name_hash subject, issuer;
	struct idl_list addresses;
};

/*
 * A trusted certificate is parsed at most once. It then stays in "waiting" until it is found to be related to
 * a member.
 */
struct search {
	struct member member;
	bool *parsed; /* for each trusted certificate */
	STACK_OF(X509) * waiting;
};

/* A quick test on the DER and the index, so that most of the trust store need not be parsed. */
static bool
may_be_related(const struct member *member, struct idl_span der, const struct idl_index_entry *index_entry)
{
	for (size_t i = 0; i < member->addresses.count; i++)
		if (memmem(der.data, der.len, member->addresses.items[i].data,
			    member->addresses.items[i].len) != NULL)
			return true;
	return index_entry->subject == member->subject || index_entry->subject == member->issuer ||
		index_entry->issuer == member->subject;
}

static bool
is_new_candidate(void *arg, struct idl_span der, size_t index, const struct idl_index_entry *index_entry)
{
	const struct search *search = arg;

	if (search->parsed[index] || !may_be_related(&search->member, der, index_entry))
		return false;
	search->parsed[index] = true;
	return true;
}

/* Whether a result ends a search. After any other, the next possibility is tried. */
static bool
is_final(int error)
{
	return error == IDL_OK || error == IDL_ERR_MEMORY;
}

/* This function and the next two return IDL_OK if the certificates are related. */
static int
check_issued(const struct idl_crypto *crypto, const X509 *issuer, const X509 *link)
{
	enum idl_hash hash;

	if (X509_NAME_cmp(X509_get_subject_name(issuer), X509_get_issuer_name(link)) != 0)
		return IDL_ERR_NOT_FOUND;
	return idl_check_certificate(crypto, issuer, link, &hash);
}

/*
 * Both must be of one state. Otherwise a root could name another state's CRL address, and revoke that state's
 * signers.
 */
static int
check_shared_address(const struct member *member, const X509 *other)
{
	size_t state = idl_country_index(idl_country_of(member->certificate));
	struct idl_list addresses = {0};
	bool shared = false;
	int r;

	if (idl_country_index(idl_country_of(other)) != state)
		return IDL_ERR_NOT_FOUND;
	r = idl_crl_addresses(other, &addresses);
	for (size_t i = 0; i < addresses.count; i++)
		if (idl_list_find(&member->addresses, idl_buf_span(&addresses.items[i])) <
			member->addresses.count)
			shared = true;
	idl_list_free(&addresses);
	if (r != IDL_OK)
		return r;
	return shared ? IDL_OK : IDL_ERR_NOT_FOUND;
}

static int
check_related(const struct idl_crypto *crypto, const struct member *member, const X509 *other)
{
	int r;

	if (!idl_is_authority(other, true))
		return IDL_ERR_NOT_FOUND;
	if (idl_names_equal_but_serial(
		    X509_get_subject_name(member->certificate), X509_get_subject_name(other)))
		return IDL_OK;
	r = check_shared_address(member, other);
	if (!is_final(r))
		r = check_issued(crypto, member->certificate, other);
	if (!is_final(r))
		r = check_issued(crypto, other, member->certificate);
	return r;
}

/*
 * Moves the certificates that are related to search->member into roots. After IDL_ERR_LIMIT, it still does so
 * for those that were found.
 */
static int
add_related(const struct idl_crypto *crypto, const struct idl_trust *trust, struct search *search,
	STACK_OF(X509) * roots)
{
	STACK_OF(X509) *found = NULL;
	int r = idl_trust_select(crypto, trust, is_new_candidate, search, &found);

	for (int i = 0; i < sk_X509_num(found) && r != IDL_ERR_MEMORY; i++)
		if (idl_certificates_add(search->waiting, sk_X509_value(found, i)) != IDL_OK)
			r = IDL_ERR_MEMORY;
	idl_certificates_free(found);
	for (int i = sk_X509_num(search->waiting) - 1; i >= 0 && r != IDL_ERR_MEMORY; i--) {
		X509 *candidate = sk_X509_value(search->waiting, i);
		int related = check_related(crypto, &search->member, candidate);

		if (related == IDL_OK) {
			related = idl_certificates_add(roots, candidate);
			X509_free(sk_X509_delete(search->waiting, i));
		}
		if (related == IDL_ERR_MEMORY)
			r = related;
	}
	return r;
}

int
idl_complete_csca(const struct idl_crypto *crypto, const struct idl_trust *trust, STACK_OF(X509) * roots)
{
	struct search search = {
		.parsed = calloc(trust->certificates.count + 1, sizeof(bool)), .waiting = sk_X509_new_null()};
	int r = search.parsed != NULL && search.waiting != NULL ? IDL_OK : IDL_ERR_MEMORY;

	/* The list grows during the loop, and each new root takes its turn as the member. */
	for (int i = 0; i < sk_X509_num(roots) && r == IDL_OK; i++) {
		const X509 *root = sk_X509_value(roots, i);

		if (i >= IDL_MAX_SAME_NAME) {
			r = IDL_ERR_LIMIT;
			break;
		}
		search.member = (struct member){.certificate = root,
			.subject = idl_name_hash_of(X509_get_subject_name(root)),
			.issuer = idl_name_hash_of(X509_get_issuer_name(root))};
		if ((r = idl_crl_addresses(root, &search.member.addresses)) == IDL_OK)
			r = add_related(crypto, trust, &search, roots);
		idl_list_free(&search.member.addresses);
	}
	idl_certificates_free(search.waiting);
	free(search.parsed);
	return r;
}

bool
idl_csca_may_own(const STACK_OF(X509) * roots, struct idl_span crl)
{
	idl_name_hash issuer = idl_index_entry_of(crl).issuer;

	for (int i = 0; i < sk_X509_num(roots); i++)
		if (idl_name_hash_of(X509_get_subject_name(sk_X509_value(roots, i))) == issuer)
			return true;
	return false;
}

int
idl_csca_check_crl(const struct idl_crypto *crypto, const STACK_OF(X509) * roots, const X509_CRL *crl,
	struct idl_span der)
{
	int outcome = IDL_ERR_NOT_FOUND;

	for (int i = 0; i < sk_X509_num(roots); i++) {
		const X509 *root = sk_X509_value(roots, i);
		int r;

		if (!idl_names_equal_but_serial(X509_get_subject_name(root), X509_CRL_get_issuer(crl)))
			continue;
		r = idl_check_crl(crypto, root, crl, der);
		if (is_final(r))
			return r;
		if (outcome != IDL_ERR_SIGNATURE)
			outcome = r;
	}
	return outcome;
}
