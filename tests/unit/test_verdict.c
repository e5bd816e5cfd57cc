/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The verdict on forged, unusual and incomplete licences, and what require_authentic withholds. */

#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "tests/unit/mint.h"
#include "tests/unit/rig.h"
#include "verdict/crosscheck.h"
#include "verdict/folder.h"
#include "verdict/record.h"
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
	{"signature=refused chip=none", IDL_CHECK_ACTIVE, IDL_CHIP_FAILED},
	{"forge=withheld-dg13", IDL_CHECK_ACTIVE, IDL_CHIP_FAILED},
	{"locked=1", IDL_CHECK_HASHES, IDL_CHIP_GENUINE},
	{"missing=1", IDL_CHECK_HASHES, IDL_CHIP_GENUINE},
	{"terminal=ecdsa-sha256:12 locked=1", IDL_CHECK_HASHES, IDL_CHIP_GENUINE},
	{"access=none chip=none forge=altered-group", IDL_CHECK_HASHES, IDL_CHIP_GENUINE},
	{"access=none forge=altered-sod", IDL_CHECK_SIGNATURE, IDL_CHIP_UNPROVEN},
	{"access=none chip=none forge=clone", IDL_CHECK_ACTIVE, IDL_CHIP_FAILED},
	{"access=none active=none forge=clone", IDL_CHECK_CHIP, IDL_CHIP_FAILED},
	{"forge=clone active=none chip=ecdh-3des:12 kat=no", IDL_CHECK_CHIP, IDL_CHIP_FAILED},
	{"forge=clone active=none chip=ecdh-3des:12 kat=no errors=bare", IDL_CHECK_CHIP, IDL_CHIP_FAILED},
	{"forge=clone active=none chip=none pace=ecdh-cam-aes128:12,ecdh-gm-aes256:15 chip-info=no",
		IDL_CHECK_CHIP, IDL_CHIP_FAILED},
	{"kat=only active=none", IDL_CHECK_CHIP, IDL_CHIP_FAILED},
	{"pace=ecdh-gm-aes128:12,ecdh-gm-aes256:15 card-access=first", IDL_CHECK_CARD_ACCESS,
		IDL_CHIP_GENUINE},
	{"forge=revoked signer=trusted", IDL_CHECK_REVOCATION, IDL_CHIP_UNPROVEN},
	{"forge=withheld-dg14", IDL_CHECK_CHIP, IDL_CHIP_FAILED},
	{"terminal=ecdsa-sha256:12 protected=14", IDL_CHECK_CHIP, IDL_CHIP_FAILED},
	{"forge=weak-card-access", IDL_CHECK_CARD_ACCESS, IDL_CHIP_GENUINE},
	{"forge=no-card-access", IDL_CHECK_CARD_ACCESS, IDL_CHIP_GENUINE},
	{"forge=non-match", IDL_CHECK_NON_MATCH, IDL_CHIP_GENUINE},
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
	{"signer=reordered", "names its signer otherwise"},
	{"signer=linked", NULL},
	{"signer=trusted", NULL},
	{"signer=trusted pace=ecdh-cam-aes128:12", NULL},
	{"pace=ecdh-gm-aes256:15,ecdh-gm-aes128:12 card-access=first", NULL},
	{"pace=ecdh-cam-aes128:12 card-security=absent", NULL},
	{"pki-country=NL country=NLD", NULL},
	{"pace-works=no", "PACE"},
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
	warnings = &rig_dossier(rig)->findings.texts;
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

static const char *const first_groups[] = {"forge=no", "forge=altered-group"};

static void
checks_dg1_although_it_is_not_asked_for(void **state)
{
	struct rig *rig = rig_new(format(RIG_QUICK "%s", *(const char *const *)*state));

	assert_ok(rig_login(rig, NULL));
	assert_ok(idl_licence_inspect(rig->licence, IDL_BIT(IDL_DG5)));
	assert_int_equal(rig_dossier(rig)->verdict,
		sim_is(&rig->card.switches, SIM_FORGE, "no") ? IDL_VERDICT_AUTHENTIC : IDL_VERDICT_FAILED);
	rig_free(rig);
}

#define CAM_ALONE "chip=none active=none pace=ecdh-cam-aes128:12"
#define EAC "terminal=ecdsa-sha256:12 groups=1,2,4,5,11,12 "

