/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Guards of the channel and the verdict that no forgery or fault of the virtual licence singles out. */

#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/limits.h"
#include "base/text.h"
#include "lds/json.h"
#include "tests/unit/mint.h"
#include "tests/unit/rig.h"
#include "verdict/crosscheck.h"
#include "verdict/folder.h"
#include "verdict/json.h"
#include "verdict/verdict.h"

#define PACE_INFO "3012060A04007F0007020204020202010202010C"
#define DOMAIN(last) "300F060904007F0007020204023002" last

struct endless_chip {
	size_t len, sent;
};

static int
always_offer_more(void *arg, struct idl_span command, struct idl_answer *answer)
{
	struct endless_chip *endless_chip = arg;

	(void)command;
	assert_true(++endless_chip->sent < (size_t)2 * IDL_MAX_GET_RESPONSE);
	idl_buf_extend(&answer->data, endless_chip->len);
	answer->sw = IDL_SW_MORE;
	return IDL_OK;
}

static size_t
commands_until(int error, const char *cause, size_t len, size_t *budget)
{
	struct endless_chip endless_chip = {len, 0};
	struct idl_transport transport = {always_offer_more, NULL, &endless_chip, .max_send = IDL_SHORT_DATA,
		.max_receive = IDL_SHORT_LE};
	struct idl_why why = {0};
	struct idl_channel channel = {.transport = &transport, .crypto = test_crypto(), .why = &why};

	channel.budget = budget;
	assert_int_equal(idl_channel_call(&channel, "step", &(struct idl_apdu){.le = 1}, NULL), error);
	assert_contains(why.text, cause);
	return endless_chip.sent;
}

static void
an_endless_answer_meets_a_limit(void **state)
{
	size_t budget = 5;

	(void)state;
	assert_int_equal(
		commands_until(IDL_ERR_LIMIT, "GET RESPONSE rounds", 0, NULL), IDL_MAX_GET_RESPONSE + 1);
	assert_int_equal(commands_until(IDL_ERR_LIMIT, "65536 bytes", IDL_EXTENDED_LE / 2, NULL), 3);
	assert_int_equal(commands_until(IDL_ERR_TRANSMIT, "", 0, &budget), 5);
}

static void
a_wrong_le_is_corrected(void **state)
{
	struct idl_apdu apdu = {.ins = IDL_INS_GET_CHALLENGE, .le = 9};
	struct idl_buf data = {0};
	struct script script;

	(void)state;
	script_init(&script);
	script_exchange(&script, hex("0084000009"), hex("6C02"));
	script_exchange(&script, hex("0084000002"), hex("ABCD9000"));
	assert_ok(idl_channel_call(&script.channel, "step", &apdu, &data));
	assert_span_equal(keep(&data), hex("ABCD"));
}

static void
a_status_without_a_mac_is_named_in_the_cause(void **state)
{
	struct script script;

	(void)state;
	script_init(&script);
	assert_ok(idl_sm_start(&script.channel.sm, test_crypto(), IDL_AES128, hex("01")));
	assert_int_equal(idl_channel_complete(&script.channel, &(struct idl_answer){.sw = IDL_SW_SM_WRONG}),
		IDL_ERR_UNPROTECTED);
	assert_contains(script.why.text, "6988");
	assert_false(idl_sm_active(&script.channel.sm));
}

/* Adds a valid MAC (3DES, counter 1) to any objects, as a forger who holds the session keys could. */
static struct idl_span
with_mac(const struct idl_sm *sm, const char *header, struct idl_span objects)
{
	struct idl_buf input = {0}, out = {0};
	uint8_t mac[IDL_MAC_LEN];

	idl_buf_add(&input, hex(format("0000000000000001%s", header)));
	idl_buf_add(&input, objects);
	assert_ok(idl_mac(test_crypto(), &sm->mac, sm->cmac, keep(&input), mac));
	idl_buf_add(&out, objects);
	idl_tlv_put(&out, 0x8e, IDL_SPAN(mac));
	return keep(&out);
}

static const struct objects {
	const char *bytes;
	int error;
} commands[] = {{"970108", IDL_OK}, {"9700", IDL_ERR_MAC}, {"9703000008", IDL_ERR_MAC},
	{"970108 8000", IDL_ERR_MAC}, {"870201AA", IDL_ERR_MAC}};

