/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The checks on the signer of EF.SOD: odd forms that issuers really sign, forms that must not pass, and
 * revocation. mint.h explains the scenes.
 */

#include "base/text.h"
#include "base/tlv.h"
#include "lds/country.h"
#include "pki/revocation.h"
#include "tests/unit/edit.h"
#include "tests/unit/mint.h"
#include "verdict/verdict.h"

#define RSA "root key=rsa1024; signer by=rsa1024 key=rsa1024#9"
#define DUTCH "root name=C:NL/CN:CSCA; signer issuer=C:NL/CN:CSCA"
#define NEW_KEY "key=P-256#2 by=P-256 serial=2"
#define OTHER "C:UT/CN:Other"
#define OTHER_ROOT "root name=" OTHER " key=P-256#3 serial=3"
#define OTHER_CRL "crl issuer=" OTHER " by=P-256#3 lists=9"
#define ZEROS32 "0000000000000000000000000000000000000000000000000000000000000000"
#define NAME_CHANGE "ext=2.23.136.1.1.6.1"
/* A UTCTime of thirteen letters. From 3.3, OpenSSL parses no shorter one, whatever it holds. */
#define NO_TIME "170D41414141414141414141414141"
#define TIME_WITHOUT_SECONDS "170B323030313031303030305A"

struct row {
	const char *scene, *reason;
};

static const char *const accepted[] = {
	"sod",
	RSA "; sod digest=SHA512",
	RSA "; sod named-hash=SHA512",
	RSA "; sod digest=SHA512 content-hash=SHA256",
	RSA " form=no-null; sod form=no-null; crl by=rsa1024 form=no-null; list form=no-null",
	RSA " form=pss; sod form=pss mask-hash=SHA1; crl by=rsa1024 form=pss salt=32",
	RSA "; sod form=key prefix=00",
	RSA "; sod form=pss hash=SHA1 algorithm.hex=300D06092A864886F70D01010A3000",
	"signer issuer-tag=28",
	"signer form=plain; sod form=plain; crl form=plain; list form=plain",
	"root key=dsa; signer by=dsa key=dsa",
	"root key=secp256k1; signer by=secp256k1 key=P-192",
	"root key=explicit-brainpoolP256r1; signer by=explicit-brainpoolP256r1 key=explicit-P-256",
	"sod order=stored; list order=stored",
	"sod order=signed",
	"sod omit=attributes",
	"sod id=key",
	"sod serial=5",
	"sod before=corrupt=signature",
	"sod before=digest=MD5",
	"sod omit=certificates; trusted",
	"sod omit=certificates id=key; trusted",
	"sod omit=certificates issuer=CN:CSCA/C:UT; trusted",
	"sod omit=signer; link; trusted",
	"signer aki=DER:0403010203 ski=DER:010203",
	"signer aki=DER:30058003010203",
	"signer issuer=C:ut/CN:csca issuer-tag=30",
	"root " NAME_CHANGE "; signer ext=2.23.136.1.1.6.2",
	"signer ext=privateKeyUsagePeriod ext.value=critical,DER:3000",
	"signer ext=1.2.3 ext.value=DER:0500",
	"signer ku=critical,nonRepudiation",
	"signer eku=critical,anyExtendedKeyUsage",
	"signer eku=serverAuth,1.0.18013.3.1",
	"root bc=none",
	"root ku=none",
	"root omit=version extensions.hex=",
	"root to=-1; root serial=2",
	"root serial=2; root to=-1",
	"root key=P-256#2; root",
	"root copies=256",
	"link " NEW_KEY "; signer by=P-256#2",
	"link name=" OTHER " issuer=C:UT/CN:CSCA " NAME_CHANGE " " NEW_KEY
	"; signer by=P-256#2 issuer=" OTHER,
	"root bc=CA:TRUE,pathlen:1; link name=" OTHER " issuer=C:UT/CN:CSCA " NEW_KEY
	"; signer by=P-256#2 issuer=" OTHER,
	"root bc=CA:TRUE; link name=" OTHER " issuer=C:UT/CN:CSCA " NEW_KEY
	"; signer by=P-256#2 issuer=" OTHER,
	"root ext=nameConstraints ext.value=critical,DER:3015A0133011A40F300D310B3009060355040613025554",
	DUTCH " name=C:nl/CN:DS; sod country=NLD",
	"root name=C:DE/CN:CSCA; signer issuer=C:DE/CN:CSCA name=C:DE/CN:DS; sod country=D<<",
	"signer name=C:DE/CN:DS; sod country=NLD",
	"root name=CN:CSCA; signer issuer=CN:CSCA; sod country=NLD",
	"sod holder.hex=61037F6300",
};

