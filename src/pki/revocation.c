/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pki/revocation.h"

#include <openssl/x509v3.h>

#include "base/limits.h"
#include "pki/certificate.h"
#include "pki/csca.h"

/*
 * What the CRLs say of a signer. Where a CSCA has several CRLs, the status that comes last here is the
 * result.
 */
enum status {
	NO_CRL,
	UNREADABLE,
	BAD_SIGNATURE,
	UNCHECKED,
	PARTIAL,
	FUTURE,
	OUTDATED,
	NOT_LISTED,
	TOO_MANY_ROOTS,
	TOO_MANY_CHECKS,
	AUTHORITY_REVOKED,
	SIGNER_REVOKED,
};

static const struct {
	enum idl_result result;
	const char *finding, *reason;
} outcomes[] = {
	[NO_CRL] = {IDL_SKIPPED, NULL, "no CRL of this issuer is configured"},
	[UNREADABLE] = {IDL_SKIPPED, "crl_damaged", "the issuer's CRL is damaged"},
	[BAD_SIGNATURE] = {IDL_SKIPPED, "crl_signature", "the signature of the issuer's CRL does not verify"},
	[UNCHECKED] = {IDL_SKIPPED, "crl_signature", "the algorithm of the issuer's CRL cannot be run here"},
	[PARTIAL] = {IDL_SKIPPED, "crl_partial", "the issuer's CRL is a delta or has a limited scope"},
	[FUTURE] = {IDL_SKIPPED, "crl_future", "the issuer's CRL is not yet valid"},
	[OUTDATED] = {IDL_SKIPPED, NULL, "the issuer's CRL is out of date"},
	[NOT_LISTED] = {IDL_PASSED, NULL, "the issuer's CRL does not list the signer"},
	[TOO_MANY_ROOTS] = {IDL_SKIPPED, NULL, "the issuer has too many roots to find all of its CRLs"},
	[TOO_MANY_CHECKS] = {IDL_SKIPPED, NULL,
		"checking the issuer's CRLs is past the limit on signature checks"},
	[AUTHORITY_REVOKED] = {IDL_FAILED, NULL,
		"the issuer has revoked a certificate in the signer's chain"},
	[SIGNER_REVOKED] = {IDL_FAILED, NULL, "the issuer has revoked the signer's certificate"},
};

struct lookup {
	const struct idl_validation *validation;
	struct idl_crypto crypto; /* under the lookup's budget */
	X509 *signer;
	const STACK_OF(X509) * authorities;
	STACK_OF(X509) * csca; /* the authorities, and all other roots of their CSCA */
	enum status status;
};

static void
record_status(struct lookup *lookup, enum status status)
{
	if (outcomes[status].finding != NULL)
		idl_findings_add(lookup->validation->findings, outcomes[status].finding, "%s",
			outcomes[status].reason);
	if (status > lookup->status)
		lookup->status = status;
}

long
idl_crl_entry_reason(const X509_REVOKED *entry)
{
	ASN1_ENUMERATED *code = X509_REVOKED_get_ext_d2i(entry, NID_crl_reason, NULL, NULL);
	long reason = ASN1_ENUMERATED_get(code);

	ASN1_ENUMERATED_free(code);
	return reason > 0 ? reason : CRL_REASON_UNSPECIFIED;
}

/*
 * Returns the reason for which a certificate is listed, or CRL_REASON_NONE if it is not. The first lookup
 * finds an entry whose certificateIssuer is the certificate's issuer. The second finds an entry of the CRL's
 * own issuer, which applies to the whole CSCA under any of its names.
 */
static long
revocation_reason(X509_CRL *crl, X509 *certificate)
{
	X509_REVOKED *entry;

	if (X509_CRL_get0_by_cert(crl, &entry, certificate) != 1 &&
		X509_CRL_get0_by_serial(crl, &entry, X509_get0_serialNumber(certificate)) != 1)
		return CRL_REASON_NONE;
	return idl_crl_entry_reason(entry);
}

/*
 * A key may have several certificates. Revoking one of them revokes the key, unless the reason is
 * "superseded" and the key has another certificate that is not listed.
 */
bool
idl_crl_revokes_key(X509_CRL *crl, const STACK_OF(X509) * authorities, const X509 *authority)
{
	bool superseded = false, unlisted = false;

	for (int i = 0; i < sk_X509_num(authorities); i++) {
		X509 *other = sk_X509_value(authorities, i);
		long reason;

		if (other != authority &&
			EVP_PKEY_eq(X509_get0_pubkey(other), X509_get0_pubkey(authority)) != 1)
			continue;
		if ((reason = revocation_reason(crl, other)) == CRL_REASON_NONE)
			unlisted = true;
		else if (reason == CRL_REASON_SUPERSEDED)
			superseded = true;
		else
			return true;
	}
	return superseded && !unlisted;
}

static bool
lists_authority(const struct lookup *lookup, X509_CRL *crl)
{
	for (int i = 0; i < sk_X509_num(lookup->authorities); i++) {
		X509 *authority = sk_X509_value(lookup->authorities, i);

		if (revocation_reason(crl, authority) != CRL_REASON_NONE &&
			idl_crl_revokes_key(crl, lookup->authorities, authority))
			return true;
	}
	return false;
}

