/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Passive Authentication of files that real issuers signed. */

#include "crypto/pem.h"
#include "lds/country.h"
#include "lds/sod.h"
#include "pki/certificate.h"
#include "pki/chain.h"
#include "pki/csca.h"
#include "pki/signer.h"
#include "tests/unit/support.h"

#define PA "vectors/files/pa/"
#define DUTCH "vectors/files/licence-csca/"
#define REAL "real-pki/"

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
	{"specimen-nl/EF.SOD.bin", DUTCH "nl-v1-specimen.der", NULL},
	{PA "bsi-tr03105/sod.bin", NULL, PA "bsi-tr03105/dg14.bin"},
};

static const char *const other_dutch_roots[] = {"nl-v1-prod", "nl-v2-prod", "nl-v2-specimen"};

static struct idl_signer_status
status_under(const struct idl_signed_data *data, const struct idl_trust *trust, idl_date day)
{
	struct idl_findings findings = {0};
	struct idl_signer_status status;

	assert_ok(idl_check_signer(
		&(struct idl_validation){test_crypto(), trust, idl_period_of(day), &findings}, data, NULL,
		&status));
	idl_findings_free(&findings);
	return status;
}

/* Trusts the shared files whose names are in this list, with spaces between them. */
static struct idl_trust
trust_in(const char *files)
{
	struct idl_span rest = idl_span_text(files), name;
	struct idl_trust trust = {0};
	struct idl_why why;

	while (rest.len > 0) {
		idl_take_until(&rest, ' ', &name);
		assert_ok(idl_trust_add(
			test_crypto(), &trust, shared_file(format("%.*s", (int)name.len, name.data)), &why));
	}
	return trust;
}

static idl_date
first_day(const X509 *certificate)
{
	return idl_day_of(X509_get0_notBefore(certificate));
}

static enum idl_result
chain_under(const struct idl_sod *sod, const char *root)
{
	struct idl_trust trust = trust_in(root);
	enum idl_result result =
		status_under(&sod->wrapper, &trust, first_day(sod->wrapper.signer)).chain.result;

	idl_trust_free(&trust);
	return result;
}

static void
verifies_under_its_own_root_alone(void **state)
{
	const struct document *own = *state;
	struct idl_sod sod;
	struct idl_why why;

	assert_ok(idl_sod_parse(test_crypto(), shared_file(own->sod), &sod, &why));
	assert_ok(idl_signed_data_verify(test_crypto(), &sod.wrapper, NULL, &why));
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
		assert_int_equal(chain_under(&sod, format(DUTCH "%s.der", other_dutch_roots[i])), IDL_FAILED);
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
	assert_int_equal(idl_signed_data_verify(test_crypto(), &sod.wrapper, NULL, &why), IDL_ERR_SIGNATURE);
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
	assert_ok(idl_signed_data_verify(test_crypto(), &data, NULL, &why));
	idl_signed_data_free(&data);
}

static const char *const more_states[] = {"au", "cn", "fi", "my", "ph", "ru"};

static void
verifies_on_a_given_day(void **state)
{
	const char *folder = format(REAL "sod/%s", *(const char *const *)*state);
	struct idl_trust trust = trust_in(format("%s/csca.der", folder));
	struct idl_sod sod;
	struct idl_why why;

	assert_ok(idl_sod_parse(test_crypto(), shared_file(format("%s/sod.bin", folder)), &sod, &why));
	assert_ok(idl_signed_data_verify(test_crypto(), &sod.wrapper, NULL, &why));
	assert_contains(status_under(&sod.wrapper, &trust, 20250101).chain.reason, "chains to the trusted");
	idl_sod_free(&sod);
	idl_trust_free(&trust);
}

static void
loads_real_roots_and_master_lists(void **state)
{
	static const char *const lists[] = {REAL "icao-2025-04.ml", REAL "icao-2023-09.ml"};
	struct idl_trust trust = trust_in(REAL "roots.pem");

	(void)state;
	assert_int_equal(trust.certificates.count, 948);
	for (size_t i = 0; i < trust.certificates.count; i++) {
		X509 *root = idl_certificate_parse(test_crypto(), idl_buf_span(&trust.certificates.items[i]));

		assert_non_null(root);
		X509_free(root);
	}
	idl_trust_free(&trust);
	for (size_t i = 0; i < IDL_COUNT(lists); i++) {
		trust = trust_in(lists[i]);
		assert_true(trust.certificates.count > 300);
		idl_trust_free(&trust);
	}
}

