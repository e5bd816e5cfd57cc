/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The number of signature checks for one verdict is limited, and reaching a limit never gives "authentic". */

#include "base/text.h"
#include "base/tlv.h"
#include "pki/signature.h"
#include "tests/unit/mint.h"
#include "tests/unit/rig.h"
#include "verdict/folder.h"
#include "verdict/verdict.h"

#define SAME_NAME_ROOTS "root; root key=P-256#3 copies=40; "
#define FOREIGN_CRLS "crl by=P-256#4 copies="
/*
 * The AlgorithmIdentifiers of RSA keys. The last is for PSS with SHA-256 alone, and lacks the length of the
 * salt.
 */
#define RSA_KEY "300D 06092A864886F70D010101 0500"
#define PSS_KEY "300B 06092A864886F70D01010A"
#define RESTRICTED_PSS_KEY \
	"303D 06092A864886F70D01010A 3030 A00D300B0609608648016503040201" \
	"A11A301806092A864886F70D010108300B0609608648016503040201 A2030201"

static const char *
answer_of(const struct idl_dossier *dossier)
{
	const char *cause = idl_cause_name(dossier->cause);

	return format("%s %s: %s", idl_verdict_name(dossier->verdict), cause != NULL ? cause : "-",
		dossier->reason);
}

static const struct row {
	const char *scene, *answer;
} scenes[] = {
	{"sod before=corrupt=signature befores=7; link key=P-256#2 copies=7", "authentic"},
	{"sod before=corrupt=signature befores=7 digest=SHA512; link key=P-256#2 copies=7",
		"unverified unsupported: EF.SOD: finding its signer is past the limit"},
	{"sod omit=signer; trusted serial=2313 key=P-256#5 copies=70; trusted", "authentic"},
	{"root key=P-256#3 copies=100; link copies=7", "unverified issuer_unknown"},
	{"root key=P-256#3 copies=150; link copies=7",
		"unverified unsupported: finding the signer's root is past the limit"},
	{SAME_NAME_ROOTS FOREIGN_CRLS "20; crl", "authentic"},
	{SAME_NAME_ROOTS FOREIGN_CRLS "20; crl lists=9", "failed revoked"},
	{SAME_NAME_ROOTS "crl; " FOREIGN_CRLS "26; crl lists=9",
		"unverified unsupported: checking the issuer's CRLs is past the limit"},
	{SAME_NAME_ROOTS "crl lists=9; " FOREIGN_CRLS "26", "failed revoked"},
};

static void
counts_the_checks(void **state)
{
	const struct row *row = *state;

	assert_contains(answer_of(&mint_scene(row->scene)->dossier), row->answer);
}

/* Appends an odd INTEGER of so many bits. */
static void
add_number(struct idl_buf *out, size_t bits)
{
	size_t start = out->len;

	idl_buf_extend(out, bits % 8 == 0 ? 1 : 0);
	idl_buf_add_uint(out, 1U << ((bits - 1) % 8), 1);
	idl_buf_extend(out, (bits - 1) / 8 - 1);
	idl_buf_add_uint(out, 1, 1);
	idl_tlv_wrap(out, start, IDL_TAG_INTEGER);
}

static const char *
as_key_option(struct idl_buf *spki)
{
	struct idl_buf digits = {0};

	idl_tlv_wrap(spki, 0, IDL_TAG_SEQUENCE);
	idl_add_hex(&digits, keep(spki));
	return format("key.hex=%s", (const char *)keep(&digits).data);
}

static const char *
rsa_key(const char *algorithm, size_t exponent_bits)
{
	struct idl_buf spki = {0};
	size_t start;

	idl_buf_add(&spki, hex(algorithm));
	start = spki.len;
	idl_buf_extend(&spki, 1);
	add_number(&spki, 1024);
	add_number(&spki, exponent_bits);
	idl_tlv_wrap(&spki, start + 1, IDL_TAG_SEQUENCE);
	idl_tlv_wrap(&spki, start, IDL_TAG_BIT_STRING);
	return as_key_option(&spki);
}

static const char *
dsa_key(size_t bits)
{
	struct idl_buf spki = {0};
	size_t start;

	idl_buf_add(&spki, hex("06072A8648CE380401"));
	start = spki.len;
	add_number(&spki, bits);
	add_number(&spki, 256);
	add_number(&spki, 16);
	idl_tlv_wrap(&spki, start, IDL_TAG_SEQUENCE);
	idl_tlv_wrap(&spki, 0, IDL_TAG_SEQUENCE);
	idl_buf_add(&spki, hex("030400020102"));
	return as_key_option(&spki);
}

/*
 * The key in the certificate is not the one that signed, so the verdict is "failed" if the signature is
 * checked at all.
 */
static const char *
answer_with(const char *signing_key, const char *stated_key)
{
	return answer_of(&mint_scene(format("signer key=%s %s", signing_key, stated_key))->dossier);
}

static const char *
pss_answer_with(const char *stated_key, const char *sod_options)
{
	return answer_of(
		&mint_scene(format("signer key=rsa1024 %s; sod form=pss %s", stated_key, sod_options))
			 ->dossier);
}

