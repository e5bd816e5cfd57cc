/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>
#include <unistd.h>

#include "tests/unit/rig.h"
#include "verdict/crosscheck.h"
#include "verdict/folder.h"
#include "verdict/verdict.h"

static const struct forgery {
	const char *switches;
	enum idl_check_id check;
	enum idl_chip chip;
} forgeries[] = {
	{"forge=altered-group", IDL_CHECK_HASHES, IDL_CHIP_GENUINE},
	{"forge=altered-sod", IDL_CHECK_SIGNATURE, IDL_CHIP_UNPROVEN},
	{"forge=clone chip=none", IDL_CHECK_ACTIVE, IDL_CHIP_FAILED},
	{"forge=clone active=rsa-sha256:2048 chip=none", IDL_CHECK_ACTIVE, IDL_CHIP_FAILED},
	{"forge=clone active=none", IDL_CHECK_CHIP, IDL_CHIP_FAILED},
	{"forge=clone active=none terminal=ecdsa-sha256:12", IDL_CHECK_CHIP, IDL_CHIP_FAILED},
	{"forge=clone active=none chip=none pace=ecdh-cam-aes128:12", IDL_CHECK_CHIP, IDL_CHIP_FAILED},
	{"signature=refused", IDL_CHECK_ACTIVE, IDL_CHIP_FAILED},
	{"signature=refused errors=bare", IDL_CHECK_ACTIVE, IDL_CHIP_FAILED},
	{"forge=withheld-dg13", IDL_CHECK_ACTIVE, IDL_CHIP_FAILED},
	{"forge=withheld-dg13 errors=bare", IDL_CHECK_ACTIVE, IDL_CHIP_FAILED},
	{"forge=withheld-dg14", IDL_CHECK_CHIP, IDL_CHIP_FAILED},
	{"terminal=ecdsa-sha256:12 protected=14", IDL_CHECK_CHIP, IDL_CHIP_FAILED},
	{"forge=weak-card-access", IDL_CHECK_CARD_ACCESS, IDL_CHIP_GENUINE},
	{"forge=no-card-access", IDL_CHECK_CARD_ACCESS, IDL_CHIP_GENUINE},
	{"forge=non-match", IDL_CHECK_NON_MATCH, IDL_CHIP_GENUINE},
	{"reference=element", IDL_CHECK_NON_MATCH, IDL_CHIP_GENUINE},
	{"forge=revoked", IDL_CHECK_REVOCATION, IDL_CHIP_UNPROVEN},
	{"groups=5", IDL_CHECK_HASHES, IDL_CHIP_GENUINE},
};

static void
fails(void **state)
{
	const struct forgery *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->switches));

	assert_ok(rig_inspect(rig));
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_FAILED);
	assert_int_equal(rig_check(rig, row->check)->result, IDL_FAILED);
	assert_string_equal(rig_dossier(rig)->reason, rig_check(rig, row->check)->reason);
	assert_int_equal(rig_dossier(rig)->chip, row->chip);
	rig_free(rig);
}

static const struct habit {
	const char *switches, *warning;
} habits[] = {
	{"pki=pss-sha256:1024", NULL},
	{"pki=rsa-sha512:1024", NULL},
	{"pki=ecdsa-sha384:16 pki-curve=explicit", NULL},
	{"signer=reordered", NULL},
	{"signer=linked", NULL},
	{"pki=rsa-sha1:1024", "SHA-1"},
	{"content-type=1.3.27.1.1.1", "content type"},
	{"forge=short-com", "EF.COM leaves out DG13"},
};

static void
accepts(void **state)
{
	const struct habit *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->switches));
	const struct idl_list *warnings;

	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_check(rig, IDL_CHECK_REVOCATION)->result, IDL_PASSED);
	assert_int_equal(rig_check(rig, IDL_CHECK_ACTIVE)->result, IDL_PASSED);
	warnings = &rig_dossier(rig)->warnings;
	assert_int_equal(warnings->count > 0, row->warning != NULL);
	if (row->warning != NULL)
		assert_contains(idl_buf_text(&warnings->items[0]), row->warning);
	rig_free(rig);
}

