/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pki/conformity.h"

#include <openssl/x509v3.h>

#include "base/tlv.h"
#include "lds/oids.h"
#include "pki/certificate.h"

#define TAG_CONTENT 0xa0
#define TAG_KEY_IDENTIFIER 0x80
#define FIRST_GENERALIZED_DAY 20500101 /* RFC 5280, 4.1.2.5 */

static void
add_finding_if(struct idl_findings *findings, bool found, const char *flaw)
{
	if (found)
		idl_findings_add(findings, "sod_format", "EF.SOD %s", flaw);
}

static void
check_hashes(struct idl_span in, struct idl_findings *findings)
{
	struct idl_span list = IDL_EMPTY, entry;
	int version = 0, expected;

	idl_tlv_take(&in, IDL_TAG_SEQUENCE, &in);
	idl_tlv_take_int(&in, &version);
	idl_tlv_take(&in, IDL_TAG_SEQUENCE, &entry);
	idl_tlv_take(&in, IDL_TAG_SEQUENCE, &list);
	/* Version 1 is the one that names the LDS version after the list. */
	expected = in.len > 0 ? 1 : 0;
	add_finding_if(
		findings, version != expected, "has a list of hashes whose version does not fit its form");
}

static void
check_signer_info(struct idl_span in, struct idl_span digests, struct idl_findings *findings)
{
	struct idl_span used = IDL_EMPTY, listed;
	struct idl_tlv id = {0};
	bool found = false;
	int version = 0, expected;

	idl_tlv_take_int(&in, &version);
	idl_tlv_next(&in, &id);
	expected = id.tag == TAG_KEY_IDENTIFIER ? 3 : 1; /* RFC 5652, 5.3 */
	add_finding_if(findings, version != expected, "has a SignerInfo whose version does not fit its form");
	idl_tlv_take(&in, IDL_TAG_SEQUENCE, &used);
	idl_tlv_take(&used, IDL_TAG_OID, &used);
	while (idl_tlv_take(&digests, IDL_TAG_SEQUENCE, &listed))
		if (idl_tlv_take(&listed, IDL_TAG_OID, &listed) && idl_span_equal(listed, used))
			found = true;
	add_finding_if(findings, !found, "does not list the hash that its SignerInfo uses");
}

/* OpenSSL has already parsed the SignedData, but has no functions that return its version numbers. */
static void
check_wrapper(struct idl_span in, struct idl_findings *findings)
{
	struct idl_span digests = IDL_EMPTY, info;
	int version = 0;

	idl_file_content(IDL_EF_SOD, in, &in);
	idl_tlv_take(&in, IDL_TAG_SEQUENCE, &in);
	idl_tlv_find(in, TAG_CONTENT, &in);
	idl_tlv_take(&in, IDL_TAG_SEQUENCE, &in);
	idl_tlv_take_int(&in, &version);
	add_finding_if(findings, version != 3, "is SignedData of another version than 3");
	idl_tlv_take(&in, IDL_TAG_SET, &digests);
	idl_tlv_find(in, IDL_TAG_SET, &in);
	while (idl_tlv_take(&in, IDL_TAG_SEQUENCE, &info))
		check_signer_info(info, digests, findings);
}

static bool
has_wrong_form(const ASN1_TIME *time)
{
	return ASN1_STRING_type(time) == V_ASN1_GENERALIZEDTIME && idl_day_of(time) < FIRST_GENERALIZED_DAY;
}

/* A certificate names its signature algorithm twice: inside the signed part, and outside it. */
static bool
has_one_algorithm(const X509 *certificate)
{
	const X509_ALGOR *outer = NULL;

	X509_get0_signature(NULL, &outer, certificate);
	return OBJ_cmp(outer->algorithm, X509_get0_tbs_sigalg(certificate)->algorithm) == 0;
}

static void
check_certificate(const X509 *signer, struct idl_findings *findings)
{
	AUTHORITY_KEYID *issuer_key = X509_get_ext_d2i(signer, NID_authority_key_identifier, NULL, NULL);
	int usage = X509_get_ext_by_NID(signer, NID_key_usage, -1);
	const struct {
		bool found;
		const char *text;
	} flaws[] = {
		{X509_get_version(signer) != X509_VERSION_3, "is not of version 3"},
		{!has_one_algorithm(signer), "names two different signature algorithms"},
		{X509_NAME_get_index_by_NID(X509_get_issuer_name(signer), NID_countryName, -1) < 0,
			"names an issuer without a country"},
		{has_wrong_form(X509_get0_notBefore(signer)) || has_wrong_form(X509_get0_notAfter(signer)),
			"has a date before 2050 as GeneralizedTime"},
		{issuer_key == NULL || issuer_key->keyid == NULL, "has no identifier of its issuer's key"},
		{usage < 0, "has no key usage"},
		{usage >= 0 && X509_EXTENSION_get_critical(X509_get_ext(signer, usage)) != 1,
			"has a key usage that is not critical"},
	};

	for (size_t i = 0; i < IDL_COUNT(flaws); i++)
		if (flaws[i].found)
			idl_findings_add(findings, "certificate_format",
				"the Document Signer's certificate %s", flaws[i].text);
	AUTHORITY_KEYID_free(issuer_key);
}

void
idl_check_sod_conformity(const struct idl_sod *sod, struct idl_span file, struct idl_findings *findings)
{
	STACK_OF(CMS_SignerInfo) *infos = CMS_get0_SignerInfos(sod->wrapper.cms);
	bool named = false;

	add_finding_if(findings,
		!idl_span_equal(sod->wrapper.content_type, IDL_BYTES(IDL_OID_SECURITY_OBJECT)),
		"has another content type than the usual 2.23.136.1.1.1");
	check_hashes(sod->wrapper.content, findings);
	check_wrapper(file, findings);
	if (sod->wrapper.signer == NULL)
		return;
	for (int i = 0; i < sk_CMS_SignerInfo_num(infos); i++)
		if (CMS_SignerInfo_cert_cmp(sk_CMS_SignerInfo_value(infos, i), sod->wrapper.signer) == 0)
			named = true;
	add_finding_if(findings, !named, "names its signer otherwise than the certificate does");
	check_certificate(sod->wrapper.signer, findings);
}
