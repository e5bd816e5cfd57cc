/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Every protocol, in every suite, against the virtual chip. */

#include <stdio.h>

#include <openssl/x509.h>

#include "crypto/group.h"
#include "crypto/spki.h"
#include "protocols/pace_choice.h"
#include "tests/unit/rig.h"

static const char *const ciphers[] = {"3des", "aes128", "aes192", "aes256"};

/* ICAO Doc 9303-11 has 3 DH groups and 11 curves. Integrated Mapping does not work on P-224. */
static size_t
count_parameter_sets(const struct idl_pace_suite *suite)
{
	if (!suite->ec)
		return 3;
	return suite->mapping == IDL_MAPPING_INTEGRATED ? 10 : 11;
}

/* One test for each of the 19 suites, over all parameter sets that are valid for it. */
static void
runs_pace(void **state)
{
	const struct idl_pace_suite *suite = *state;
	size_t runs = 0;

	for (int id = 0; id <= IDL_MAX_DOMAIN_ID; id++) {
		const struct idl_domain *domain = idl_domain_by_id(id);
		struct idl_suite_name name;
		struct rig *rig;

		if (domain == NULL || domain->ec != suite->ec ||
			(suite->mapping == IDL_MAPPING_INTEGRATED && !idl_domain_maps_integrated(domain)))
			continue;
		rig = rig_new(format(RIG_QUICK
			"long-reader access=pace-only chip=none active=none groups=1 pace=%s-%s-%s:%d",
			suite->ec ? "ecdh" : "dh", (const char *[]){"im", "gm", "cam"}[suite->mapping],
			ciphers[suite->cipher - IDL_3DES], id));
		rig_expect_authentic(rig, 0);
		name = idl_pace_name(&(struct idl_pace_choice){*suite, domain, id});
		assert_string_equal(rig_dossier(rig)->suite, name.text);
		assert_int_equal(rig_dossier(rig)->chip,
			suite->mapping == IDL_MAPPING_CHIP_AUTHENTICATION ? IDL_CHIP_GENUINE
									  : IDL_CHIP_UNPROVEN);
		assert_int_equal(rig_counts(rig).sessions, 1);
		rig_free(rig);
		runs++;
	}
	if (runs == 0) /* built with --disable-ecdh-im */
		skip();
	assert_int_equal(runs, count_parameter_sets(suite));
}

static void
add_pace_suites(void)
{
	static struct idl_pace_suite suites[19];
	size_t count = 0;

	for (unsigned int i = 0; i < IDL_COUNT(ciphers) * 2 * 3; i++) {
		struct idl_pace_suite suite = {
			(enum idl_mapping)(i / 2 % 3), i % 2 == 1, (enum idl_cipher)(IDL_3DES + i / 6)};
		char name[64];

		if (suite.mapping == IDL_MAPPING_CHIP_AUTHENTICATION &&
			(!suite.ec || suite.cipher == IDL_3DES))
			continue;
		snprintf(name, sizeof(name), "runs_pace: %s-%s %s", suite.ec ? "ECDH" : "DH",
			idl_mapping_name(suite.mapping), idl_cipher_name(suite.cipher));
		suites[count] = suite;
		add_case(runs_pace, name, &suites[count++]);
	}
}

static const char *const licences[] = {
	"access=bap",
	"access=bap mrz=2",
	"access=bap mrz=3",
	"access=bap mrz=4",
	"access=bap mrz=three-line encoding=iso country=DZA",
	"access=none",
	"access=none chip=none",
	"encoding=iso groups=1,2,3,4,5,6,7,8,9,10,11,12 portrait=jp2",
	"pace-parameters=explicit",
	"pace-parameters=explicit pace=dh-gm-aes128:0",
	"pace=ecdh-cam-aes256:13 chip-info=no chip=ecdh-3des:12",
	"pace=ecdh-cam-aes128:12 terminal=ecdsa-sha256:12",

	"chip=ecdh-3des:13",
	"chip=ecdh-3des:13 kat=no",
	"chip=ecdh-3des:13 kat=only",
	"chip=ecdh-aes192:15",
	"chip=ecdh-aes256:18",
	"chip=dh-3des:0",
	"chip=dh-aes128:1",
	"chip=dh-aes192:2 long-reader chaining=no",
	"chip=dh-aes256:2 long-reader extended=no",
	"chip=dh-3des:1 kat=no long-reader extended=no",
	"chip=ecdh-3des:8,ecdh-aes256:13,dh-aes128:0",

	"active=rsa-sha1:1024 signature=implicit",
	"active=rsa-sha1:1024",
	"active=rsa-sha224:1024 signature=negated",
	"active=rsa-sha256:1824 access=bap chip=none",
	"active=rsa-sha384:1030",
	"active=rsa-sha512:1536",
	"active=ecdsa-sha1:8",
	"active=ecdsa-sha224:11",
	"active=ecdsa-sha384:16",
	"active=ecdsa-sha512:18 signature=der",

	"terminal=ecdsa-sha1:9",
	"terminal=ecdsa-sha224:11 access=bap",
	"terminal=ecdsa-sha256:13 terminal-chain=link",
	"terminal=ecdsa-sha384:15 terminal-chain=link cvca-file=none",
	"terminal=ecdsa-sha512:17 cvca-file=001c errors=bare",
	"terminal=ecdsa-sha256:12 binding=static",
	"terminal=ecdsa-sha256:12 protected=5,7,8,11",
	"terminal=rsa-sha1:1024",
	"terminal=rsa-sha256:2048",
	"terminal=rsa-sha512:1024 long-reader extended=declared chaining=no",
	"terminal=pss-sha1:1024 long-reader chaining=no",
	"terminal=pss-sha256:1024 long-reader extended=refused",
	"terminal=pss-sha512:1536",
};