bool
idl_crl_extension_limits_scope(X509_EXTENSION *extension)
{
	int nid = OBJ_obj2nid(X509_EXTENSION_get_object(extension));

	if (nid == NID_delta_crl || nid == NID_issuing_distribution_point)
		return true;
	return X509_EXTENSION_get_critical(extension) == 1 && nid != NID_authority_key_identifier &&
		nid != NID_crl_number && nid != NID_issuer_alt_name;
}

/*
 * Whether an entry makes it unsafe to conclude that the signer is not listed. A certificateIssuer also
 * applies to the entries after it, and may name the signer's issuer in a form that does not match. An unknown
 * critical extension may change the meaning of other entries in the same way.
 */
static bool
may_hide_entries(const X509_REVOKED *entry)
{
	for (int i = 0; i < X509_REVOKED_get_ext_count(entry); i++) {
		X509_EXTENSION *extension = X509_REVOKED_get_ext(entry, i);
		int nid = OBJ_obj2nid(X509_EXTENSION_get_object(extension));

		if (nid == NID_certificate_issuer)
			return true;
		if (X509_EXTENSION_get_critical(extension) == 1 && nid != NID_crl_reason &&
			nid != NID_invalidity_date)
			return true;
	}
	return false;
}

static bool
is_partial(X509_CRL *crl)
{
	const STACK_OF(X509_REVOKED) *entries = X509_CRL_get_REVOKED(crl);

	for (int i = 0; i < X509_CRL_get_ext_count(crl); i++)
		if (idl_crl_extension_limits_scope(X509_CRL_get_ext(crl, i)))
			return true;
	for (int i = 0; i < sk_X509_REVOKED_num(entries); i++)
		if (may_hide_entries(sk_X509_REVOKED_value(entries, i)))
			return true;
	return false;
}

/*
 * A certificate that any CRL of the CSCA lists is revoked, whatever the dates and the scope of that CRL. Only
 * a CRL that is complete and current can show that a certificate is not revoked.
 */
static enum status
read_status(const struct lookup *lookup, X509_CRL *crl)
{
	const ASN1_TIME *next = X509_CRL_get0_nextUpdate(crl);
	struct idl_period at = lookup->validation->at;

	if (revocation_reason(crl, lookup->signer) != CRL_REASON_NONE)
		return SIGNER_REVOKED;
	if (lists_authority(lookup, crl))
		return AUTHORITY_REVOKED;
	if (is_partial(crl))
		return PARTIAL;
	if (!idl_time_is_at_or_before(X509_CRL_get0_lastUpdate(crl), at.last))
		return FUTURE;
	if (next != NULL && !idl_time_is_at_or_after(next, at.first))
		return OUTDATED;
	return NOT_LISTED;
}

static enum status
status_of_error(int error)
{
	switch (error) {
	case IDL_ERR_MALFORMED:
		return UNREADABLE;
	case IDL_ERR_SIGNATURE:
		return BAD_SIGNATURE;
	default:
		return UNCHECKED;
	}
}

static int
check_crl(struct lookup *lookup, struct idl_span der)
{
	const struct idl_crypto *crypto = &lookup->crypto;
	X509_CRL *crl = idl_crl_parse(crypto, der);
	int r = crl != NULL ? idl_csca_check_crl(crypto, lookup->csca, crl, der) : IDL_ERR_MALFORMED;

	if (r == IDL_OK)
		record_status(lookup, read_status(lookup, crl));
	else if (r != IDL_ERR_NOT_FOUND && !crypto->budget->exceeded)
		record_status(lookup, status_of_error(r));
	X509_CRL_free(crl);
	return r == IDL_ERR_MEMORY ? r : IDL_OK;
}

int
idl_check_revocation(const struct idl_validation *validation, X509 *signer,
	const STACK_OF(X509) * authorities, struct idl_check *check)
{
	struct idl_budget budget = {.left = IDL_MAX_REVOCATION_CHECKS};
	struct lookup lookup = {.validation = validation,
		.crypto = idl_crypto_with_budget(validation->crypto, &budget),
		.signer = signer,
		.authorities = authorities,
		.csca = sk_X509_new_null(),
		.status = NO_CRL};
	const struct idl_list *crls = &validation->trust->crls;
	int r = lookup.csca != NULL ? IDL_OK : IDL_ERR_MEMORY;

	for (int i = 0; i < sk_X509_num(authorities) && r == IDL_OK; i++)
		r = idl_certificates_add(lookup.csca, sk_X509_value(authorities, i));
	if (r == IDL_OK && crls->count > 0)
		r = idl_complete_csca(&lookup.crypto, validation->trust, lookup.csca);
	if (r == IDL_ERR_LIMIT) {
		record_status(&lookup, TOO_MANY_ROOTS);
		r = IDL_OK;
	}
	for (size_t i = 0; i < crls->count && r == IDL_OK && !budget.exceeded; i++)
		if (idl_csca_may_own(lookup.csca, idl_buf_span(&crls->items[i])))
			r = check_crl(&lookup, idl_buf_span(&crls->items[i]));
	if (budget.exceeded)
		record_status(&lookup, TOO_MANY_CHECKS);
	/* This finding depends on the final status, because an old CRL beside a current one deserves none. */
	if (lookup.status == OUTDATED)
		idl_findings_add(validation->findings, "crl_outdated", "%s", outcomes[OUTDATED].reason);
	idl_check_set(check, outcomes[lookup.status].result, "%s", outcomes[lookup.status].reason);
	check->unsupported = lookup.status == TOO_MANY_CHECKS;
	idl_certificates_free(lookup.csca);
	return r;
}