/* The signature states a salt of 20 bytes. */
static void
does_not_run_a_pss_key_against_its_restrictions(void **state)
{
	static const char refusal[] = "unverified unsupported: EF.SOD: its signature cannot be checked";
	const char *salt_20 = rsa_key(RESTRICTED_PSS_KEY "14", 17),
		   *salt_32 = rsa_key(RESTRICTED_PSS_KEY "20", 17);

	(void)state;
	assert_contains(pss_answer_with(salt_20, ""), "failed altered");
	assert_contains(pss_answer_with(salt_20, "mask-hash=SHA512"), refusal);
	assert_contains(pss_answer_with(salt_32, ""), refusal);
}

static void
does_not_run_a_key_that_is_too_large(void **state)
{
	static const char refusal[] =
		"unverified unsupported: EF.SOD: its signature cannot be checked: a key is past the limits";

	(void)state;
	assert_contains(answer_with("rsa1024", rsa_key(RSA_KEY, 256)), "failed altered");
	assert_contains(answer_with("rsa1024", rsa_key(RSA_KEY, 257)), refusal);
	assert_contains(
		answer_of(&mint_scene(format("signer key=rsa1024 %s; sod serial=8", rsa_key(RSA_KEY, 257)))
				   ->dossier),
		refusal);
	assert_contains(pss_answer_with(rsa_key(PSS_KEY, 256), ""), "failed altered");
	assert_contains(pss_answer_with(rsa_key(PSS_KEY, 257), ""), refusal);
	assert_contains(answer_with("dsa", dsa_key(3072)), "failed altered");
	assert_contains(answer_with("dsa", dsa_key(3073)), refusal);
}

static void
a_long_message_counts_as_several_checks(void **state)
{
	X509 *holder = idl_certificate_parse(test_crypto(), mint_certificate(""));
	X509 *other = idl_certificate_parse(test_crypto(), mint_certificate("key=rsa1024"));
	struct idl_budget budget = {.left = 9};
	struct idl_crypto limited = idl_crypto_with_budget(test_crypto(), &budget);
	struct idl_signed what = {.algorithm = X509_get0_tbs_sigalg(holder), .signature = hex("0101")};
	struct idl_buf message = {0};
	enum idl_hash hash;

	(void)state;
	idl_buf_extend(&message, 1 << 20);
	what.message = keep(&message);
	assert_int_equal(idl_check_signature(&limited, holder, &what, &hash), IDL_ERR_SIGNATURE);
	assert_int_equal(idl_check_signature(&limited, holder, &what, &hash), IDL_ERR_LIMIT);
	assert_true(budget.exceeded);

	/*
	 * After the refusal, not even the key is checked. Otherwise this one would give IDL_ERR_UNSUPPORTED,
	 * since it does not fit the algorithm.
	 */
	assert_int_equal(idl_check_signature(&limited, other, &what, &hash), IDL_ERR_LIMIT);
	X509_free(other);
	X509_free(holder);
}

/* Only EF.CardSecurity is signed under the root with too many CRLs. EF.SOD is signed under another. */
static void
the_crls_for_card_security_are_bounded_too(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "chip=none active=none pace=ecdh-cam-aes128:12");
	struct idl_span no_groups[IDL_DG14 + 1] = {0};
	struct idl_signed_data data;
	struct idl_list trust = {0};
	struct idl_why why;

	(void)state;
	assert_ok(idl_signed_data_parse(
		test_crypto(), sim_card_file(&rig->card, IDL_EF_CARD_SECURITY), &data, &why));
	rig_replace(rig, IDL_EF_CARD_SECURITY, mint_signed("0.4.0.127.0.7.3.2.1", data.content));
	idl_signed_data_free(&data);
	mint_sod(SAME_NAME_ROOTS FOREIGN_CRLS "26", no_groups, &trust);
	rig_set(rig, "trust", scratch_file("more", idl_buf_span(&trust.items[0])));
	idl_list_free(&trust);
	assert_ok(rig_inspect(rig));
	assert_contains(answer_of(rig_dossier(rig)),
		"unverified unsupported: EF.CardSecurity: checking the issuer's CRLs");
	rig_free(rig);
}

static void
the_case_of_many_signers_is_unverified(void **state)
{
	const char *folder = shared_path("cases/many-signers/licence");
	static struct idl_dossier dossier;
	struct idl_trust trust = {0};
	struct idl_why why;

	(void)state;
	assert_ok(
		idl_trust_add(test_crypto(), &trust, shared_file("cases/many-signers/trust/csca.der"), &why));
	idl_dossier_init(&dossier, test_crypto(), false);
	assert_ok(idl_folder_load(folder, &(struct idl_input){0}, &dossier, &why));
	assert_ok(idl_judge(&dossier, &trust, idl_period_of(0)));
	assert_contains(answer_of(&dossier), "unverified unsupported");
	assert_contains(dossier.reason, "past the limit");
	idl_dossier_free(&dossier);
	idl_trust_free(&trust);
}

int
main(void)
{
	at_end_of_tests(mint_forget);
	add_cases(counts_the_checks, scenes);
	add_test(does_not_run_a_pss_key_against_its_restrictions);
	add_test(does_not_run_a_key_that_is_too_large);
	add_test(a_long_message_counts_as_several_checks);
	add_test(the_crls_for_card_security_are_bounded_too);
	add_test(the_case_of_many_signers_is_unverified);
	return run_added_tests();
}
