/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pki/certificate.h"

#include <openssl/x509v3.h>

#include "base/limits.h"
#include "lds/oids.h"

/* The choice fullName of a DistributionPointName. */
#define POINT_FULL_NAME 0

/* Bits of the key usage. */
enum {
	USAGE_SIGNATURE = 0,
	USAGE_NON_REPUDIATION = 1,
	USAGE_CERTIFICATES = 5,
};

static bool
has_extension(const X509 *certificate, int nid)
{
	return X509_get_ext_by_NID(certificate, nid, -1) >= 0;
}

/*
 * A certificate without a key usage allows everything. One whose key usage cannot be read, or is there twice,
 * allows nothing.
 */
static bool
allows_usage(const X509 *certificate, int use)
{
	ASN1_BIT_STRING *usage = X509_get_ext_d2i(certificate, NID_key_usage, NULL, NULL);
	bool allowed = ASN1_BIT_STRING_get_bit(usage, use) == 1;

	ASN1_BIT_STRING_free(usage);
	return allowed || !has_extension(certificate, NID_key_usage);
}

static bool
is_self_issued_v1(const X509 *certificate)
{
	return X509_get_version(certificate) == X509_VERSION_1 &&
		X509_NAME_cmp(X509_get_subject_name(certificate), X509_get_issuer_name(certificate)) == 0;
}

bool
idl_is_authority(const X509 *certificate, bool as_root)
{
	BASIC_CONSTRAINTS *constraints = X509_get_ext_d2i(certificate, NID_basic_constraints, NULL, NULL);
	bool authority = constraints != NULL && constraints->ca != 0;

	BASIC_CONSTRAINTS_free(constraints);
	if (as_root && !has_extension(certificate, NID_basic_constraints))
		authority = has_extension(certificate, NID_key_usage) || is_self_issued_v1(certificate);
	return authority && allows_usage(certificate, USAGE_CERTIFICATES);
}

long
idl_path_limit(const X509 *certificate)
{
	BASIC_CONSTRAINTS *constraints = X509_get_ext_d2i(certificate, NID_basic_constraints, NULL, NULL);
	long limit = -1;

	if (constraints != NULL && constraints->pathlen != NULL)
		limit = ASN1_INTEGER_get(constraints->pathlen);
	BASIC_CONSTRAINTS_free(constraints);
	return limit;
}

static bool
has_type(X509_EXTENSION *extension, struct idl_span oid)
{
	return idl_span_equal(idl_oid_span(X509_EXTENSION_get_object(extension)), oid);
}

bool
idl_is_link(const X509 *certificate)
{
	for (int i = 0; i < X509_get_ext_count(certificate); i++)
		if (has_type(X509_get_ext(certificate, i), IDL_BYTES(IDL_OID_NAME_CHANGE)))
			return true;
	return idl_names_equal_but_serial(
		X509_get_subject_name(certificate), X509_get_issuer_name(certificate));
}

/*
 * Whether a certificate is usable with this extension marked critical. The harmless ones restrict nothing
 * that the checks here depend on. ICAO's profile does not make them critical.
 */
static bool
is_understood(X509_EXTENSION *extension)
{
	static const int harmless[] = {NID_subject_key_identifier, NID_authority_key_identifier,
		NID_issuer_alt_name, NID_private_key_usage_period};

	for (size_t i = 0; i < IDL_COUNT(harmless); i++)
		if (has_type(extension, idl_oid_of(harmless[i])))
			return true;
	return X509_supported_extension(extension) == 1 ||
		has_type(extension, IDL_BYTES(IDL_OID_NAME_CHANGE)) ||
		has_type(extension, IDL_BYTES(IDL_OID_DOCUMENT_TYPES));
}

const char *
idl_certificate_flaw(const X509 *certificate)
{
	const EVP_PKEY *key = X509_get0_pubkey(certificate);
	int min_bits = EVP_PKEY_is_a(key, "EC") ? IDL_MIN_CURVE_BITS : IDL_MIN_MODULUS_BITS;

	if (EVP_PKEY_get_bits(key) < min_bits)
		return "has a key that is too short";
	for (int i = 0; i < X509_get_ext_count(certificate); i++) {
		X509_EXTENSION *extension = X509_get_ext(certificate, i);

		if (X509_EXTENSION_get_critical(extension) == 1 && !is_understood(extension))
			return "has a critical extension that is not known";
	}
	return NULL;
}

