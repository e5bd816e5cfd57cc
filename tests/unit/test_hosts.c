/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Hosts with a crypto policy, readers with limits, and chips whose session is hard to end. */

#include <openssl/ec.h>
#include <openssl/obj_mac.h>
#include <string.h>

#include "tests/unit/rig.h"
#include "verdict/verdict.h"

/*
 * While this is set, the terminal's OpenSSL lacks brainpoolP256r1 and signatures with SHA-1, as on RHEL 9,
 * and also 3DES. The chip and its issuer are not affected, because they use the tests' library context.
 */
static bool strict;

static bool
refuses(const OSSL_LIB_CTX *lib, bool forbidden)
{
	return strict && forbidden && lib != test_crypto()->lib;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
__typeof__(EC_GROUP_new_by_curve_name_ex) __real_EC_GROUP_new_by_curve_name_ex,
	__wrap_EC_GROUP_new_by_curve_name_ex;
__typeof__(EVP_CIPHER_fetch) __real_EVP_CIPHER_fetch, __wrap_EVP_CIPHER_fetch;
__typeof__(EVP_DigestVerifyInit_ex) __real_EVP_DigestVerifyInit_ex, __wrap_EVP_DigestVerifyInit_ex;
__typeof__(EVP_DigestSignInit_ex) __real_EVP_DigestSignInit_ex, __wrap_EVP_DigestSignInit_ex;

EC_GROUP *
__wrap_EC_GROUP_new_by_curve_name_ex(OSSL_LIB_CTX *lib, const char *query, int nid)
{
	return refuses(lib, nid == NID_brainpoolP256r1)
		? NULL
		: __real_EC_GROUP_new_by_curve_name_ex(lib, query, nid);
}

EVP_CIPHER *
__wrap_EVP_CIPHER_fetch(OSSL_LIB_CTX *lib, const char *name, const char *query)
{
	return refuses(lib, strncmp(name, "DES", strlen("DES")) == 0)
		? NULL
		: __real_EVP_CIPHER_fetch(lib, name, query);
}

int
__wrap_EVP_DigestVerifyInit_ex(EVP_MD_CTX *ctx, EVP_PKEY_CTX **options, const char *hash, OSSL_LIB_CTX *lib,
	const char *query, EVP_PKEY *key, const OSSL_PARAM parameters[])
{
	return !refuses(lib, strcmp(hash, "SHA-1") == 0) &&
		__real_EVP_DigestVerifyInit_ex(ctx, options, hash, lib, query, key, parameters) == 1;
}

int
__wrap_EVP_DigestSignInit_ex(EVP_MD_CTX *ctx, EVP_PKEY_CTX **options, const char *hash, OSSL_LIB_CTX *lib,
	const char *query, EVP_PKEY *key, const OSSL_PARAM parameters[])
{
	return !refuses(lib, strcmp(hash, "SHA-1") == 0) &&
		__real_EVP_DigestSignInit_ex(ctx, options, hash, lib, query, key, parameters) == 1;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static const struct policy {
	const char *switches, *outcome;
	enum idl_check_id check_naming_policy; /* IDL_CHECK_COUNT for none */
} policies[] = {
	{"active-info=no", "authentic genuine", IDL_CHECK_COUNT},
	{"pace=ecdh-gm-aes256:13,ecdh-gm-aes128:12 access=pace-only", "authentic genuine", IDL_CHECK_COUNT},
	{"pace=ecdh-gm-aes128:13 mrz=2", "authentic genuine", IDL_CHECK_COUNT},
	{"chip=ecdh-aes256:13,ecdh-aes128:12 active=none", "authentic genuine", IDL_CHECK_COUNT},
	{"chip=ecdh-aes128:13", "authentic genuine", IDL_CHECK_CHIP},
	{"chip=ecdh-3des:12 active=none", "unverified unproven", IDL_CHECK_CHIP},
	{"chip=none active=ecdsa-sha256:13", "unverified unproven", IDL_CHECK_ACTIVE},
	{"chip=none active=ecdsa-sha1:12", "unverified unproven", IDL_CHECK_ACTIVE},
	{"chip=none active=ecdsa-sha1:12 active-info=no", "unverified unproven", IDL_CHECK_ACTIVE},
	{"pki=rsa-sha1:1024", "unverified unproven", IDL_CHECK_SIGNATURE},
	{"pki=ecdsa-sha256:13 pki-curve=explicit", "unverified unproven", IDL_CHECK_SIGNATURE},
	{"terminal=ecdsa-sha1:12", "authentic genuine", IDL_CHECK_TERMINAL},
};

static void
expect_outcome(struct rig *rig, const char *outcome)
{
	assert_ok(rig_inspect(rig));
	assert_string_equal(format("%s %s", idl_verdict_name(rig_dossier(rig)->verdict),
				    idl_chip_name(rig_dossier(rig)->chip)),
		outcome);
	rig_check_files(rig);
}

static void
goes_on_or_names_the_policy(void **state)
{
	const struct policy *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->switches));

	strict = true;
	expect_outcome(rig, row->outcome);
	if (row->check_naming_policy != IDL_CHECK_COUNT)
		assert_contains(rig_check(rig, row->check_naming_policy)->reason, "crypto policy");
	strict = false;
	rig_free(rig);
}