static void
expect(const char *description, const char *verdict, const char *reason)
{
	const struct idl_dossier *dossier = &mint_scene(description)->dossier;
	const char *outcome = format("%s: %s", idl_verdict_name(dossier->verdict), dossier->reason);

	assert_contains(outcome, format("%s: ", verdict));
	assert_contains(outcome, reason);
}

static void
is_authentic(void **state)
{
	expect(*(const char *const *)*state, "authentic", "trusted issuer");
}

static const struct row unproven[] = {
	{"signer corrupt=signature", "did not issue"},
	{"signer by=P-256#2", "did not issue"},
	{"root key=rsa1024; signer by=rsa1024 form=garbage", "did not issue"},
	{"root key=rsa1024; signer by=rsa1024 hash=MD5", "cannot be shown"},
	{"root key=rsa1024; root key=P-256#2; signer", "cannot be shown"},
	{"root key=explicit-secp256k1; signer by=explicit-secp256k1", "cannot be shown"},
	{"signer issuer=" OTHER, "not among the trusted"},
	{"signer issuer=C:UT/CN:CSCA/serialNumber:2", "not among the trusted"},
	{"signer issuer=C:UT/CN:DS by=P-256#9", "not among the trusted"},
	{"link key=P-256#2; signer by=P-256#2", "did not issue"},
	{"link " NEW_KEY " corrupt=signature; signer by=P-256#2", "did not issue"},
	{"root bc=CA:FALSE", "no authority's"},
	{"root bc=DER:0500", "no authority's"},
	{"root bc=none ku=none", "no authority's"},
	{"root ku=cRLSign", "no authority's"},
	{"root omit=version extensions.hex= issuer=" OTHER, "no authority's"},
	{"link bc=none " NEW_KEY "; signer by=P-256#2", "no authority's"},
	{"trusted key=P-256#2; signer by=P-256#2 issuer=C:UT/CN:DS serial=8", "no authority's"},
	{OTHER_ROOT "; trusted; sod omit=certificates", "not among the trusted"},
	{"link name=" OTHER " issuer=C:UT/CN:CSCA " NEW_KEY "; signer by=P-256#2 issuer=" OTHER,
		"no further authority"},
	{"root ext=nameConstraints ext.value=DER:3015A0133011A40F300D310B3009060355040613024E4C",
		"does not allow the names"},
	{"root ext=nameConstraints", "does not allow the names"},
	{"signer ku=keyEncipherment", "does not allow signatures"},
	{"signer ku=DER:0500", "does not allow signatures"},
	{"signer eku=2.23.136.1.1.3", "another purpose"},
	{"signer eku=DER:0500", "another purpose"},
	{"signer ext=1.2.3", "Signer's certificate has a critical"},
	{"root ext=1.2.3", "root certificate has a critical"},
	{"signer key=secp160r1", "Signer's certificate has a key that is too short"},
	{"signer key=rsa768", "too short"},
	{"root key=secp112r1; signer by=secp112r1", "root certificate has a key that is too short"},
	{"root to=-1", "root certificate has expired"},
	{"root from=1", "root certificate is not yet valid"},
	{"signer to=-1", "Signer's certificate has expired"},
	{"signer from=1", "not yet valid"},
	{"signer from.hex=" NO_TIME, "not yet valid"},
	{"signer to.hex=" NO_TIME, "has expired"},
	{"link to=-1 " NEW_KEY "; signer by=P-256#2", "link certificate has expired"},
	{DUTCH " name=C:NL/CN:DS; sod country=DEU", "the licence names another"},
	{DUTCH " name=C:NL/CN:DS; sod holder.hex=61037F6300", "the licence names another"},
	{DUTCH " name=C:DE/CN:DS; sod country=NLD", "Document Signer names another"},
	{DUTCH " name=C:NL/CN:DS; sod holder.hex=61045F1F0150", "not that of a driving licence"},
	{"root name=C:NL/CN:CSCA; link name=C:DE/CN:CSCA issuer=C:NL/CN:CSCA " NAME_CHANGE " " NEW_KEY
	 "; signer by=P-256#2 issuer=C:DE/CN:CSCA name=C:NL/CN:DS; sod country=NLD",
		"link certificate names another"},
	{"root copies=257", "past the limit"},
	{"sod omit=certificates", "neither in it nor"},
	{"sod omit=certificates; trusted key=P-256#2 issuer=C:UT/CN:CSCA/serialNumber:2",
		"neither in it nor"},
	{"sod omit=signer; link serial=9 issuer=" OTHER, "neither in it nor"},
	{"sod corrupt=signature serial=5", "neither in it nor"},
	{"sod corrupt=signature before=digest=MD5", "neither SHA-1 nor SHA-2"},
	{"sod before=hash=SHA1 befores=8", "it has 9 signatures"},
	{"sod infos.hex=3100", "it has 0 signatures"},
	{"sod digest=MD5", "neither SHA-1 nor SHA-2"},
	{"sod group-hash=MD5", "neither SHA-1 nor SHA-2"},
	{"sod omit=messageDigest", "attributes lack"},
	{"sod omit=contentType", "attributes lack"},
	{"sod algorithm.hex=300406022A03", "cannot be checked"},
	{RSA "; sod hash=MD5 digest=SHA256 group-hash=SHA256", "cannot be checked"},
	{RSA "; sod form=pss hash=SHA3-256 digest=SHA256 group-hash=SHA256 mask-hash=SHA256",
		"cannot be checked"},
	{RSA "; sod form=pss mask-hash=SHA3-256", "cannot be checked"},
	{RSA "; sod form=pss mask=1.2.3", "cannot be checked"},
	{RSA "; sod algorithm.hex=300B06092A864886F70D01010A", "cannot be checked"},
	{"signer key.hex=300A300406022A0303020000", "cannot be checked"},
	{"signer key.hex=302A300506032B6570032100" ZEROS32 "; sod algorithm.hex=300506032B6570",
		"cannot be checked"},
	{"signer key.hex=302A300506032B656E032100" ZEROS32 "; sod algorithm.hex=300506032B656E",
		"unsupported algorithm"},
	{RSA "; sod form=pss mask-hash=MD5", "cannot be checked"},
	{RSA "; sod form=pss algorithm.hex=300506032B6570", "cannot be checked"},
	{"signer key=explicit-secp256k1", "cannot be checked"},
	{"sod omit=version", "not CMS"},
	{"link copies=8", "limit of 8 certificates"},
};

