/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/trust/crls.h"

#include "lds/signed_data.h"
#include "pki/certificate.h"
#include "pki/csca.h"
#include "pki/revocation.h"
#include "pki/signature.h"
#include "tools/trust/succession.h"

#define CLOCK_SKEW 300 /* seconds */

struct offer {
	struct idl_span der;
	X509_CRL *crl;
	X509 *root; /* whose key signed the CRL */
	bool root_revoked;
};

/*
 * Parses the CRL of this index in the store, if its issuer may be one of the roots. Its signature is
 * unchecked.
 */
static X509_CRL *
parse_candidate(const struct store *store, const STACK_OF(X509) * roots, size_t index)
{
	struct idl_span der = idl_buf_span(&store->trust.crls.items[index]);

	if (!idl_csca_may_own(roots, der))
		return NULL;
	return idl_crl_parse(&store->crypto, der);
}

/* This may cost a signature check for each of the roots, so it comes after every cheaper test. */
static bool
is_signed_by(const struct store *store, const STACK_OF(X509) * roots, const X509_CRL *crl, size_t index)
{
	struct idl_span der = idl_buf_span(&store->trust.crls.items[index]);

	return idl_csca_check_crl(&store->crypto, roots, crl, der) == IDL_OK;
}

bool
crls_is_signed_by(const struct store *store, const STACK_OF(X509) * roots, size_t index)
{
	X509_CRL *crl = parse_candidate(store, roots, index);
	bool is_signed = crl != NULL && is_signed_by(store, roots, crl, index);

	X509_CRL_free(crl);
	return is_signed;
}

X509_CRL *
crls_newest(const struct store *store, const STACK_OF(X509) * roots)
{
	X509_CRL *newest = NULL;

	for (size_t i = 0; i < store->trust.crls.count; i++) {
		X509_CRL *crl = parse_candidate(store, roots, i);
		bool is_newer = crl != NULL && (newest == NULL || succession_is_newer(crl, newest));

		if (is_newer && is_signed_by(store, roots, crl, i)) {
			X509_CRL_free(newest);
			newest = crl;
		} else {
			X509_CRL_free(crl);
		}
	}
	return newest;
}

static bool
has_expired(const X509_CRL *crl)
{
	const ASN1_TIME *next = X509_CRL_get0_nextUpdate(crl);

	return next != NULL && !idl_time_is_at_or_after(next, idl_instant_at(time(NULL) - CLOCK_SKEW));
}

/*
 * Finds the root that signed the offer by trying each key, since key identifiers are often missing or wrong.
 */
static int
find_root(const struct store *store, const STACK_OF(X509) * roots, struct offer *offer, struct idl_why *why)
{
	int r = idl_csca_check_crl(&store->crypto, roots, offer->crl, offer->der);

	if (r == IDL_ERR_NOT_FOUND)
		return idl_fail(why, r, "the CRL is another issuer's");
	if (r != IDL_OK && r != IDL_ERR_SIGNATURE)
		return idl_fail(why, r, "the CRL's signature cannot be checked: %s", idl_strerror(r));
	for (int i = 0; i < sk_X509_num(roots) && r == IDL_OK; i++) {
		offer->root = sk_X509_value(roots, i);
		if (idl_is_authority(offer->root, true) &&
			idl_check_crl(&store->crypto, offer->root, offer->crl, offer->der) == IDL_OK)
			return IDL_OK;
	}
	return idl_fail(why, IDL_ERR_SIGNATURE, "the CRL's signature is not that of a trusted root");
}

static int
check_date(const X509_CRL *crl, struct idl_why *why)
{
	if (!idl_time_is_at_or_before(X509_CRL_get0_lastUpdate(crl), idl_instant_at(time(NULL) + CLOCK_SKEW)))
		return idl_fail(why, IDL_ERR_FILE, "the CRL is dated in the future; is the clock right?");
	return IDL_OK;
}

static bool
is_revoked(const struct store *store, const STACK_OF(X509) * csca, const X509 *root)
{
	bool revoked = false;

	for (size_t i = 0; i < store->trust.crls.count && !revoked; i++) {
		X509_CRL *held = parse_candidate(store, csca, i);

		if (held != NULL && idl_crl_revokes_key(held, csca, root))
			revoked = is_signed_by(store, csca, held, i);
		X509_CRL_free(held);
	}
	return revoked;
}

static bool
revokes_another_root(const struct store *store, const STACK_OF(X509) * csca, X509_CRL *crl)
{
	for (int i = 0; i < sk_X509_num(csca); i++) {
		const X509 *root = sk_X509_value(csca, i);

		if (idl_crl_revokes_key(crl, csca, root) && !is_revoked(store, csca, root))
			return true;
	}
	return false;
}

/*
 * A revoked key's CRL is refused, unless it revokes a root that is still trusted. Otherwise a thief could
 * protect a stolen key by being the first to revoke the CSCA's other keys.
 */
static int
check_revocation(
	const struct store *store, struct offer *offer, struct crls_outcome *outcome, struct idl_why *why)
{
	static const char cause[] = "the CRL is signed by a root that is revoked";
	STACK_OF(X509) *csca = NULL;
	int r = store_csca(store, offer->root, &csca);

	if (r == IDL_OK && is_revoked(store, csca, offer->root)) {
		offer->root_revoked = true;
		if (revokes_another_root(store, csca, offer->crl))
			idl_fail(&outcome->flaw, IDL_ERR_POLICY, "%s, and revokes another", cause);
		else
			r = idl_fail(why, IDL_ERR_POLICY, "%s", cause);
	}
	idl_certificates_free(csca);
	return r;
}

