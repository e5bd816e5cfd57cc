/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pki/revocation.h"

#include "lds/signed_data.h"

/* In rising order of weight, where an issuer has several CRLs. */
enum finding {
	NO_CRL,
	UNREADABLE,
	BAD_SIGNATURE,
	OUTDATED,
	NOT_LISTED,
	REVOKED,
};

/* After a key change, the newest key of a CSCA signs the CRL for all of its keys. */
static bool
is_signed_by_issuer(
	const struct idl_crypto *crypto, const struct idl_trust *trust, X509 *issuer, X509_CRL *crl)
{
	bool verified = X509_CRL_verify(crl, X509_get0_pubkey(issuer)) == 1;

	for (size_t i = 0; i < trust->certificates.count && !verified; i++) {
		struct idl_span der = idl_buf_span(&trust->certificates.items[i]);
		X509 *sibling = idl_trust_is_named(der, X509_CRL_get_issuer(crl))
			? idl_certificate_parse(crypto, der)
			: NULL;

		verified = sibling != NULL && X509_get0_pubkey(sibling) != NULL &&
			X509_CRL_verify(crl, X509_get0_pubkey(sibling)) == 1;
		X509_free(sibling);
	}
	return verified;
}

static enum finding
consult(const struct idl_crypto *crypto, const struct idl_trust *trust, struct idl_span der,
	X509 *certificate, X509 *issuer, struct idl_period at)
{
	X509_CRL *crl = X509_CRL_new_ex(crypto->lib, NULL);
	enum finding finding = NOT_LISTED;
	X509_REVOKED *entry;

	if (crl == NULL || d2i_X509_CRL(&crl, &der.data, (long)der.len) == NULL)
		finding = UNREADABLE;
	else if (!is_signed_by_issuer(crypto, trust, issuer, crl))
		finding = BAD_SIGNATURE;
	else if (X509_CRL_get0_by_cert(crl, &entry, certificate) == 1)
		finding = REVOKED;
	else if (X509_CRL_get0_nextUpdate(crl) != NULL &&
		ASN1_TIME_cmp_time_t(X509_CRL_get0_nextUpdate(crl), at.first) < 0)
		finding = OUTDATED;
	X509_CRL_free(crl);
	return finding;
}

static enum finding
look_up(const struct idl_crypto *crypto, const struct idl_trust *trust, X509 *certificate, X509 *issuer,
	struct idl_period at)
{
	enum finding weightiest = NO_CRL, finding;

	for (size_t i = 0; i < trust->crls.count; i++) {
		struct idl_span der = idl_buf_span(&trust->crls.items[i]);

		if (idl_trust_is_named(der, X509_get_issuer_name(certificate)) &&
			(finding = consult(crypto, trust, der, certificate, issuer, at)) > weightiest)
			weightiest = finding;
	}
	return weightiest;
}

void
idl_check_revocation(const struct idl_crypto *crypto, const struct idl_trust *trust, STACK_OF(X509) * chain,
	struct idl_period at, struct idl_check *check)
{
	static const struct {
		enum idl_result result;
		const char *reason;
	} outcomes[] = {
		[NO_CRL] = {IDL_SKIPPED, "no CRL of this issuer is configured"},
		[UNREADABLE] = {IDL_SKIPPED, "the issuer's CRL is damaged"},
		[BAD_SIGNATURE] = {IDL_SKIPPED, "the signature of the issuer's CRL does not verify"},
		[OUTDATED] = {IDL_SKIPPED, "the issuer's CRL is out of date"},
		[NOT_LISTED] = {IDL_PASSED, "the issuer's CRL does not list the signer"},
		[REVOKED] = {IDL_FAILED, "the issuer has revoked a certificate in the signer's chain"},
	};
	enum finding finding = NO_CRL;

	for (int i = 0; i + 1 < sk_X509_num(chain); i++) {
		enum finding own =
			look_up(crypto, trust, sk_X509_value(chain, i), sk_X509_value(chain, i + 1), at);

		if (i == 0 || own == REVOKED)
			finding = own;
	}
	idl_check_set(check, outcomes[finding].result, "%s", outcomes[finding].reason);
}