static const struct preference {
	const char *switches, *suite, *warning;
} preferences[] = {
	{"pace=ecdh-gm-3des:17,ecdh-gm-aes256:13,ecdh-gm-aes128:13,dh-gm-aes256:0",
		"ECDH-GM AES-256 brainpoolP256r1", NULL},
	{"pace=ecdh-gm-aes128:12,ecdh-gm-aes128:15 parameter-id=required", "ECDH-GM AES-128 P-384", NULL},
	{"pace=dh-im-aes128:0,dh-gm-aes128:0", "DH-GM AES-128 dh_1024_160", NULL},
	{"pace=dh-gm-aes256:2,ecdh-gm-3des:8", "ECDH-GM 3DES P-192", NULL},
	{"pace=ecdh-gm-aes256:13,ecdh-gm-aes128:12 pace-works=last", "ECDH-GM AES-128 P-256", NULL},
	{"pace=dh-gm-aes256:2", "BAP-1 3DES", "need extended length"},
	{"pace=ecdh-im-aes128:10", "BAP-1 3DES", "Integrated Mapping"},
	{"pace-parameters=altered", "BAP-1 3DES", "not standardized"},
	{"pace-works=no", "BAP-1 3DES", "status 6985"},
};

static void
chooses_the_strongest_suite_that_runs(void **state)
{
	const struct preference *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->switches));

	rig_expect_authentic(rig, 0);
	assert_string_equal(rig_dossier(rig)->suite, row->suite);
	assert_int_equal(rig_dossier(rig)->findings.texts.count, row->warning != NULL);
	if (row->warning != NULL)
		assert_contains(idl_buf_text(&rig_dossier(rig)->findings.texts.items[0]), row->warning);
	rig_free(rig);
}

static const char *const locks[] = {"access=pace", "access=bap", "access=pace rejection=6985",
	"access=bap rejection=6988", "access=bap bap-le=00"};

static void
tries_a_wrong_input_once(void **state)
{
	struct rig *rig = rig_new(format(RIG_QUICK "%s", *(const char *const *)*state));

	assert_int_equal(rig_login(rig, "1UTOWRONG"), IDL_ERR_REJECTED);
	assert_contains(rig_explain(rig, IDL_ERR_REJECTED), "the chip rejected the key");
	assert_int_equal(rig_counts(rig).attempts, 1);
	assert_int_equal(rig_login(rig, ""), IDL_ERR_LOCKED);
	assert_null(idl_licence_dossier(rig->licence));
	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_counts(rig).attempts, 2);
	idl_licence_logout(rig->licence);
	assert_false(rig_counts(rig).in_session);
	rig_free(rig);
}

static void
opens_with_a_can(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK), *old = rig_new(RIG_QUICK "access=bap");

	(void)state;
	assert_ok(rig_login(rig, "can:4711081520"));
	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_check(rig, IDL_CHECK_NON_MATCH)->result, IDL_SKIPPED);
	assert_int_equal(rig_login(old, "can:4711081520"), IDL_ERR_REJECTED);
	assert_int_equal(rig_counts(old).attempts, 0);
	rig_free(rig);
	rig_free(old);
}

/* The two MACs agree for some keys; for those of this MRZ they do not. */
static void
takes_the_printed_cmac_only_when_told(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "access=bap mrz=2 country=FRA bap-cmac=iso2009");

	(void)state;
	assert_int_equal(rig_login(rig, NULL), IDL_ERR_REJECTED);
	rig_set(rig, "bap_cmac", "iso2009");
	rig_expect_authentic(rig, 0);
	assert_string_equal(rig_dossier(rig)->suite, "BAP-2 AES-128");
	rig_free(rig);
}

static void
expect_openssls_encoding(const char *algorithm)
{
	struct rig *rig = rig_new(format(RIG_QUICK "groups=1 active=%s", algorithm));
	struct idl_buf ours = {0};
	struct idl_public_key key;
	struct idl_span content;
	uint8_t *theirs = NULL;
	int len;

	assert_true(idl_file_content(IDL_DG13, sim_card_file(&rig->card, IDL_DG13), &content));
	assert_ok(idl_public_key_parse(test_crypto(), content, &key));
	assert_ok(idl_spki_encode(&key, &ours));
	assert_true((len = i2d_PUBKEY(key.pkey, &theirs)) > 0);
	assert_span_equal(keep(&ours), idl_span(theirs, (size_t)len));
	OPENSSL_free(theirs);
	idl_public_key_free(&key);
	rig_free(rig);
}

static void
encodes_public_keys_as_openssl_does(void **state)
{
	(void)state;
	for (int id = 0; id <= IDL_MAX_DOMAIN_ID; id++)
		if (idl_domain_by_id(id) != NULL && idl_domain_by_id(id)->ec)
			expect_openssls_encoding(format("ecdsa-sha1:%d", id));
	expect_openssls_encoding("rsa-sha1:1024");
	expect_openssls_encoding("rsa-sha1:1028");
}

int
main(void)
{
	add_pace_suites();
	add_cases(reads_as_genuine, licences);
	add_cases(chooses_the_strongest_suite_that_runs, preferences);
	add_cases(tries_a_wrong_input_once, locks);
	add_test(opens_with_a_can);
	add_test(takes_the_printed_cmac_only_when_told);
	add_test(encodes_public_keys_as_openssl_does);
	return run_added_tests();
}