static void
compares_the_input_with_the_element_that_dg12_names(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "access=none reference=element encoding=iso");

	(void)state;
	assert_ok(rig_login(rig, "4711081520"));
	assert_ok(idl_licence_inspect(rig->licence, IDL_BIT(IDL_DG5)));
	assert_int_equal(rig_check(rig, IDL_CHECK_NON_MATCH)->result, IDL_PASSED);
	idl_licence_logout(rig->licence);
	assert_ok(rig_login(rig, ""));
	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_check(rig, IDL_CHECK_NON_MATCH)->result, IDL_SKIPPED);
	rig_free(rig);
}

static void
chip_authentication_passes_only_after_an_answer(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "active=none groups=1");

	(void)state;
	assert_ok(rig_login(rig, NULL));
	assert_int_equal(rig_check(rig, IDL_CHECK_CHIP)->result, IDL_SKIPPED);
	assert_ok(idl_licence_inspect(rig->licence, 0));
	assert_int_equal(rig_check(rig, IDL_CHECK_CHIP)->result, IDL_PASSED);
	rig_free(rig);
}

static void
a_chip_is_genuine_only_under_a_trusted_sod(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK), *other = rig_new(RIG_QUICK);

	(void)state;
	idl_list_free(&rig->settings.trust);
	for (int with_root = 0; with_root < 2; with_root++) {
		assert_ok(rig_inspect(rig));
		assert_int_equal(rig_check(rig, IDL_CHECK_ACTIVE)->result, IDL_PASSED);
		assert_int_equal(
			rig_check(rig, IDL_CHECK_CHAIN)->result, with_root ? IDL_FAILED : IDL_SKIPPED);
		assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_UNVERIFIED);
		assert_int_equal(rig_dossier(rig)->chip, IDL_CHIP_UNPROVEN);
		rig_set(rig, "trust", format("%s/trust", other->folder));
		rig_restart(rig);
	}
	idl_list_free(&rig->settings.trust);
	rig_set(rig, "trust", format("%s/master-list.ml", rig->folder));
	rig_set(rig, "trust", format("%s/trust/crl.pem", other->folder));
	rig_expect_authentic(rig, 0);
	assert_contains(rig_check(rig, IDL_CHECK_REVOCATION)->reason, "does not verify");
	rig_free(rig);
	rig_free(other);
}

static void
a_mapping_key_that_the_sod_does_not_cover_proves_nothing(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "pace=ecdh-cam-aes128:12 chip-info=no chip=none active=none");

	(void)state;
	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_check(rig, IDL_CHECK_CHIP)->result, IDL_PASSED);
	assert_int_equal(rig_dossier(rig)->chip, IDL_CHIP_UNPROVEN);
	rig_free(rig);
}

static void
no_data_is_intact_under_a_failed_signature(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "forge=altered-sod");
	struct idl_span bytes;

	(void)state;
	assert_ok(rig_inspect(rig));
	assert_int_equal(rig_check(rig, IDL_CHECK_HASHES)->result, IDL_SKIPPED);
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++) {
		assert_int_not_equal(rig_dossier(rig)->files[group].state, IDL_VERIFIED);
		assert_int_equal(idl_licence_read(rig->licence, group, &bytes), IDL_ERR_FORGED);
	}
	rig_free(rig);
}

static void
no_success_without_a_checked_hash(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "access=bap chip=none active=none groups=1");

	(void)state;
	assert_ok(rig_login(rig, NULL));
	assert_ok(idl_licence_inspect(rig->licence, 0));
	assert_int_equal(rig_check(rig, IDL_CHECK_CHAIN)->result, IDL_PASSED);
	assert_int_equal(rig_check(rig, IDL_CHECK_HASHES)->result, IDL_SKIPPED);
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_UNVERIFIED);
	rig_free(rig);
}