static void
is_unverified(void **state)
{
	const struct row *row = *state;

	expect(row->scene, "unverified", row->reason);
}

/*
 * DER demands the seconds. Under an OpenSSL that insists on them, the licence must be unverified, and not
 * failed.
 */
static void
never_fails_for_a_time_without_seconds(void **state)
{
	const char *scene = "signer from.hex=" TIME_WITHOUT_SECONDS;

	(void)state;
	if (OPENSSL_version_major() == 3 && OPENSSL_version_minor() < 3)
		expect(scene, "authentic", "trusted issuer");
	else
		expect(scene, "unverified", "not CMS");
}

static const struct row forgeries[] = {
	{"sod corrupt=signature", "EF.SOD: its signature does not verify"},
	{"sod corrupt=signature id=key", "does not verify"},
	{"sod corrupt=signature id=key; link key=P-256#2", "does not verify"},
	{"sod corrupt=signature issuer=CN:CSCA/C:UT", "does not verify"},
	{"sod corrupt=signature form=plain", "does not verify"},
	{"sod corrupt=signature order=signed", "does not verify"},
	{"sod corrupt=signature omit=attributes", "does not verify"},
	{"sod corrupt=signature omit=certificates; trusted", "does not verify"},
	{RSA "; sod corrupt=signature", "does not verify"},
	{RSA "; sod corrupt=signature form=pss", "does not verify"},
	{RSA "; sod form=garbage", "does not verify"},
	{RSA "; sod prefix=01", "does not verify"},
	{"sod corrupt=digest", "content was changed"},
	{"sod corrupt=digest omit=certificates", "content was changed"},
	{"sod type.hex=06022A03", "not the one that was signed"},
	{"sod corrupt=dg2", "DG2 differs"},
	{"sod corrupt=dg2 omit=certificates; trusted", "DG2 differs"},
	{"sod omit=dg1", "does not cover DG1"},
	{"crl lists=9", "signer's certificate"},
	{"crl lists=9; signer to=-1", "signer's certificate"},
	{"crl lists=9 from=-5 to=-1; crl", "revoked"},
	{"crl lists=9 from=1", "revoked"},
	{"crl lists=9 reason=04 ext=deltaCRL ext.value=critical,DER:020101", "revoked"},
	{"crl lists=9; trusted; sod omit=certificates", "revoked"},
	{"root issuer=" OTHER " by=P-256#3; root key=P-256#2; crl by=P-256#2 lists=9", "revoked"},
	{"crl lists=1", "in the signer's chain"},
	{"link " NEW_KEY "; signer by=P-256#2; crl lists=2", "in the signer's chain"},
	{"link " NEW_KEY "; signer by=P-256#2; crl lists=2 reason=04", "in the signer's chain"},
	{"root; root " NEW_KEY "; signer by=P-256#2; crl lists=2", "in the signer's chain"},
	{"root; root " NEW_KEY "; signer by=P-256#2; crl lists=2 reason=04", "in the signer's chain"},
	{"root key=P-256#2 serial=3; root " NEW_KEY "; root; signer by=P-256#2; crl lists=2",
		"in the signer's chain"},
	{"root to=-1 key=P-256#2 serial=3; link " NEW_KEY "; root; signer by=P-256#2; crl lists=3 reason=01",
		"in the signer's chain"},
	{"root; root name=C:UT/CN:CSCA/serialNumber:2 key=P-256#2; crl issuer=C:UT/CN:CSCA/serialNumber:2 by=P-256#2 lists=9",
		"revoked"},
	{"root crl=URI:http://a.invalid/1; " OTHER_ROOT
	 " crl=URI:http://a.invalid/0,URI:http://a.invalid/1; " OTHER_CRL,
		"revoked"},
	{"root; " OTHER_ROOT " issuer=C:UT/CN:CSCA by=P-256; " OTHER_CRL, "revoked"},
	{"root issuer=" OTHER " by=P-256#3; " OTHER_ROOT "; " OTHER_CRL, "revoked"},
	{"root; root key=P-256#2 crl=URI:http://a.invalid/1; " OTHER_ROOT
	 " crl=URI:http://a.invalid/1; " OTHER_CRL,
		"revoked"},
};