static void
a_command_has_one_form(void **state)
{
	const struct objects *row = *state;
	struct idl_apdu apdu = {.cla = IDL_CLA_SM, .ins = IDL_INS_READ_BINARY};
	struct idl_buf storage = {0};
	struct idl_sm sm = {0};

	assert_ok(idl_sm_start(&sm, test_crypto(), IDL_3DES, hex("01")));
	apdu.data = with_mac(&sm, "0CB00000 80000000", hex(row->bytes));
	assert_int_equal(idl_sm_unwrap_command(&sm, &apdu, &storage), row->error);
	idl_buf_free(&storage);
}

static const struct objects answers[] = {{"99029000", IDL_OK}, {"990190", IDL_ERR_MAC},
	{"99029000 8000", IDL_ERR_MAC}, {"8709010000000000000000 99029000", IDL_ERR_MAC}};

static void
an_answer_has_one_form(void **state)
{
	const struct objects *row = *state;
	struct idl_answer answer = {.sw = IDL_SW_OK};
	struct idl_sm sm = {0};

	assert_ok(idl_sm_start(&sm, test_crypto(), IDL_3DES, hex("01")));
	idl_buf_add(&answer.data, with_mac(&sm, "", hex(row->bytes)));
	assert_int_equal(idl_sm_unwrap_answer(&sm, &answer), row->error);
	idl_buf_free(&answer.data);
}

static void
a_cryptogram_needs_its_padding_indicator(void **state)
{
	(void)state;
	for (size_t width = 0; width < 2; width++) {
		struct idl_answer answer = {.sw = IDL_SW_OK};
		struct idl_buf objects = {0};
		struct idl_sm sm = {0};

		assert_ok(idl_sm_start(&sm, test_crypto(), IDL_3DES, hex("01")));
		idl_buf_add_uint(&objects, 1, width);
		assert_ok(idl_encrypt(test_crypto(), &sm.enc, NULL, hex("AA80000000000000"), &objects));
		idl_tlv_wrap(&objects, 0, 0x87);
		idl_buf_add(&objects, hex("99029000"));
		idl_buf_add(&answer.data, with_mac(&sm, "", keep(&objects)));
		assert_int_equal(idl_sm_unwrap_answer(&sm, &answer), width == 1 ? IDL_OK : IDL_ERR_MAC);
		idl_buf_free(&answer.data);
	}
}

static const struct reference {
	const char *dg12, *typed;
	enum idl_result result;
	const char *reason;
} references[] = {
	{"8203010201", "A", IDL_PASSED, "signed"},
	{"8203010202", "19900507", IDL_PASSED, "signed"},
	{"8203010202", "A", IDL_FAILED, "another card"},
	{"8203010203", "A", IDL_SKIPPED, "not there"},
	{"8203010301", "A", IDL_SKIPPED, "not there"},
	{"8203010001", "A", IDL_SKIPPED, "not there"},
	{"8203011501", "A", IDL_SKIPPED, "not there"},
	{"8203019901", "A", IDL_SKIPPED, "not there"},
	{"82020012", "12", IDL_FAILED, "another card"},
	{"8000", "A", IDL_SKIPPED, "cannot be used"},
	{NULL, "A", IDL_SKIPPED, "has no DG12"},
};

static void
dg12_points_to_what_is_signed_and_there(void **state)
{
	const struct reference *row = *state;
	struct rig *rig = rig_new(
		format(RIG_QUICK "access=none chip=none groups=1,2%s", row->dg12 != NULL ? ",12" : ""));

	rig_replace(rig, IDL_DG2, hex("6B0D 5C00 5F350141 5F640419900507"));
	if (row->dg12 != NULL)
		rig_replace(rig, IDL_DG12, hex(format("71%02zX%s", strlen(row->dg12) / 2, row->dg12)));
	rig_sign_anew(rig, "");
	assert_ok(rig_login(rig, row->typed));
	assert_ok(rig_inspect(rig));
	assert_contains(rig_check(rig, IDL_CHECK_NON_MATCH)->reason, row->reason);
	assert_int_equal(rig_check(rig, IDL_CHECK_NON_MATCH)->result, row->result);
	rig_free(rig);
}

static void
a_can_is_no_other_input_string(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK);

	(void)state;
	assert_ok(rig_login(rig, "can:4711081520"));
	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_check(rig, IDL_CHECK_NON_MATCH)->result, IDL_SKIPPED);
	rig_free(rig);
}

static const struct offer {
	const char *card_access, *reason;
	enum idl_file_state state;
} offers[] = {
	{"3125" PACE_INFO DOMAIN("0500"), "the same PACE entries", IDL_VERIFIED},
	{"3125" PACE_INFO DOMAIN("0400"), "that DG14 lacks", IDL_MISMATCH},
	{"", "shows no EF.CardAccess", IDL_UNSIGNED},
};

