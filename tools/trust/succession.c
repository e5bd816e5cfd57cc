/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/trust/succession.h"

#include <openssl/x509v3.h>

#include "pki/revocation.h"

static bool
has_extension(const X509_CRL *crl, X509_EXTENSION *wanted)
{
	X509_EXTENSION *found =
		X509_CRL_get_ext(crl, X509_CRL_get_ext_by_OBJ(crl, X509_EXTENSION_get_object(wanted), -1));

	return found != NULL &&
		ASN1_OCTET_STRING_cmp(X509_EXTENSION_get_data(found), X509_EXTENSION_get_data(wanted)) == 0;
}

/* A delta CRL's base is part of its scope, since one with a later base leaves out what that base lists. */
static bool
has_scope_extensions_of(const X509_CRL *crl, const X509_CRL *other)
{
	for (int i = 0; i < X509_CRL_get_ext_count(other); i++) {
		X509_EXTENSION *extension = X509_CRL_get_ext(other, i);

		if (idl_crl_extension_limits_scope(extension) && !has_extension(crl, extension))
			return false;
	}
	return true;
}

bool
succession_same_scope(const X509_CRL *crl, const X509_CRL *other)
{
	return X509_NAME_cmp(X509_CRL_get_issuer(crl), X509_CRL_get_issuer(other)) == 0 &&
		has_scope_extensions_of(crl, other) && has_scope_extensions_of(other, crl);
}

/* Compares the CRL numbers as strcmp() would. The result is 0 if either CRL has no number. */
static int
compare_numbers(const X509_CRL *crl, const X509_CRL *other)
{
	ASN1_INTEGER *number = X509_CRL_get_ext_d2i(crl, NID_crl_number, NULL, NULL);
	ASN1_INTEGER *other_number = X509_CRL_get_ext_d2i(other, NID_crl_number, NULL, NULL);
	int order = 0;

	if (number != NULL && other_number != NULL)
		order = ASN1_INTEGER_cmp(number, other_number);
	ASN1_INTEGER_free(number);
	ASN1_INTEGER_free(other_number);
	return order;
}

bool
succession_is_newer(const X509_CRL *crl, const X509_CRL *other)
{
	int order = ASN1_TIME_compare(X509_CRL_get0_lastUpdate(crl), X509_CRL_get0_lastUpdate(other));

	if (order == 0)
		order = compare_numbers(crl, other);
	return order > 0;
}

bool
succession_has_lower_number(const X509_CRL *crl, const X509_CRL *other)
{
	return compare_numbers(crl, other) < 0;
}

bool
succession_repeats(X509_CRL *crl, X509_CRL *other)
{
	const STACK_OF(X509_REVOKED) *entries = X509_CRL_get_REVOKED(other);

	for (int i = 0; i < sk_X509_REVOKED_num(entries); i++) {
		const X509_REVOKED *entry = sk_X509_REVOKED_value(entries, i);
		X509_REVOKED *repeated;

		if (X509_CRL_get0_by_serial(crl, &repeated, X509_REVOKED_get0_serialNumber(entry)) == 0 ||
			idl_crl_entry_reason(repeated) != idl_crl_entry_reason(entry))
			return false;
	}
	return true;
}