static const struct licence {
	const char *switches, *reason;
} unproven[] = {
	{"missing=12 forge=non-match", "DG12 is required"},
	{"locked=12 " EAC, "DG12 is required"},
	{"locked=5", "DG5 is required"},
	{"missing=5 " EAC, "DG5 is required"},
	{"locked=4 " EAC, "DG4 is required"},
	{"locked=7 groups=1,7", "DG7 is required"},
	{"locked=12 eap=yes", "DG12 is required"},
	{"locked=1 errors=bare", "DG1 is required"},
	{"missing=13 errors=bare", "DG13 is required"},
	{"missing=14 errors=bare", "DG14 is required"},
	{"access=none chip=none missing=13", "DG13 is required"},
	{"sizes=DG5:40000 odd-read=no", "DG5 is required"},
	{"sizes=DG5:1100000", "limit"},
	{"forge=passport", "not that of a driving licence"},
	{"pki-country=DE country=NLD", "the licence names another"},
	{"signature=refused errors=bare chip=none", "announces a proof"},
	{"kat=only errors=bare active=none", "announces a proof"},
	{"eap=yes eap-sm=2 active=none forge=clone", "announces a proof"},
	{CAM_ALONE ",ecdh-gm-aes128:12 pace-works=no-cam chip-info=no forge=clone",
		"does not run the PACE-CAM"},
	{CAM_ALONE ",ecdh-gm-aes128:12 pace-works=no-cam forge=clone", "announces a proof"},
	{CAM_ALONE " pace-works=no chip-info=no forge=clone", "does not run the PACE-CAM"},
	{CAM_ALONE " card-security=absent chip-info=no", "not to be had"},
	{CAM_ALONE " card-security=expired",
		"EF.CardSecurity: the Document Signer's certificate has expired"},
};

static void
stays_unverified(void **state)
{
	const struct licence *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->switches));

	assert_ok(rig_inspect(rig));
	assert_contains(rig_dossier(rig)->reason, row->reason);
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_UNVERIFIED);
	assert_int_not_equal(rig_dossier(rig)->chip, IDL_CHIP_FAILED);
	rig_free(rig);
}

static const struct licence bad_card_securities[] = {
	{"revoked", "has revoked"}, {"altered", "does not verify"}};

static void
a_bad_card_security_fails(void **state)
{
	const struct licence *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK CAM_ALONE " card-security=%s", row->switches));

	assert_ok(rig_inspect(rig));
	assert_contains(rig_dossier(rig)->reason, row->reason);
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_FAILED);
	rig_free(rig);
}

static const struct excuse {
	const char *switches;
	unsigned int locked;
} excuses[] = {
	{EAC "locked=5,11", IDL_BIT(IDL_DG5) | IDL_BIT(IDL_DG11)},
	{"eap=yes groups=1,2,11 protected=2,11", IDL_BIT(IDL_DG2) | IDL_BIT(IDL_DG11)},
	{CAM_ALONE ",ecdh-gm-aes256:15", 0},
	{CAM_ALONE ",ecdh-gm-aes256:15 chip-info=no", 0},
};

static void
stays_authentic(void **state)
{
	const struct excuse *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->switches));

	rig_expect_authentic(rig, row->locked);
	assert_int_equal(strstr(finding_codes(rig_dossier(rig)), "group_locked") != NULL, row->locked != 0);
	rig_free(rig);
}

static void
requires_only_the_groups_that_are_asked_for(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "locked=5");

	(void)state;
	assert_ok(rig_login(rig, NULL));
	assert_ok(idl_licence_inspect(rig->licence, IDL_BIT(IDL_DG11)));
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_AUTHENTIC);
	rig_switch(rig, "missing=12");
	rig_restart(rig);
	assert_ok(rig_login(rig, NULL));
	assert_ok(idl_licence_inspect(rig->licence, IDL_BIT(IDL_DG11)));
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_UNVERIFIED);
	rig_free(rig);
}

static const struct card_access {
	const char *name, *bytes;
	enum idl_verdict verdict;
} card_accesses[] = {
	{"one more", "3128 3012060A04007F0007020204020202010202010C 3012060A04007F0007020204020102010202010C",
		IDL_VERDICT_FAILED},
	{"parameters that DG14 does not bear on",
		"3125 3012060A04007F0007020204020202010202010C 300F060904007F00070202040230020500",
		IDL_VERDICT_AUTHENTIC},
};

static void
card_access_may_add_no_suite(void **state)
{
	const struct card_access *row = *state;
	struct rig *rig = rig_new(RIG_QUICK "groups=1");

	rig_replace(rig, IDL_EF_CARD_ACCESS, hex(row->bytes));
	assert_ok(rig_inspect(rig));
	assert_int_equal(rig_dossier(rig)->verdict, row->verdict);
	rig_free(rig);
}