/*
 * A few signers become valid before their root does, so they are tried on their last day too. Japan's first
 * ten are also looked up in its CRL.
 */
static void
chains_signers_that_icao_files_as_nonconformant(void **state)
{
	struct idl_trust trust = trust_in(REAL "roots.pem " REAL "jp.crl");
	X509_CRL *crl = idl_crl_parse(test_crypto(), shared_file(REAL "jp.crl"));
	struct idl_list signers = {0};
	size_t japan = idl_country_index(idl_span_text("JPN")), japanese = 0;

	(void)state;
	assert_ok(idl_der_objects(shared_file(REAL "signers.pem"), &signers));
	assert_int_equal(signers.count, 502);
	for (size_t i = 0; i < signers.count; i++) {
		struct idl_signed_data data = {
			.signer = idl_certificate_parse(test_crypto(), idl_buf_span(&signers.items[i]))};
		struct idl_signer_status status;

		assert_non_null(data.signer);
		status = status_under(&data, &trust, first_day(data.signer));
		if (status.chain.result != IDL_PASSED)
			status = status_under(&data, &trust, idl_day_of(X509_get0_notAfter(data.signer)));
		assert_contains(format("%zu: %s", i, status.chain.reason), "chains to the trusted");
		if (idl_country_index(idl_country_of(data.signer)) == japan && japanese < 10) {
			status = status_under(&data, &trust, idl_day_of(X509_CRL_get0_lastUpdate(crl)));
			assert_int_equal(status.revocation.result, IDL_PASSED);
			japanese++;
		}
		idl_signed_data_free(&data);
	}
	assert_true(japanese > 0);
	X509_CRL_free(crl);
	idl_list_free(&signers);
	idl_trust_free(&trust);
}

static void
applies_a_crl_under_a_later_name(void **state)
{
	struct idl_trust trust = trust_in(REAL "icao-2025-04.ml " REAL "de-2019.crl");
	struct idl_signed_data data = {
		.signer = idl_certificate_parse(test_crypto(), shared_file(REAL "de-signer.der"))};

	(void)state;
	assert_int_equal(status_under(&data, &trust, 20190801).revocation.result, IDL_PASSED);
	idl_signed_data_free(&data);
	idl_trust_free(&trust);
}

static void
takes_a_link_with_a_critical_name_change_as_root(void **state)
{
	struct idl_trust trust = trust_in(REAL "lu-link.der");
	struct idl_signed_data data = {
		.signer = idl_certificate_parse(test_crypto(), shared_file(REAL "lu-signer.der"))};

	(void)state;
	assert_contains(status_under(&data, &trust, 20190101).chain.reason, "chains to the trusted");
	idl_signed_data_free(&data);
	idl_trust_free(&trust);
}

static void
takes_the_dutch_production_roots_for_one_csca(void **state)
{
	struct idl_trust trust = trust_in(DUTCH "nl-v1-prod.der " DUTCH "nl-v2-prod.der " DUTCH
						"nl-v1-specimen.der " DUTCH "nl-v2-specimen.der");
	STACK_OF(X509) *roots = sk_X509_new_null();

	(void)state;
	sk_X509_push(roots, idl_certificate_parse(test_crypto(), shared_file(DUTCH "nl-v1-prod.der")));
	assert_ok(idl_complete_csca(test_crypto(), &trust, roots));
	assert_int_equal(sk_X509_num(roots), 2);
	assert_int_equal(first_day(sk_X509_value(roots, 1)), 20180411);
	idl_certificates_free(roots);
	idl_trust_free(&trust);
}

int
main(void)
{
	add_cases(verifies_under_its_own_root_alone, documents);
	add_cases(fails_with_a_changed_hash, documents);
	add_cases(verifies_card_security, card_securities);
	add_cases(verifies_on_a_given_day, more_states);
	add_test(loads_real_roots_and_master_lists);
	add_test(chains_signers_that_icao_files_as_nonconformant);
	add_test(applies_a_crl_under_a_later_name);
	add_test(takes_a_link_with_a_critical_name_change_as_root);
	add_test(takes_the_dutch_production_roots_for_one_csca);
	return run_added_tests();
}