/* The CRL of this index in the store, or NULL unless it has the key and the scope of the offer. */
static X509_CRL *
parse_predecessor(const struct store *store, const struct offer *offer, size_t index)
{
	struct idl_span der = idl_buf_span(&store->trust.crls.items[index]);
	X509_CRL *held;

	if (idl_index_entry_of(der).issuer != idl_index_entry_of(offer->der).issuer)
		return NULL;
	held = idl_crl_parse(&store->crypto, der);
	if (held != NULL && succession_same_scope(offer->crl, held) &&
		idl_check_crl(&store->crypto, offer->root, held, der) == IDL_OK)
		return held;
	X509_CRL_free(held);
	return NULL;
}

/*
 * An issuer may withdraw an entry, as when it lifts a hold. But a CRL that has expired, comes from a revoked
 * root or has a lower number replaces the held one only if it repeats all its entries. An expired CRL never
 * replaces a current one.
 */
static bool
may_replace(const struct offer *offer, X509_CRL *held)
{
	bool expired = has_expired(offer->crl);

	if (expired && !has_expired(held))
		return false;
	if (expired || offer->root_revoked || succession_has_lower_number(offer->crl, held))
		return succession_repeats(offer->crl, held);
	return true;
}

static int
find_files_to_replace(
	const struct store *store, const struct offer *offer, struct idl_list *files, struct idl_why *why)
{
	char day[IDL_DATE_LEN], held_day[IDL_DATE_LEN];
	int r = IDL_OK;

	for (size_t i = 0; i < store->trust.crls.count && r == IDL_OK; i++) {
		const struct idl_buf *file = &store->crl_files.items[i];
		X509_CRL *held = parse_predecessor(store, offer, i);

		if (held == NULL)
			continue;
		if (!succession_is_newer(offer->crl, held))
			r = idl_fail(why, IDL_ERR_FILE,
				"the CRL of %s is not newer than the one of %s that is held",
				idl_date_format(idl_day_of(X509_CRL_get0_lastUpdate(offer->crl)), day),
				idl_date_format(idl_day_of(X509_CRL_get0_lastUpdate(held)), held_day));
		else if (store_owns_crl_file(store, idl_buf_text(file)) && may_replace(offer, held))
			r = idl_list_add(files, idl_buf_span(file));
		X509_CRL_free(held);
	}
	return r;
}

/*
 * The old files are overwritten and never deleted, even if several then hold the same CRL. After a deletion,
 * a program that had just listed the folder would find neither the old CRL nor the new one.
 */
static int
write_offer(struct store *store, const struct offer *offer, struct idl_why *why)
{
	struct idl_list files = {0};
	struct idl_buf path = {0};
	int r = find_files_to_replace(store, offer, &files, why);

	if (r == IDL_OK && files.count == 0) {
		if ((r = store_new_crl_path(store, offer->der, &path, why)) == IDL_OK)
			r = idl_list_add(&files, idl_buf_span(&path));
	}
	for (size_t i = 0; i < files.count && r == IDL_OK; i++)
		r = store_write(store, idl_buf_text(&files.items[i]), offer->der, why);
	idl_list_free(&files);
	idl_buf_free(&path);
	return r;
}

static bool
is_held(const struct store *store, struct idl_span der)
{
	return idl_list_find(&store->trust.crls, der) < store->trust.crls.count;
}

static int
write_under_lock(struct store *store, struct offer *offer, struct crls_outcome *outcome, struct idl_why *why)
{
	int r;

	if ((r = store_make_folder(store, why)) != IDL_OK || (r = store_lock(store, why)) != IDL_OK ||
		(r = check_revocation(store, offer, outcome, why)) != IDL_OK)
		goto out;
	/* Another command may have stored the same CRL before this one got the lock. */
	if (!is_held(store, offer->der)) {
		r = write_offer(store, offer, why);
		outcome->stored = r == IDL_OK;
	}
out:
	store_unlock(store);
	return r;
}

int
crls_offer(struct store *store, const STACK_OF(X509) * roots, struct idl_span der,
	struct crls_outcome *outcome, struct idl_why *why)
{
	struct offer offer = {.der = der, .crl = idl_crl_parse(&store->crypto, der)};
	char day[IDL_DATE_LEN];
	int r;

	*outcome = (struct crls_outcome){0};
	if (offer.crl == NULL)
		return idl_fail(why, IDL_ERR_FILE, "the CRL is damaged");
	if (has_expired(offer.crl))
		idl_fail(&outcome->flaw, IDL_ERR_POLICY, "the CRL expired on %s",
			idl_date_format(idl_day_of(X509_CRL_get0_nextUpdate(offer.crl)), day));
	if ((r = find_root(store, roots, &offer, why)) != IDL_OK ||
		(r = check_date(offer.crl, why)) != IDL_OK)
		goto out;
	/*
	 * Taking the lock reads the whole store again. Most CRLs of an update are unchanged, and need no
	 * lock.
	 */
	if (is_held(store, der))
		r = check_revocation(store, &offer, outcome, why);
	else
		r = write_under_lock(store, &offer, outcome, why);
out:
	X509_CRL_free(offer.crl);
	return r;
}