static void
fails(void **state)
{
	const struct row *row = *state;

	expect(row->scene, "failed", row->reason);
}

static const struct lookup {
	const char *scene;
	enum idl_result result;
	const char *findings;
} lookups[] = {
	{"crl", IDL_PASSED, ""},
	{"crl omit=to", IDL_PASSED, ""},
	{"crl lists=9 reason=08", IDL_PASSED, ""},
	{"crl ext=issuerAltName ext.value=critical,DNS:a", IDL_PASSED, ""},
	{"crl ext=authorityKeyIdentifier ext.value=DER:0403010203", IDL_PASSED, ""},
	{"crl ext=authorityKeyIdentifier ext.value=critical,DER:30058003010203", IDL_PASSED, ""},
	{"crl entry-ext=invalidityDate entry-ext.value=critical,DER:180F32303230303130313030303030305A",
		IDL_PASSED, ""},
	{"crl entry-ext=1.2.3 entry-ext.value=DER:0500", IDL_PASSED, ""},
	/*
	 * Other issuers' certificates count against no limit, even if the signer's serial number occurs in
	 * them.
	 */
	{"sod omit=certificates; signer serial=1; trusted serial=1; root serial=2; root name=" OTHER
	 " key=P-256#3 copies=257; crl",
		IDL_PASSED, ""},
	{"crl ext=1.2.3 ext.value=DER:0500", IDL_PASSED, ""},
	{"link " NEW_KEY "; signer by=P-256#2; crl by=P-256#2", IDL_PASSED, ""},
	{"root key=P-256#2 serial=3; root " NEW_KEY "; root; signer by=P-256#2; crl lists=2 reason=04",
		IDL_PASSED, ""},
	{"crl; crl from=-5 to=-1", IDL_PASSED, ""},
	{"crl from=-5 to=-1", IDL_SKIPPED, " crl_outdated"},
	{"crl from=1", IDL_SKIPPED, " crl_future"},
	{"crl from.hex=" NO_TIME, IDL_SKIPPED, " crl_future"},
	{"crl ext=deltaCRL ext.value=DER:020101", IDL_SKIPPED, " crl_partial"},
	{"crl ext=issuingDistributionPoint ext.value=DER:30038201FF", IDL_SKIPPED, " crl_partial"},
	{"crl ext=1.2.3", IDL_SKIPPED, " crl_partial"},
	{"crl entry-ext=1.2.3", IDL_SKIPPED, " crl_partial"},
	{"crl entry-ext=certificateIssuer entry-ext.value=DER:3003820161", IDL_SKIPPED, " crl_partial"},
	{"crl lists=9 corrupt=signature", IDL_SKIPPED, " crl_signature"},
	{"crl lists=9 by=P-256#2", IDL_SKIPPED, " crl_signature"},
	{"crl lists=9 by=rsa1024", IDL_SKIPPED, " crl_signature"},
	{"crl lists=9 by=P-256#2; trusted name=C:UT/CN:CSCA key=P-256#2", IDL_SKIPPED, " crl_signature"},
	{"crl entries.hex=0500", IDL_SKIPPED, " crl_damaged"},
	{"crl issuer=CN:CSCA/C:UT lists=9", IDL_SKIPPED, ""},
	{"root; " OTHER_ROOT "; " OTHER_CRL, IDL_SKIPPED, ""},
	{"root; " OTHER_ROOT "; crl issuer=" OTHER " entries.hex=0500", IDL_SKIPPED, ""},
	{"root; " OTHER_ROOT " issuer=C:UT/CN:CSCA by=P-256#2; " OTHER_CRL, IDL_SKIPPED, ""},
	{"root; " OTHER_ROOT " issuer=CN:CSCA/C:UT by=P-256; " OTHER_CRL, IDL_SKIPPED, ""},
	{"root crl=URI:http://a.invalid/1; " OTHER_ROOT " crl=URI:http://a.invalid/12; " OTHER_CRL,
		IDL_SKIPPED, ""},
	{"root crl=DER:30023000; crl", IDL_PASSED, ""},
	{"root crl=DER:300F300DA00BA109300706035504030C00; crl", IDL_PASSED, ""},
	{"crl ext=crlNumber ext.value=critical,DER:020102", IDL_PASSED, ""},
	{"root; trusted key.hex=3000 name=C:UT/CN:CSCA; crl", IDL_PASSED, ""},
	{"root crl=DNS:a.invalid; " OTHER_ROOT " crl=DNS:a.invalid; " OTHER_CRL, IDL_SKIPPED, ""},
	{"root crl=DER:30083006A004A0028600; " OTHER_ROOT " crl=DER:30083006A004A0028600; " OTHER_CRL,
		IDL_SKIPPED, ""},
	{"root crl=URI:http://a.invalid/1; root name=C:DE/CN:CSCA key=P-256#3 crl=URI:http://a.invalid/1; crl issuer=C:DE/CN:CSCA by=P-256#3 lists=9",
		IDL_SKIPPED, ""},
	{"root crl=URI:http://a.invalid/1; " OTHER_ROOT " crl=URI:http://a.invalid/1; crl by=P-256#3 lists=9",
		IDL_SKIPPED, " crl_signature"},
	{"root crl=URI:http://a.invalid/1; root name=" OTHER " crl=URI:http://a.invalid/1 copies=256; crl",
		IDL_SKIPPED, ""},
	{"root; root key=P-256#2 crl=URI:http://a.invalid/1 copies=128; root name=" OTHER
	 " crl=URI:http://a.invalid/1 copies=128; crl",
		IDL_SKIPPED, ""},
	{"signer hash=SHA1", IDL_SKIPPED, " sha1"},
	{"signer hash=SHA1; sod hash=SHA1", IDL_SKIPPED, " sha1"},
	{"root; root issuer=" OTHER " key=P-256#2 by=P-256#3; signer; crl by=P-256#2", IDL_PASSED, ""},
	{"sod group-hash=SHA1", IDL_SKIPPED, " sha1"},
	{"sod digest=SHA1", IDL_SKIPPED, " sha1"},
	{"root hash=SHA1", IDL_SKIPPED, ""},
	{"signer ku=none", IDL_SKIPPED, " certificate_format"},
	{"signer to.hex=180F32303630303130313030303030305A", IDL_SKIPPED, ""},
	{"sod signer-version.hex=020103", IDL_SKIPPED, " sod_format"},
};

