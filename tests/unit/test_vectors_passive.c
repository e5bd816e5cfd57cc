/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Passive Authentication of files that real issuers signed. */

#include "lds/sod.h"
#include "pki/chain.h"
#include "tests/unit/support.h"

#define PA "vectors/files/pa/"

static const struct document {
	const char *sod, *root, *dg14;
} documents[] = {
	{PA "at/sod.bin", PA "at/csca.der", PA "at/dg14.bin"},
	{PA "de/sod.bin", PA "de/csca.der", PA "de/dg14.bin"},
	{PA "fr/sod.bin", PA "fr/csca.der", PA "fr/dg14.bin"},
	{PA "gb/sod.bin", PA "gb/csca.der", NULL},
	{PA "id/sod.bin", PA "id/csca.der", NULL},
	{PA "nz/sod.bin", PA "nz/csca.der", NULL},
	{PA "sg/sod.bin", PA "sg/csca.der", NULL},
	{PA "us/sod.bin", PA "us/csca.der", NULL},
	{"specimen-nl/EF.SOD.bin", "vectors/files/licence-csca/nl-v1-specimen.der", NULL},
	{PA "bsi-tr03105/sod.bin", NULL, PA "bsi-tr03105/dg14.bin"},
};

static const char *const other_dutch_roots[] = {"nl-v1-prod", "nl-v2-prod", "nl-v2-specimen"};

/* Judged a month into the signer's validity. */
static enum idl_result
chain_under(const struct idl_sod *sod, const char *root)
{
	struct idl_signer_status status;
	struct idl_trust trust = {0};
	struct tm start = {0};
	struct idl_why why;
	time_t at;

	assert_int_equal(ASN1_TIME_to_tm(X509_get0_notBefore(sod->wrapper.signer), &start), 1);
	at = timegm(&start) + (time_t)30 * 86400;
	assert_ok(idl_trust_add(test_crypto(), &trust, shared_file(root), &why));
	assert_ok(
		idl_check_signer(test_crypto(), &trust, &sod->wrapper, (struct idl_period){at, at}, &status));
	idl_trust_free(&trust);
	return status.chain.result;
}

static void
verifies_under_its_own_root_alone(void **state)
{
	const struct document *own = *state;
	struct idl_sod sod;
	struct idl_why why;

	assert_ok(idl_sod_parse(test_crypto(), shared_file(own->sod), &sod, &why));
	assert_ok(idl_signed_data_verify(&sod.wrapper, &why));
	if (own->dg14 != NULL) {
		assert_ok(idl_sod_check(test_crypto(), &sod, IDL_DG14, shared_file(own->dg14)));
		assert_int_equal(
			idl_sod_check(test_crypto(), &sod, IDL_DG1, shared_file(own->dg14)), IDL_ERR_FORGED);
	}
	for (size_t i = 0; i < IDL_COUNT(documents); i++)
		if (documents[i].root != NULL)
			assert_int_equal(chain_under(&sod, documents[i].root),
				&documents[i] == own ? IDL_PASSED : IDL_FAILED);
	for (size_t i = 0; i < IDL_COUNT(other_dutch_roots); i++)
		assert_int_equal(
			chain_under(&sod, format("vectors/files/licence-csca/%s.der", other_dutch_roots[i])),
			IDL_FAILED);
	idl_sod_free(&sod);
}

static void
fails_with_a_changed_hash(void **state)
{
	struct idl_span file = shared_file(((const struct document *)*state)->sod), hash;
	struct idl_buf changed = {0};
	struct idl_sod sod;
	struct idl_why why;

	assert_ok(idl_sod_parse(test_crypto(), file, &sod, &why));
	hash = sod.digests[IDL_DG1];
	idl_buf_add(&changed, file);
	for (size_t i = 0; i < file.len; i++)
		if (idl_span_starts(idl_span(file.data + i, file.len - i), hash))
			changed.data[i] ^= 1;
	idl_sod_free(&sod);
	assert_ok(idl_sod_parse(test_crypto(), keep(&changed), &sod, &why));
	assert_int_equal(idl_signed_data_verify(&sod.wrapper, &why), IDL_ERR_SIGNATURE);
	idl_sod_free(&sod);
}

static const char *const card_securities[] = {"de", "bsi-eac-dh", "bsi-eac-ecdh"};

static void
verifies_card_security(void **state)
{
	struct idl_span file = shared_file(format(PA "%s/cardsecurity.bin", *(const char *const *)*state));
	struct idl_signed_data data;
	struct idl_why why;

	assert_ok(idl_signed_data_parse(test_crypto(), file, &data, &why));
	assert_ok(idl_signed_data_verify(&data, &why));
	idl_signed_data_free(&data);
}

int
main(void)
{
	add_cases(verifies_under_its_own_root_alone, documents);
	add_cases(fails_with_a_changed_hash, documents);
	add_cases(verifies_card_security, card_securities);
	return run_added_tests();
}