static const char *
verify_folder(const struct rig *rig, const char *folder)
{
	static struct idl_dossier dossier;
	struct idl_trust trust;
	struct idl_why why;
	const char *outcome;

	idl_dossier_init(&dossier, test_crypto(), false);
	assert_ok(idl_trust_load(test_crypto(), &rig->settings.trust, &trust, &why));
	assert_ok(idl_folder_load(folder, &(struct idl_input){0}, &dossier, &why));
	assert_ok(idl_judge(&dossier, &trust, idl_period_of(0)));
	outcome = format("%s, %s: %s;%s", idl_verdict_name(dossier.verdict), idl_chip_name(dossier.chip),
		dossier.reason, finding_codes(&dossier));
	idl_trust_free(&trust);
	idl_dossier_free(&dossier);
	return outcome;
}

static const struct licence readings[] = {
	{"forge=no", "authentic, unproven"},
	{"forge=clone active=none", "failed, failed: when the chip was read: the chip does not prove"},
	{"forge=clone chip=none", "failed, failed: the stored answer"},
	{"forge=non-match", "failed, unproven: when the chip was read"},
	{"forge=no-card-access", "failed, unproven: when the chip was read"},
	{"forge=weak-card-access", "failed, unproven: EF.CardAccess"},
	{"missing=1", "failed, unproven: when the chip was read"},
	{"missing=12", "unverified, unproven: when the chip was read: DG12 is required"},
	{"signature=refused errors=bare chip=none", "unverified, unproven: when the chip was read"},
	{"terminal=ecdsa-sha256:12 locked=5",
		"authentic, unproven: the data is what a trusted issuer signed; folder_incomplete"},
};

/* The reader trusts no root. That is no fault of the licence, so it must not lower the folder's verdict. */
static void
a_folder_remembers_its_reading(void **state)
{
	const struct licence *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->switches));
	const char *folder = format("%s/saved", scratch_folder());
	struct idl_why why;

	idl_list_free(&rig->settings.trust);
	assert_ok(rig_inspect(rig));
	assert_ok(idl_folder_check_free(folder, &why));
	assert_ok(idl_folder_save(rig_dossier(rig), folder, &why));
	assert_int_equal(idl_folder_check_free(folder, &why), IDL_ERR_FILE);
	assert_int_equal(idl_folder_save(rig_dossier(rig), folder, &why), IDL_ERR_FILE);
	rig_set(rig, "trust", format("%s/trust", rig->folder));
	assert_contains(verify_folder(rig, folder), row->reason);
	rig_free(rig);
}

#define RECORD(format, time, chip, result) \
	"{\"format\":" format ",\"time\":\"" time "\",\"chip\":\"" chip \
	"\",\"outcome\":{\"result\":\"" result "\"}}"
#define NOON "2026-01-01T12:00:00Z"

static const struct record {
	const char *json, *outcome;
} records[] = {
	{RECORD("2", NOON, "genuine", "passed"), "authentic, unproven"},
	{RECORD("2", NOON, "failed", "passed"), "authentic, unproven"},
	{"\xef\xbb\xbf" RECORD("2", NOON, "failed", "failed"), "failed, failed"},
	{RECORD("3", NOON, "genuine", "passed"),
		"unverified, unproven: the folder's reading.json is damaged"},
	{RECORD("2", "noon", "genuine", "passed"), "unverified"},
	{RECORD("2", NOON, "genuine", "fine"), "unverified"},
	{"{", "unverified"},
};

static void
a_record_can_only_lower_the_verdict(void **state)
{
	const struct record *row = *state;
	struct rig *rig = rig_new(RIG_QUICK);
	struct idl_why why;

	assert_ok(idl_file_create_in(rig->folder, IDL_RECORD_FILE, idl_span_text(row->json), &why));
	assert_contains(verify_folder(rig, rig->folder), row->outcome);
	assert_int_equal(unlink(format("%s/DG1.bin", rig->folder)), 0);
	assert_null(strstr(verify_folder(rig, rig->folder), "authentic"));
	rig_free(rig);
}

static struct idl_span
data_of(struct idl_span answer)
{
	return idl_span_first(answer, answer.len - IDL_STATUS_LEN);
}

static const char *const accesses[] = {"access=pace", "access=none chip=none", "access=none"};