static void
keeps_the_verdict(void **state)
{
	const struct lookup *row = *state;
	const struct idl_dossier *dossier = &mint_scene(row->scene)->dossier;

	assert_string_equal(dossier->reason, "the data is what a trusted issuer signed");
	assert_int_equal(dossier->checks[IDL_CHECK_REVOCATION].result, row->result);
	assert_string_equal(finding_codes(dossier), row->findings);
}

static const char *const bad_lists[] = {"list corrupt=signature", "list corrupt=digest", "list type=1.2.3",
	"list content.hex=3000", "list content.hex=0201003100", "list content.hex=30023100",
	"list content.hex=3003020100", "list omit=version"};

static void
trusts_nothing_of_a_bad_master_list(void **state)
{
	const struct scene *scene = mint_scene(format("%s; crl", *(const char *const *)*state));

	assert_int_equal(scene->trust_error, IDL_ERR_FILE);
	assert_int_equal(scene->trust.certificates.count + scene->trust.crls.count + scene->trust.bytes, 0);
	assert_int_equal(scene->dossier.checks[IDL_CHECK_CHAIN].result, IDL_SKIPPED);
}

static void
expect_refusal(struct idl_span object, size_t copies, int error, const char *cause)
{
	struct idl_trust trust = {0};
	struct idl_buf file = {0};
	struct idl_why why;

	while (copies-- > 0)
		idl_buf_add(&file, object);
	assert_int_equal(idl_trust_add(test_crypto(), &trust, idl_buf_span(&file), &why), error);
	assert_contains(why.text, cause);
	assert_int_equal(trust.certificates.count + trust.crls.count + trust.bytes, 0);
	idl_buf_free(&file);
	idl_trust_free(&trust);
}

