/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which of a chip's SecurityInfos the terminal chooses for PACE and for Chip Authentication. */

#include <openssl/crypto.h>
#include <openssl/provider.h>

#include "base/tlv.h"
#include "crypto/group.h"
#include "protocols/chip_auth.h"
#include "protocols/pace_choice.h"
#include "tests/unit/support.h"

#define MAX_ENTRIES 4
#define DH_1024 0
#define P256 12
#define P384 15
#define EXPLICIT IDL_FIRST_EXPLICIT_ID
#define GM IDL_MAPPING_GENERIC
#define IM IDL_MAPPING_INTEGRATED
#define EC true
#define DH false

/* The members that a kind does not have are 0. A list ends at an entry without a cipher. */
struct entry {
	enum idl_info_kind kind;
	struct idl_pace_suite suite;
	int version, id;
	int domain; /* that the entry's parameters or key are on */
};

/* clang-format off */
#define PACE(ec, version, id) {IDL_INFO_PACE, {GM, ec, IDL_AES128}, version, id, 0}
#define PARAMETERS(mapping, ec, id, domain) {IDL_INFO_PACE_DOMAIN, {mapping, ec, IDL_3DES}, 0, id, domain}
#define CA(ec, cipher, version, id) {IDL_INFO_CHIP_AUTHENTICATION, {0, ec, cipher}, version, id, 0}
#define KEY(id, domain) {IDL_INFO_CHIP_KEY, {0, (domain) != DH_1024, IDL_3DES}, 0, id, domain}
#define EAP_KEY(id, domain) {IDL_INFO_EAP_KEY, {0, (domain) != DH_1024, IDL_3DES}, 0, id, domain}
/* clang-format on */

/* The content of an AlgorithmIdentifier for standardizedDomainParameters. */
static struct idl_span
algorithm_of(int domain)
{
	return hex(format("060704007F00070102 0201%02X", (unsigned int)domain));
}

static struct idl_span
key_on(int domain)
{
	struct idl_buf secret = {0}, element = {0}, spki = {0};
	struct idl_group *group;
	size_t start;

	assert_ok(idl_group_new(test_crypto(), idl_domain_by_id(domain), &group));
	assert_ok(idl_group_generate(group, &secret, &element));
	idl_tlv_put(&spki, IDL_TAG_SEQUENCE, algorithm_of(domain));
	start = spki.len;
	idl_buf_extend(&spki, 1);
	if (idl_domain_by_id(domain)->ec)
		idl_buf_add(&spki, keep(&element));
	else
		idl_tlv_put_unsigned(&spki, keep(&element));
	idl_tlv_wrap(&spki, start, IDL_TAG_BIT_STRING);
	idl_tlv_wrap(&spki, 0, IDL_TAG_SEQUENCE);
	idl_buf_free(&secret);
	idl_group_free(&group);
	return keep(&spki);
}

static void
make_infos(const struct entry entries[MAX_ENTRIES], struct idl_security_infos *infos)
{
	*infos = (struct idl_security_infos){0};
	for (size_t i = 0; i < MAX_ENTRIES && entries[i].suite.cipher != 0; i++) {
		const struct entry *entry = &entries[i];
		struct idl_info *info = &infos->entries[infos->count++];

		*info = (struct idl_info){.kind = entry->kind,
			.suite = entry->suite,
			.version = entry->version,
			.id = entry->id};
		if (entry->kind == IDL_INFO_PACE_DOMAIN)
			info->value = algorithm_of(entry->domain);
		if (entry->kind == IDL_INFO_CHIP_KEY || entry->kind == IDL_INFO_EAP_KEY)
			info->value = key_on(entry->domain);
	}
}

static const struct pace_offer {
	const char *name;
	const char *outcome; /* the domain of the best choice, or the obstacle */
	struct entry entries[MAX_ENTRIES];
} pace_offers[] = {
	{"version 1", "P-256", {PACE(EC, 1, P256)}},
	{"version 2", "P-256", {PACE(EC, 2, P256)}},
	{"version 3", "version is unknown", {PACE(EC, 3, P256)}},
	{"a usable entry beside an unknown version", "P-256", {PACE(EC, 3, P384), PACE(EC, 2, P256)}},
	{"ECDH in a group modulo a prime", "not standardized", {PACE(EC, 2, DH_1024)}},
	{"DH on a curve", "not standardized", {PACE(DH, 2, P256)}},
	{"a standardized number with other parameters", "P-256",
		{PACE(EC, 2, P256), PARAMETERS(GM, EC, P256, P384)}},
	{"parameters without a number", "P-384",
		{PACE(EC, 2, IDL_NO_ID), PARAMETERS(GM, EC, IDL_NO_ID, P384)}},
	{"parameters that are missing", "not standardized", {PACE(EC, 2, EXPLICIT)}},
	{"parameters after those of another number", "P-384",
		{PACE(EC, 2, EXPLICIT), PARAMETERS(GM, EC, EXPLICIT + 1, P256),
			PARAMETERS(GM, EC, EXPLICIT, P384)}},
	{"parameters after those for DH", "P-384",
		{PACE(EC, 2, EXPLICIT), PARAMETERS(GM, DH, EXPLICIT, DH_1024),
			PARAMETERS(GM, EC, EXPLICIT, P384)}},
	{"parameters after those of another mapping", "P-384",
		{PACE(EC, 2, EXPLICIT), PARAMETERS(IM, EC, EXPLICIT, P256),
			PARAMETERS(GM, EC, EXPLICIT, P384)}},
};