static const char *const closed[] = {
	"access=bap", "access=pace-only pace=ecdh-gm-aes128:13 mrz=2", "pace=ecdh-gm-3des:12"};

static void
names_the_policy_that_keeps_the_chip_closed(void **state)
{
	struct rig *rig = rig_new(format(RIG_QUICK "%s", *(const char *const *)*state));
	int r;

	strict = true;
	r = rig_login(rig, NULL);
	strict = false;
	assert_int_not_equal(r, IDL_OK);
	assert_contains(rig_explain(rig, r), "crypto policy");
	assert_int_equal(rig_counts(rig).attempts, 0);
	rig_free(rig);
}

static const struct limit {
	const char *switches;
	size_t stated; /* the size that the reader states, or 0 if it hides its limit */
	const char *outcome;
} limits[] = {
	{"reader-limit=128 terminal=ecdsa-sha256:12", 128, "authentic genuine"},
	{"reader-limit=64 chip=none active=none", 64, "authentic unproven"},
	{"reader-limit=128 pace=dh-gm-aes256:0,ecdh-gm-aes128:12 access=pace-only", 128, "authentic genuine"},
	{"reader-limit=100 access=none chip=none active=ecdsa-sha256:12", 100, "authentic genuine"},
	{"reader-limit=253 access=none chip=none", 0, "authentic genuine"},
	{"reader-limit=240", 0, "authentic genuine"},
	{"reader-limit=100 access=bap", 0, "authentic genuine"},
	{"reader-limit=253 active=rsa-sha256:2048", 0, "authentic genuine"},
	{"reader-limit=253 active=rsa-sha256:2048 chip=none", 0, "unverified unproven"},
	{"reader-limit=150 terminal=ecdsa-sha256:12", 0, "authentic genuine"},
};

static void
keeps_the_data_on_a_small_reader(void **state)
{
	const struct limit *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->switches));

	if (row->stated > 0)
		rig->transport.max_send = rig->transport.max_receive = row->stated;
	expect_outcome(rig, row->outcome);
	assert_int_equal(rig_counts(rig).refused_lengths == 0, row->stated > 0);
	assert_int_equal(rig_dossier(rig)->files[IDL_DG5].state, IDL_VERIFIED);
	if (rig->settings.terminal_key.len > 0)
		assert_int_equal(
			rig_dossier(rig)->files[IDL_DG7].state, row->stated > 0 ? IDL_VERIFIED : IDL_LOCKED);
	rig_free(rig);
}

static const char *const accesses[] = {"access=pace", "access=bap", "access=bap chip=none"};

static void
resets_a_chip_that_keeps_its_session(void **state)
{
	struct rig *rig = rig_new(
		format(RIG_QUICK "plain=keeps fault=command fault-at=22 %s", *(const char *const *)*state));

	rig_expect_authentic(rig, 0);
	assert_in_range(rig_counts(rig).resets, 1, 2);
	idl_licence_logout(rig->licence);
	assert_false(rig_counts(rig).in_session);
	/* As if a program had died with its session open. */
	assert_ok(rig_login(rig, NULL));
	idl_licence_free(&rig->licence);
	rig_expect_authentic(rig, 0);
	rig_free(rig);
}

static const char *const endings[] = {"plain=6987", "plain=6982", "plain=run"};

static void
resets_no_chip_that_ends_its_session(void **state)
{
	struct rig *rig =
		rig_new(format(RIG_QUICK "fault=command fault-at=22 %s", *(const char *const *)*state));

	rig_expect_authentic(rig, 0);
	idl_licence_logout(rig->licence);
	assert_false(rig_counts(rig).in_session);
	assert_int_equal(rig_counts(rig).resets, 0);
	rig_free(rig);
}

static void
never_blames_the_input_for_a_dead_field(void **state)
{
	struct rig *rig = rig_new(format(RIG_QUICK "%s", *(const char *const *)*state));
	unsigned int interrupted = 0;

	for (int at = 5; at < 25; at++) {
		int r;

		rig_switch(rig, format("fault=field fault-at=%d", at));
		rig_restart(rig);
		r = rig_login(rig, NULL);
		if (r == IDL_ERR_INTERRUPTED)
			interrupted++;
		else if (r != IDL_OK)
			assert_int_equal(r, IDL_ERR_TRANSMIT);
	}
	assert_int_equal(interrupted, 1);
	rig_free(rig);
}

static const char *const lenient[] = {"any-aid=yes", "any-aid=yes access=none"};

int
main(void)
{
	add_cases(goes_on_or_names_the_policy, policies);
	add_cases(names_the_policy_that_keeps_the_chip_closed, closed);
	add_cases(keeps_the_data_on_a_small_reader, limits);
	add_cases(resets_a_chip_that_keeps_its_session, accesses);
	add_cases(resets_no_chip_that_ends_its_session, endings);
	add_cases(never_blames_the_input_for_a_dead_field, accesses);
	add_cases(reads_as_genuine, lenient);
	return run_added_tests();
}