static void
a_raw_read_gives_the_file_that_the_user_selected(void **state)
{
	struct rig *rig = rig_new(format(RIG_QUICK "%s", *(const char *const *)*state));
	struct idl_span dg11 = sim_card_file(&rig->card, IDL_DG11), bytes;

	rig_set(rig, "require_authentic", "true");
	assert_ok(rig_login(rig, NULL));
	assert_int_equal(data_of(rig_pass_through(rig, "00B0000000")).len, 0);
	rig_pass_through(rig, "00A4020C02000B");
	assert_ok(idl_licence_read(rig->licence, IDL_EF_COM, &bytes));
	assert_span_equal(data_of(rig_pass_through(rig, "00B0000000")), dg11);
	assert_span_equal(data_of(rig_pass_through(rig, "00B0810004")),
		idl_span_first(sim_card_file(&rig->card, IDL_DG1), 4));
	idl_licence_reacquired(rig->licence, true);
	assert_span_equal(data_of(rig_pass_through(rig, "00B0000008")),
		idl_span_first(sim_card_file(&rig->card, IDL_DG1), 8));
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
expect_unverified_at(struct rig *rig, time_t time, const char *reason)
{
	rig->settings.date = idl_date_of(time);
	assert_ok(rig_inspect(rig));
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_UNVERIFIED);
	assert_contains(rig_dossier(rig)->reason, reason);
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
	expect_unverified_at(rig, now - 3 * day, "not yet valid");
	expect_unverified_at(rig, now + 6000 * day, "has expired");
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

static const struct own_command {
	const char *name, *bytes;
	bool reads;
} own_commands[] = {
	{"READ BINARY", "00B0810004", true},
	{"READ BINARY, odd", "00B10001 03 540100 04", true},
	{"READ BINARY in a proprietary class", "80B0810004", true},
	{"READ RECORD", "00B2010C00", true},
	{"READ RECORD, odd", "00B3010C 03 540100 00", true},
	{"SEARCH BINARY", "00A08100 01 41 00", true},
	{"SEARCH RECORD", "00A2010C 01 41 00", true},
	{"ENVELOPE", "00C20000 05 00B0810004 00", true},
	{"GET DATA", "00CA5F1F00", true},
	{"GET DATA, odd", "00CB0001 02 5C00 00", true},
	{"GET CHALLENGE", "0084000008", false},
	{"the reader's own GET DATA", "FFCA000000", false},
};

static void
require_authentic_stops_every_command_that_reads(void **state)
{
	const struct own_command *row = *state;
	struct rig *rig = rig_new(RIG_QUICK "chip=none forge=clone");
	struct idl_buf command = {0};
	struct idl_apdu apdu;

	assert_true(idl_apdu_decode(hex(row->bytes), &apdu));
	rig_set(rig, "require_authentic", "true");
	assert_int_equal(rig_login(rig, ""), IDL_ERR_LOCKED);
	assert_int_equal(
		idl_licence_wrap(rig->licence, &apdu, &command), row->reads ? IDL_ERR_LOCKED : IDL_OK);
	assert_ok(rig_login(rig, NULL));
	assert_int_equal(
		idl_licence_wrap(rig->licence, &apdu, &command), row->reads ? IDL_ERR_NOT_AUTHENTIC : IDL_OK);
	idl_buf_free(&command);
	rig_free(rig);
}

static void
require_authentic_takes_no_verdict_on_only_some_groups(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK);
	struct idl_span bytes;

	(void)state;
	rig_replace(rig, IDL_DG11, hex("6D03 800141"));
	rig_set(rig, "require_authentic", "true");
	assert_ok(rig_login(rig, NULL));
	assert_ok(idl_licence_inspect(rig->licence, IDL_BIT(IDL_DG1)));
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_AUTHENTIC);
	assert_int_equal(idl_licence_read(rig->licence, IDL_DG1, &bytes), IDL_ERR_NOT_AUTHENTIC);
	rig_free(rig);
}

int
main(void)
{
	at_end_of_tests(mint_forget);
	add_cases(fails, forgeries);
	add_cases(accepts, habits);
	add_test(compares_the_input_with_the_element_that_dg12_names);
	add_test(chip_authentication_passes_only_after_an_answer);
	add_test(a_chip_is_genuine_only_under_a_trusted_sod);
	add_test(a_mapping_key_that_the_sod_does_not_cover_proves_nothing);
	add_test(no_data_is_intact_under_a_failed_signature);
	add_cases(checks_dg1_although_it_is_not_asked_for, first_groups);
	add_cases(stays_unverified, unproven);
	add_cases(a_bad_card_security_fails, bad_card_securities);
	add_cases(stays_authentic, excuses);
	add_test(requires_only_the_groups_that_are_asked_for);
	add_cases(card_access_may_add_no_suite, card_accesses);
	add_cases(a_folder_remembers_its_reading, readings);
	add_cases(a_record_can_only_lower_the_verdict, records);
	add_cases(a_raw_read_gives_the_file_that_the_user_selected, accesses);
	add_test(dg14_is_hashed_as_read_not_as_der_would_order_it);
	add_test(a_sod_without_its_signer_stays_unverified);
	add_test(the_content_type_must_be_the_signed_one);
	add_test(judges_by_the_date);
	add_cases(require_authentic_withholds_all_groups, not_authentic);
	add_cases(require_authentic_stops_every_command_that_reads, own_commands);
	add_test(require_authentic_takes_no_verdict_on_only_some_groups);
	return run_added_tests();
}