static const char *
choose_pace(const struct idl_crypto *crypto, const struct entry entries[MAX_ENTRIES])
{
	struct idl_security_infos infos;
	struct idl_pace_choices choices;

	make_infos(entries, &infos);
	assert_ok(idl_pace_choose(crypto, &infos, (struct idl_pace_needs){.room = IDL_SHORT_DATA}, &choices));
	return choices.count > 0 ? choices.best[0].domain->name : choices.obstacle;
}

static void
chooses_a_pace_entry_or_says_why_not(void **state)
{
	const struct pace_offer *row = *state;

	assert_contains(choose_pace(test_crypto(), row->entries), row->outcome);
}

/* With only OpenSSL's null provider, a context has every curve and no cipher. */
static void
passes_over_a_pace_cipher_that_the_host_lacks(void **state)
{
	const struct entry entries[MAX_ENTRIES] = {PACE(EC, 2, P256)};
	struct idl_crypto crypto = {.lib = OSSL_LIB_CTX_new()};
	OSSL_PROVIDER *provider = OSSL_PROVIDER_load(crypto.lib, "null");

	(void)state;
	assert_non_null(provider);
	assert_true(idl_group_is_allowed(&crypto, idl_domain_by_id(P256)));
	assert_contains(choose_pace(&crypto, entries), "crypto policy");
	OSSL_PROVIDER_unload(provider);
	OSSL_LIB_CTX_free(crypto.lib);
}

static uint64_t
strength_of(const struct entry entries[MAX_ENTRIES])
{
	struct idl_security_infos infos;
	uint64_t strength;

	make_infos(entries, &infos);
	assert_ok(idl_pace_strength(test_crypto(), &infos, &strength));
	return strength;
}

static void
only_pace_entries_count_for_the_strength_of_pace(void **state)
{
	const struct entry alone[MAX_ENTRIES] = {PACE(EC, 2, P256)};
	const struct entry with_ca[MAX_ENTRIES] = {PACE(EC, 2, P256), CA(EC, IDL_AES256, 1, P384)};

	(void)state;
	assert_int_equal(strength_of(with_ca), strength_of(alone));
}

static const struct key_offer {
	const char *name;
	int key_id;
	enum idl_cipher cipher;
	struct entry entries[MAX_ENTRIES];
} key_offers[] = {
	{"a key alone", 1, IDL_3DES, {KEY(1, P256)}},
	{"the strongest cipher of a key", 1, IDL_AES256,
		{KEY(1, P256), CA(EC, IDL_AES256, 1, 1), CA(EC, IDL_AES128, 1, 1)}},
	{"a cipher without a number", 1, IDL_AES128, {KEY(1, P256), CA(EC, IDL_AES128, 1, IDL_NO_ID)}},
	{"a cipher of another key", 1, IDL_3DES, {KEY(1, P256), CA(EC, IDL_AES128, 1, 2)}},
	{"a cipher for DH beside a key on a curve", 1, IDL_3DES, {KEY(1, P256), CA(DH, IDL_AES128, 1, 1)}},
	{"a cipher beside a key for EAP", 1, IDL_3DES, {EAP_KEY(1, P256), CA(EC, IDL_AES128, 1, 1)}},
	{"a key for version 2 beside another", 2, IDL_3DES,
		{KEY(1, P384), CA(EC, IDL_AES256, 2, 1), KEY(2, P256)}},
	{"a key for EAP beside another", 2, IDL_3DES, {EAP_KEY(1, P384), KEY(2, P256)}},
	{"an announced key beside another", 2, IDL_3DES,
		{KEY(1, P384), KEY(2, P256), CA(EC, IDL_3DES, 1, 2)}},
	{"a stronger cipher on a smaller curve", 2, IDL_AES256,
		{KEY(1, P384), CA(EC, IDL_AES128, 1, 1), KEY(2, P256), CA(EC, IDL_AES256, 1, 2)}},
	{"a curve beside a group modulo a prime", 2, IDL_3DES, {KEY(1, DH_1024), KEY(2, P256)}},
	{"a larger curve", 2, IDL_3DES, {KEY(1, P256), KEY(2, P384)}},
};

static void
chooses_a_chip_key_and_its_cipher(void **state)
{
	const struct key_offer *row = *state;
	struct idl_security_infos infos;
	struct idl_chip_auth choice;

	make_infos(row->entries, &infos);
	assert_ok(idl_chip_auth_choose(test_crypto(), &infos, &choice));
	assert_int_equal(choice.key_id, row->key_id);
	assert_int_equal(choice.cipher, row->cipher);
}

int
main(void)
{
	add_cases(chooses_a_pace_entry_or_says_why_not, pace_offers);
	add_test(passes_over_a_pace_cipher_that_the_host_lacks);
	add_test(only_pace_entries_count_for_the_strength_of_pace);
	add_cases(chooses_a_chip_key_and_its_cipher, key_offers);
	return run_added_tests();
}