static bool
is_for_licences(const X509 *certificate)
{
	EXTENDED_KEY_USAGE *purposes = X509_get_ext_d2i(certificate, NID_ext_key_usage, NULL, NULL);
	bool fits = !has_extension(certificate, NID_ext_key_usage);

	for (int i = 0; i < sk_ASN1_OBJECT_num(purposes); i++) {
		struct idl_span purpose = idl_oid_span(sk_ASN1_OBJECT_value(purposes, i));

		if (idl_span_equal(purpose, idl_oid_of(NID_anyExtendedKeyUsage)) ||
			idl_span_starts(purpose, IDL_BYTES(IDL_OID_ISO18013)))
			fits = true;
	}
	EXTENDED_KEY_USAGE_free(purposes);
	return fits;
}

const char *
idl_signer_flaw(const X509 *certificate)
{
	if (!allows_usage(certificate, USAGE_SIGNATURE) && !allows_usage(certificate, USAGE_NON_REPUDIATION))
		return "does not allow signatures";
	if (!is_for_licences(certificate))
		return "is for another purpose, by its extended key usage";
	return NULL;
}

struct idl_span
idl_country_of(const X509 *certificate)
{
	const X509_NAME *name = X509_get_subject_name(certificate);
	int at = X509_NAME_get_index_by_NID(name, NID_countryName, -1);

	if (at < 0)
		return IDL_EMPTY;
	return idl_string_span(X509_NAME_ENTRY_get_data(X509_NAME_get_entry(name, at)));
}

static X509_NAME *
without_serial_number(const X509_NAME *name)
{
	X509_NAME *copy = X509_NAME_dup(name);
	int at;

	while ((at = X509_NAME_get_index_by_NID(copy, NID_serialNumber, -1)) >= 0)
		X509_NAME_ENTRY_free(X509_NAME_delete_entry(copy, at));
	return copy;
}

bool
idl_names_equal_but_serial(const X509_NAME *a, const X509_NAME *b)
{
	X509_NAME *first = without_serial_number(a), *second = without_serial_number(b);
	bool equal = first != NULL && X509_NAME_cmp(first, second) == 0;

	X509_NAME_free(first);
	X509_NAME_free(second);
	return equal;
}

static int
add_uris(const GENERAL_NAMES *names, struct idl_list *addresses)
{
	int r = IDL_OK;

	for (int i = 0; i < sk_GENERAL_NAME_num(names) && r == IDL_OK; i++) {
		const GENERAL_NAME *name = sk_GENERAL_NAME_value(names, i);

		if (name->type == GEN_URI && ASN1_STRING_length(name->d.uniformResourceIdentifier) > 0)
			r = idl_list_add(addresses, idl_string_span(name->d.uniformResourceIdentifier));
	}
	return r;
}

int
idl_crl_addresses(const X509 *certificate, struct idl_list *addresses)
{
	CRL_DIST_POINTS *points = X509_get_ext_d2i(certificate, NID_crl_distribution_points, NULL, NULL);
	int r = IDL_OK;

	for (int i = 0; i < sk_DIST_POINT_num(points) && r == IDL_OK; i++) {
		const DIST_POINT_NAME *point = sk_DIST_POINT_value(points, i)->distpoint;

		if (point != NULL && point->type == POINT_FULL_NAME)
			r = add_uris(point->name.fullname, addresses);
	}
	CRL_DIST_POINTS_free(points);
	return r;
}

idl_date
idl_day_of(const ASN1_TIME *time)
{
	struct tm tm = {0};

	return ASN1_TIME_to_tm(time, &tm) == 1 ? idl_instant_day(idl_instant_of(&tm)) : 0;
}

bool
idl_time_is_at_or_before(const ASN1_TIME *time, idl_instant instant)
{
	struct tm tm = {0};

	return ASN1_TIME_to_tm(time, &tm) == 1 && idl_instant_of(&tm) <= instant;
}

bool
idl_time_is_at_or_after(const ASN1_TIME *time, idl_instant instant)
{
	struct tm tm = {0};

	return ASN1_TIME_to_tm(time, &tm) == 1 && idl_instant_of(&tm) >= instant;
}