static void
card_access_has_the_parameters_of_dg14(void **state)
{
	static struct idl_dossier dossier;
	const struct offer *row = *state;
	struct idl_buf bytes = {0};

	idl_dossier_init(&dossier, test_crypto(), true);
	assert_ok(idl_security_infos_parse(hex(offers[0].card_access), &dossier.infos));
	dossier.files[IDL_DG14].state = IDL_VERIFIED;
	idl_buf_add(&bytes, hex(row->card_access));
	assert_ok(idl_dossier_add(&dossier, IDL_EF_CARD_ACCESS, &bytes));
	assert_ok(idl_check_card_access(&dossier));
	assert_contains(dossier.checks[IDL_CHECK_CARD_ACCESS].reason, row->reason);
	assert_int_equal(dossier.files[IDL_EF_CARD_ACCESS].state, row->state);
	idl_dossier_free(&dossier);
}

static void
a_file_that_is_taken_back_proves_nothing(void **state)
{
	static struct idl_dossier dossier;
	struct rig *rig = rig_new(RIG_QUICK "pace=ecdh-cam-aes128:12");
	struct idl_buf damaged = {0};
	struct idl_span bytes;
	struct idl_why why;

	(void)state;
	for (int way = 0; way < 2; way++) {
		idl_dossier_init(&dossier, test_crypto(), true);
		assert_int_equal(idl_dossier_get(&dossier, IDL_DG1, &bytes, &why), IDL_ERR_NOT_FOUND);
		assert_ok(idl_folder_load(rig->folder, &(struct idl_input){0}, &dossier, &why));
		assert_true(dossier.infos.has_chip_key && !idl_dossier_lacks_signer(&dossier));
		idl_buf_add(&damaged, hex(way == 0 ? "6E023100" : ""));
		if (way == 0)
			assert_ok(idl_dossier_add(&dossier, IDL_DG14, &damaged));
		else
			idl_dossier_set_error(&dossier, IDL_DG14, IDL_ERR_TRANSMIT, "noise");
		assert_true(!dossier.infos.has_chip_key && idl_dossier_has_tried(&dossier, IDL_DG14));
		assert_false(idl_dossier_content(&dossier, IDL_DG14, &bytes));
		idl_dossier_set_error(&dossier, IDL_EF_CARD_SECURITY, IDL_ERR_TRANSMIT, "noise");
		idl_dossier_set_error(&dossier, IDL_EF_SOD, IDL_ERR_TRANSMIT, "noise");
		assert_int_equal(dossier.card_security_check.result, IDL_SKIPPED);
		assert_int_equal(dossier.checks[IDL_CHECK_SIGNATURE].result, IDL_SKIPPED);
		idl_buf_free(&damaged);
		idl_dossier_free(&dossier);
	}
	rig_free(rig);
}

/* The report on a saved reading, after one file was replaced or, for NULL, removed. */
static const char *
report_after(const char *switches, const char *name, const char *content, const char *challenge)
{
	static struct idl_dossier dossier;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", switches));
	const char *folder = format("%s/saved", rig->folder);
	struct idl_buf text = {0};
	struct idl_trust trust;
	struct idl_node root = {0};
	struct idl_values values = {0};
	struct idl_report report;
	struct idl_why why;

	rig->settings.challenge = hex("0102030405060708");
	assert_ok(rig_inspect(rig));
	assert_ok(idl_folder_save(rig_dossier(rig), folder, &why));
	unlink(format("%s/%s", folder, name));
	if (content != NULL)
		assert_ok(idl_file_create_in(folder, name, hex(content), &why));
	idl_dossier_init(&dossier, test_crypto(), false);
	dossier.expected_challenge = hex(challenge);
	assert_ok(idl_trust_load(test_crypto(), &rig->settings.trust, &trust, &why));
	assert_ok(idl_folder_load(folder, &(struct idl_input){0}, &dossier, &why));
	assert_ok(idl_judge(&dossier, &trust, idl_period_of(0)));
	assert_ok(idl_report_make(&dossier,
		(struct idl_report_request){idl_settings_view(&rig->settings, &rig->profiles)}, &report));
	idl_put_report(&values, &root, &report);
	assert_ok(idl_value_serialize_line(&root, &text));
	idl_node_clear(&root);
	idl_report_free(&report);
	idl_trust_free(&trust);
	idl_dossier_free(&dossier);
	rig_free(rig);
	return (const char *)keep(&text).data;
}