static struct idl_span
padded(const char *body, size_t len)
{
	struct idl_buf out = {0};

	idl_tlv_put(&out, IDL_TAG_SEQUENCE, hex(body));
	idl_buf_extend(&out, len);
	idl_tlv_wrap(&out, 0, IDL_TAG_SEQUENCE);
	return keep(&out);
}

static void
bounds_the_store(void **state)
{
	/*
	 * To the index, a certificate is an algorithm, an issuer, a validity and a subject. These lack one.
	 */
	static const char *const incomplete[] = {
		"", "3000", "30003000", "300030003000", "3000300005003000", "050030003000"};
	const char *certificate = "3000300030003000", *crl = "300030001700";
	struct idl_buf cms = {0};

	(void)state;
	expect_refusal(hex("3000"), (size_t)3 * IDL_MAX_TRUSTED, IDL_ERR_LIMIT, "limit of 20000");
	for (size_t i = 0; i < IDL_COUNT(incomplete); i++)
		expect_refusal(padded(incomplete[i], 0), 1, IDL_ERR_FILE, "not an intact");
	expect_refusal(hex("3000"), 1, IDL_ERR_FILE, "not an intact");
	expect_refusal(padded(certificate, 0), IDL_MAX_TRUSTED + 1, IDL_ERR_LIMIT, "limit of 20000");
	expect_refusal(padded(certificate, IDL_MAX_SIGNED_FILE), 1, IDL_ERR_LIMIT, "its limit of 65536");
	expect_refusal(padded(crl, IDL_MAX_CRL), 1, IDL_ERR_LIMIT, "its limit of 4194304");
	expect_refusal(padded(crl, IDL_MAX_CRL - 100), 17, IDL_ERR_LIMIT, "bytes in all");
	idl_buf_add(&cms, hex("0600"));
	idl_buf_extend(&cms, (size_t)2 * IDL_MAX_CMS_OBJECTS);
	idl_tlv_wrap(&cms, 0, IDL_TAG_SEQUENCE);
	expect_refusal(keep(&cms), 1, IDL_ERR_FILE, "limit of 100000 objects");
}