static void
dg14_is_hashed_as_read_not_as_der_would_order_it(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK);
	struct idl_span set = IDL_EMPTY;
	struct idl_tlv first, second;

	(void)state;
	assert_true(idl_file_content(IDL_DG14, sim_card_file(&rig->card, IDL_DG14), &set) &&
		idl_tlv_take(&set, IDL_TAG_SET, &set));
	assert_true(idl_tlv_next(&set, &first));
	assert_true(idl_tlv_next(&set, &second));
	assert_true(memcmp(first.whole.data, second.whole.data, 2) > 0);
	rig_expect_authentic(rig, 0);
	rig_free(rig);
}

static void
a_sod_without_its_signer_stays_unverified(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "signer=absent");
	struct idl_span bytes;

	(void)state;
	assert_ok(rig_inspect(rig));
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_UNVERIFIED);
	assert_int_equal(rig_dossier(rig)->files[IDL_DG1].state, IDL_UNSIGNED);
	assert_ok(idl_licence_read(rig->licence, IDL_DG1, &bytes));
	rig_free(rig);
}

static void
the_content_type_must_be_the_signed_one(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK);
	struct idl_span type = hex("0606678108010101");
	struct idl_buf sod = {0};
	uint8_t *found;

	(void)state;
	idl_buf_add(&sod, sim_card_file(&rig->card, IDL_EF_SOD));
	assert_non_null(found = memmem(sod.data, sod.len, type.data, type.len));
	found[type.len - 1] = 9;
	assert_ok(sim_card_put_file(&rig->card, IDL_EF_SOD, &sod));
	assert_ok(rig_inspect(rig));
	assert_contains(rig_dossier(rig)->reason, "content type is not the one that was signed");
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_FAILED);
	rig_free(rig);
}

static void
judges_by_the_date(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK);
	time_t day = 86400, now = time(NULL);

	(void)state;
	rig->settings.date = idl_date_of(now + 200 * day);
	rig_expect_authentic(rig, 0);
	assert_contains(rig_check(rig, IDL_CHECK_REVOCATION)->reason, "out of date");
	for (int side = 0; side < 2; side++) {
		rig->settings.date = idl_date_of(side == 0 ? now - 3 * day : now + 6000 * day);
		assert_ok(rig_inspect(rig));
		assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_UNVERIFIED);
		assert_contains(rig_dossier(rig)->reason, side == 0 ? "not yet valid" : "has expired");
	}
	rig_free(rig);
}

static const char *const not_authentic[] = {"forge=clone", "forge=revoked", "signer=absent"};

static void
require_authentic_withholds_all_groups(void **state)
{
	struct rig *rig = rig_new(format(RIG_QUICK "%s", *(const char *const *)*state));
	struct idl_buf command = {0};
	struct idl_span bytes;

	rig_set(rig, "require_authentic", "true");
	assert_ok(rig_login(rig, NULL));
	assert_int_equal(idl_licence_read(rig->licence, IDL_DG1, &bytes), IDL_ERR_NOT_AUTHENTIC);
	assert_int_equal(
		idl_licence_wrap(rig->licence,
			&(struct idl_apdu){.ins = IDL_INS_READ_BINARY, .p1 = 0x81, .le = 4}, &command),
		IDL_ERR_NOT_AUTHENTIC);
	assert_ok(idl_licence_read(rig->licence, IDL_EF_SOD, &bytes));
	rig_free(rig);
}

int
main(void)
{
	add_cases(fails, forgeries);
	add_cases(accepts, habits);
	add_test(compares_the_input_with_the_element_that_dg12_names);
	add_test(chip_authentication_passes_only_after_an_answer);
	add_test(a_chip_is_genuine_only_under_a_trusted_sod);
	add_test(a_mapping_key_that_the_sod_does_not_cover_proves_nothing);
	add_test(no_data_is_intact_under_a_failed_signature);
	add_test(no_success_without_a_checked_hash);
	add_test(dg14_is_hashed_as_read_not_as_der_would_order_it);
	add_test(a_sod_without_its_signer_stays_unverified);
	add_test(the_content_type_must_be_the_signed_one);
	add_test(judges_by_the_date);
	add_cases(require_authentic_withholds_all_groups, not_authentic);
	return run_added_tests();
}