static const struct change {
	const char *name, *content, *switches, *challenge, *present, *absent;
} changes[] = {
	{"aa-challenge.bin", NULL, "", "", "no challenge with its answer", "failed"},
	{"aa-response.bin", NULL, "", "0102030405060708", "no challenge with its answer", "genuine"},
	{"none", NULL, "", "0102030405060708", "\"chip\": \"genuine\"", "problems"},
	{"none", NULL, "", "0102030405060709", "challenge_differs", "genuine"},
	{"none", NULL, "active=none", "0102030405060708", "has no Active Authentication key", "\"DG13\""},
	{"none", NULL, "forge=altered-sod content-type=1.2.3", "", "under a failed signature", "sod_format"},
	{"none", NULL, "forge=altered-sod", "", "\"reason\": \"DG1 is under an EF.SOD whose signature fails",
		"Eriksson"},
	{"none", NULL, "signer=absent", "", "no data group was checked", "\"verified\""},
	{"none", NULL, "access=bap", "", "\"read_at\"", "\"EF.CardAccess\""},
	{"reading.json", NULL, "", "", "\"verdict\": \"authentic\"", "read_at"},
	{"EF.SOD.bin", "7700", "", "", "\"verdict\": \"unverified\"", "sod_format"},
	{"DG2.bin", "6B045F350101", "", "", "group_unsigned", "\"holder\""},
	{"DG5.bin", "6703010203", "", "", "\"mismatch\"", "\"DG5\": {\"image"},
	{"EF.COM.bin", "600001", "", "", "\"EF.COM\": {\"size\": 3,", "failed"},
	{"EF.COM.bin", "600000FF", "", "", "\"EF.COM\": {\"size\": 2,", "failed"},
	{"none", NULL, "groups=1,2,3,11", "", "\"height_cm\": 172", "\"groups\": {\"DG1\""},
	{"none", NULL, "groups=1,3", "", "\"administrative_number\": \"(masked)", "A-2024-0042"},
	{"none", NULL, "groups=1,11", "", "\"domestic\": [{\"tag\": \"80\"", "\"profile\""},
	{"none", NULL, "groups=1,4", "", "\"taken\"", "problems"},
	{"none", NULL, "groups=1,10", "", "\"DG10\": {\"hex\"", "problems"},
	{"none", NULL, "", "", "\"family_name\": \"Eriksson\"", "problems"},
	{"EF.COM.bin", "00", "", "", "not one whole object", "failed"},
};

static void
a_folder_shows_what_it_holds(void **state)
{
	const struct change *row = *state;
	const char *report = report_after(row->switches, row->name, row->content, row->challenge);

	assert_contains(report, row->present);
	assert_null(strstr(report, row->absent));
}

static void
a_folder_that_cannot_be_made_or_read_is_an_error(void **state)
{
	static struct idl_dossier dossier;
	struct rig *rig = rig_new(RIG_QUICK);
	struct idl_why why;

	(void)state;
	assert_int_equal(idl_folder_check_free(format("%s/mrz.txt", rig->folder), &why), IDL_ERR_FILE);
	assert_int_equal(idl_folder_check_free(format("%s/no/such", rig->folder), &why), IDL_ERR_FILE);
	for (const char *const *name = IDL_WORDS("reading.json", "aa-response.bin"); *name != NULL; name++) {
		assert_int_equal(symlink("trust", format("%s/%s", rig->folder, *name)), 0);
		idl_dossier_init(&dossier, test_crypto(), false);
		assert_int_equal(
			idl_folder_load(rig->folder, &(struct idl_input){0}, &dossier, &why), IDL_ERR_FILE);
		assert_contains(why.text, *name);
		assert_int_equal(unlink(format("%s/%s", rig->folder, *name)), 0);
		idl_dossier_free(&dossier);
	}
	rig_free(rig);
}

static void
a_signed_file_that_is_unusable_says_so(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "groups=1,4,5,6");
	struct idl_image image;

	(void)state;
	rig_replace(rig, IDL_DG13, hex("6F023000"));
	rig_replace(rig, IDL_DG4, hex("6500"));
	rig_replace(rig, IDL_DG5, hex("6600"));
	rig_sign_anew(rig, "");
	assert_ok(rig_inspect(rig));
	assert_contains(rig_check(rig, IDL_CHECK_ACTIVE)->reason, "the key in DG13 cannot be used");
	assert_contains(finding_codes(rig_dossier(rig)), "image_unusable image_unusable");
	assert_false(idl_dossier_image(rig_dossier(rig), IDL_DG4, &image));
	assert_int_equal(idl_dossier_portrait_group(rig_dossier(rig)), IDL_DG6);
	rig_free(rig);
}