/* Changes to a PKCS #7 bundle, as edit.h describes them. */
static const char *const bundle_damage[] = {
	"flip:30/06", /* another type than SignedData */
	"unwrap:30/A0", "unwrap:30/A0/30", "cut:30/A0/30/02", "cut:30/A0/30/31", "unwrap:30/A0/30/30",
	"cut:30/A0/30/30/06", "flip:30/A0/30/30/06", /* another content type than data */
	"add:30/A0/30/30:A003040100",                /* a content */
	"add:30/A0/30/A0:3000",                      /* no certificate among the certificates */
	"add:30/A0/30/A0:30",                        /* an object that is cut off */
};

static void
trusts_nothing_of_a_damaged_bundle(void **state)
{
	struct idl_trust trust = {0};
	struct idl_buf bundle = {0};
	struct idl_why why;

	idl_buf_add(&bundle, mint_certificate(""));
	idl_tlv_wrap(&bundle, 0, 0xa0);
	idl_buf_splice(&bundle, 0, 0, hex("020101 3100 300B06092A864886F70D010701"));
	idl_tlv_wrap(&bundle, 0, IDL_TAG_SEQUENCE);
	idl_tlv_wrap(&bundle, 0, 0xa0);
	idl_buf_splice(&bundle, 0, 0, hex("06092A864886F70D010702"));
	idl_tlv_wrap(&bundle, 0, IDL_TAG_SEQUENCE);
	assert_ok(idl_trust_add(test_crypto(), &trust, idl_buf_span(&bundle), &why));
	idl_trust_free(&trust);

	assert_true(edit(&bundle, *(const char *const *)*state));
	assert_int_equal(idl_trust_add(test_crypto(), &trust, keep(&bundle), &why), IDL_ERR_FILE);
	assert_int_equal(trust.certificates.count, 0);
	idl_trust_free(&trust);
}