static struct idl_span
bundle(const char *outer, const char *inner, struct idl_span certificates)
{
	struct idl_buf out = {0};

	idl_buf_add(&out, hex(format("020101 3100 %s", inner)));
	idl_tlv_put(&out, 0xa0, certificates);
	idl_buf_add(&out, hex("3100"));
	idl_tlv_wrap(&out, 0, IDL_TAG_SEQUENCE);
	idl_tlv_wrap(&out, 0, 0xa0);
	idl_buf_splice(&out, 0, 0, hex(format("06092A864886F70D0107%s", outer)));
	idl_tlv_wrap(&out, 0, IDL_TAG_SEQUENCE);
	return keep(&out);
}

/* The certificates of other signed data are its signers', and no roots. */
static const struct packing {
	const char *name, *outer, *inner, *after;
	size_t trusted;
} packings[] = {
	{"a bundle", "02", "300B06092A864886F70D010701", "", 1},
	{"with empty content", "02", "300F06092A864886F70D010701A0020400", "", 1},
	{"with content", "02", "301006092A864886F70D010701A003040141", "", 0},
	{"of another content type", "02", "300B06092A864886F70D010705", "", 0},
	{"that is not signed data", "03", "300B06092A864886F70D010701", "", 0},
	{"with another object", "02", "300B06092A864886F70D010701", "3000", 0},
	{"that is cut", "02", "300B06092A864886F70D010701", "3005", 0},
};

static void
a_bundle_has_only_certificates(void **state)
{
	const struct packing *row = *state;
	struct idl_buf certificates = {0};
	struct idl_trust trust = {0};
	struct idl_why why;

	idl_buf_add(&certificates, mint_certificate(""));
	idl_buf_add(&certificates, hex(row->after));
	assert_int_equal(idl_trust_add(test_crypto(), &trust,
				 bundle(row->outer, row->inner, keep(&certificates)), &why),
		row->trusted > 0 ? IDL_OK : IDL_ERR_FILE);
	assert_int_equal(trust.certificates.count, row->trusted);
	idl_trust_free(&trust);
}

static void
no_changed_bundle_gives_more_than_its_root(void **state)
{
	struct idl_span root = mint_certificate(""), whole = bundle("02", packings[0].inner, root);
	size_t refused = 0;

	(void)state;
	for (size_t at = 0; at < whole.len - root.len; at++) {
		struct idl_trust trust = {0};
		struct idl_buf changed = {0};
		struct idl_why why;

		assert_ok(idl_buf_set(&changed, whole));
		changed.data[at] ^= 1;
		refused += idl_trust_add(test_crypto(), &trust, keep(&changed), &why) != IDL_OK;
		assert_true(trust.certificates.count <= 1 && trust.crls.count == 0);
		idl_trust_free(&trust);
	}
	assert_true(refused > (whole.len - root.len) * 3 / 4);
}

static void
a_key_past_the_limit_is_not_run(void **state)
{
	struct idl_buf modulus = {0};

	(void)state;
	for (size_t i = 0; i <= IDL_MAX_RSA_BITS / 8; i++)
		idl_buf_add_text(&modulus, "7F");
	assert_contains(
		mint_scene(
			format("signer key=rsa1024 key.hex=30820422300D06092A864886F70D01010105000382040F003082040A02820401%s0203010001",
				(const char *)keep(&modulus).data))
			->dossier.reason,
		"cannot be checked");
}

int
main(void)
{
	at_end_of_tests(mint_forget);
	add_test(an_endless_answer_meets_a_limit);
	add_test(a_wrong_le_is_corrected);
	add_test(a_status_without_a_mac_is_named_in_the_cause);
	add_cases(a_command_has_one_form, commands);
	add_cases(an_answer_has_one_form, answers);
	add_test(a_cryptogram_needs_its_padding_indicator);
	add_cases(dg12_points_to_what_is_signed_and_there, references);
	add_test(a_can_is_no_other_input_string);
	add_cases(card_access_has_the_parameters_of_dg14, offers);
	add_test(a_file_that_is_taken_back_proves_nothing);
	add_cases(a_folder_shows_what_it_holds, changes);
	add_test(a_folder_that_cannot_be_made_or_read_is_an_error);
	add_test(a_signed_file_that_is_unusable_says_so);
	add_cases(a_bundle_has_only_certificates, packings);
	add_test(no_changed_bundle_gives_more_than_its_root);
	add_test(a_key_past_the_limit_is_not_run);
	return run_added_tests();
}