static void
a_crl_revokes_no_key_of_which_no_certificate_is_known(void **state)
{
	const struct scene *scene = mint_scene("crl");
	X509_CRL *crl = idl_crl_parse(test_crypto(), idl_buf_span(&scene->trust.crls.items[0]));
	X509 *root = idl_certificate_parse(test_crypto(), idl_buf_span(&scene->trust.certificates.items[0]));
	STACK_OF(X509) *known = sk_X509_new_null();

	(void)state;
	assert_false(idl_crl_revokes_key(crl, known, root));
	sk_X509_free(known);
	X509_free(root);
	X509_CRL_free(crl);
}

static void
counts_a_root_once_however_often_it_is_trusted(void **state)
{
	const struct scene *scene = mint_scene("root");
	struct idl_span root = idl_buf_span(&scene->trust.certificates.items[0]);
	static struct idl_dossier dossier;
	struct idl_trust trust = {0};
	struct idl_buf sod = {0};
	struct idl_why why;

	(void)state;
	for (int i = 0; i <= IDL_MAX_SAME_NAME; i++)
		assert_ok(idl_trust_add(test_crypto(), &trust, root, &why));
	idl_dossier_init(&dossier, test_crypto(), false);
	idl_buf_add(&sod, scene->sod);
	assert_ok(idl_dossier_add(&dossier, IDL_EF_SOD, &sod));
	assert_ok(idl_judge(&dossier, &trust, idl_period_of(0)));
	assert_int_equal(dossier.checks[IDL_CHECK_CHAIN].result, IDL_PASSED);
	idl_dossier_free(&dossier);
	idl_trust_free(&trust);
}

/*
 * The scene's root has expired by 2059. In a time_t of 32 bits, that day would lie before the root's
 * validity.
 */
static void
judges_on_a_day_after_2038(void **state)
{
	const struct scene *scene = mint_scene("signer to.hex=180F32303630303130313030303030305A");
	static struct idl_dossier dossier;
	struct idl_buf sod = {0};

	(void)state;
	idl_dossier_init(&dossier, test_crypto(), false);
	idl_buf_add(&sod, scene->sod);
	assert_ok(idl_dossier_add(&dossier, IDL_EF_SOD, &sod));
	assert_ok(idl_judge(&dossier, &scene->trust, idl_period_of(20590101)));
	assert_contains(dossier.checks[IDL_CHECK_CHAIN].reason, "root certificate has expired");
	idl_dossier_free(&dossier);
}

static void
knows_a_state_by_both_codes(void **state)
{
	static const char *const unassigned[] = {"", "UT", "UTO", "N", "NLDX", "EU"};

	(void)state;
	assert_int_not_equal(idl_country_index(idl_span_text("NL")), IDL_NO_COUNTRY);
	assert_int_equal(idl_country_index(idl_span_text("NL")), idl_country_index(idl_span_text("nld")));
	assert_int_equal(idl_country_index(idl_span_text("DZ ")), idl_country_index(idl_span_text("DZA")));
	assert_int_not_equal(idl_country_index(idl_span_text("AU")), idl_country_index(idl_span_text("AUT")));
	for (size_t i = 0; i < IDL_COUNT(unassigned); i++)
		assert_int_equal(idl_country_index(idl_span_text(unassigned[i])), IDL_NO_COUNTRY);
}

int
main(void)
{
	at_end_of_tests(mint_forget);
	add_cases(is_authentic, accepted);
	add_cases(is_unverified, unproven);
	add_cases(fails, forgeries);
	add_cases(keeps_the_verdict, lookups);
	add_cases(trusts_nothing_of_a_bad_master_list, bad_lists);
	add_cases(trusts_nothing_of_a_damaged_bundle, bundle_damage);
	add_test(a_crl_revokes_no_key_of_which_no_certificate_is_known);
	add_test(never_fails_for_a_time_without_seconds);
	add_test(bounds_the_store);
	add_test(counts_a_root_once_however_often_it_is_trusted);
	add_test(judges_on_a_day_after_2038);
	add_test(knows_a_state_by_both_codes);
	return run_added_tests();
}
