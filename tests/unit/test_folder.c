/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A saved folder is judged by its verifier's roots, whatever its reader trusted. */

#include <unistd.h>

#include <json.h>

#include "base/file.h"
#include "tests/unit/answer.h"
#include "tests/unit/mint.h"
#include "tests/unit/rig.h"
#include "verdict/folder.h"
#include "verdict/record.h"
#include "verdict/verdict.h"

#define CAM_ALONE "chip=none active=none pace=ecdh-cam-aes128:12 "
#define CAM_UNCOVERED CAM_ALONE "chip-info=no "

static const char *
read_and_save(struct rig *rig)
{
	static unsigned int count;
	const char *folder = format("%s/saved%u", scratch_folder(), count++);
	struct idl_why why;

	assert_ok(rig_inspect(rig));
	assert_ok(idl_folder_save(rig_dossier(rig), folder, &why));
	return folder;
}

/* The argument trusted is a path inside the card's folder. */
static void
judge_folder(const struct rig *rig, const char *folder, const char *trusted, struct idl_dossier *dossier)
{
	struct idl_list paths = {0};
	struct idl_trust trust;
	struct idl_why why;

	assert_ok(idl_list_add(&paths, idl_span_text(format("%s/%s", rig->folder, trusted))));
	assert_ok(idl_trust_load(test_crypto(), &paths, &trust, &why));
	idl_dossier_init(dossier, test_crypto(), false);
	assert_ok(idl_folder_load(folder, &(struct idl_input){0}, dossier, &why));
	assert_ok(idl_judge(dossier, &trust, idl_period_of(0)));
	idl_trust_free(&trust);
	idl_list_free(&paths);
}

static const char *
verify(const struct rig *rig, const char *folder, const char *trusted)
{
	static struct idl_dossier dossier;
	const char *answer;

	judge_folder(rig, folder, trusted, &dossier);
	answer = answer_of(&dossier);
	idl_dossier_free(&dossier);
	return answer;
}

static const struct row chips[] = {
	{"forge=no", "authentic -"},
	{"signer=trusted", "authentic -"},
	{CAM_ALONE, "authentic -"},
	{CAM_ALONE "signer=trusted", "authentic -"},
	{CAM_UNCOVERED, "authentic -"},
	{CAM_UNCOVERED "signer=trusted", "authentic -"},
	{"forge=altered-group signer=trusted", "failed altered"},
	{"forge=altered-sod signer=trusted", "failed altered"},
	{CAM_UNCOVERED "card-security=altered", "failed altered"},
	{"forge=clone active=none signer=trusted", "failed cloned"},
	{"forge=clone chip=none signer=trusted", "failed cloned"},
	{CAM_UNCOVERED "forge=clone", "failed cloned"},
	{CAM_UNCOVERED "forge=clone signer=trusted", "failed cloned"},
	{CAM_ALONE "forge=clone active=none card-security=revoked", "failed cloned"},
	{"forge=revoked", "failed revoked"},
	{CAM_UNCOVERED "card-security=revoked", "failed revoked"},
	{"forge=withheld-dg13 signer=trusted", "failed withheld"},
	{"forge=withheld-dg14", "failed withheld"},
	{"missing=1 signer=trusted", "failed withheld"},
	{"missing=1 forge=weak-card-access", "failed withheld"},
	{"forge=no-card-access signer=trusted", "failed downgraded"},
	{"forge=non-match signer=trusted", "failed non_match"},
	{CAM_UNCOVERED "card-security=expired", "unverified issuer_unknown"},
	{CAM_UNCOVERED "card-security=absent", "unverified incomplete"},
	{"locked=5 signer=trusted", "unverified incomplete"},
	{"signature=refused errors=bare chip=none signer=trusted", "unverified incomplete"},
	{"sizes=DG5:1100000", "unverified unsupported"},
};

static void
gives_what_a_reader_with_the_roots_finds(void **state)
{
	const struct row *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->input));

	assert_string_equal(verify(rig, read_and_save(rig), "trust"), row->answer);
	assert_string_equal(answer_of(rig_dossier(rig)), row->answer);
	idl_list_free(&rig->settings.trust);
	rig_restart(rig);
	assert_string_equal(verify(rig, read_and_save(rig), "trust"), row->answer);
	assert_int_not_equal(rig_dossier(rig)->verdict, IDL_VERDICT_AUTHENTIC);
	rig_free(rig);
}

/* The verifier has the root, and neither the CRL nor the signers that the reader has. */
static const struct row verifiers_with_only_the_root[] = {
	{"forge=revoked", "authentic -"},
	{CAM_UNCOVERED "card-security=revoked", "authentic -"},
	{"signer=trusted", "unverified issuer_unknown"},
	{"signer=trusted forge=clone active=none", "failed cloned"},
};

static void
takes_over_none_of_the_readers_trust(void **state)
{
	const struct row *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->input));

	assert_string_equal(verify(rig, read_and_save(rig), "trust/csca.pem"), row->answer);
	rig_free(rig);
}

static void
takes_over_none_of_the_readers_date(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK CAM_UNCOVERED);

	(void)state;
	rig->settings.date = idl_date_of(0);
	assert_string_equal(verify(rig, read_and_save(rig), "trust"), "authentic -");
	assert_string_equal(answer_of(rig_dossier(rig)), "unverified issuer_unknown");
	rig_free(rig);
}

/* Has an untrusted signer sign the chip's key for PACE-CAM, as the maker of a clone would have to. */
static void
replace_signer_of_card_security(struct rig *rig)
{
	struct idl_signed_data data;
	struct idl_why why;

	assert_ok(idl_signed_data_parse(
		test_crypto(), sim_card_file(&rig->card, IDL_EF_CARD_SECURITY), &data, &why));
	rig_replace(rig, IDL_EF_CARD_SECURITY, mint_signed("0.4.0.127.0.7.3.2.1", data.content));
	idl_signed_data_free(&data);
}

static json_object *
outcome_result(const json_object *record)
{
	return json_object_object_get(json_object_object_get(record, "outcome"), "result");
}

static void
no_release_accepts_a_key_from_an_untrusted_signer(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK CAM_UNCOVERED);
	const char *folder;
	json_object *record;

	(void)state;
	replace_signer_of_card_security(rig);
	idl_list_free(&rig->settings.trust);
	folder = read_and_save(rig);
	assert_int_equal(rig_check(rig, IDL_CHECK_CHIP)->result, IDL_PASSED);
	assert_string_equal(verify(rig, folder, "trust"), "unverified issuer_unknown");

	/* Release 0.2.0 reads only this member, and does not check EF.CardSecurity itself. */
	record = json_object_from_file(format("%s/" IDL_RECORD_FILE, folder));
	assert_string_equal(json_object_get_string(outcome_result(record)), "skipped");
	json_object_put(record);

	assert_int_equal(unlink(format("%s/EF.CardSecurity.bin", folder)), 0);
	assert_string_equal(verify(rig, folder, "trust"), "unverified incomplete");
	rig_free(rig);
}

static const struct row earlier_readings[] = {
	{"forge=no", "authentic -"},
	{"forge=altered-group", "failed altered"},
	{"forge=clone active=none", "failed cloned"},
	{"forge=revoked groups=1", "failed revoked"},
	{"forge=withheld-dg13", "failed withheld"},
	{"forge=withheld-dg14", "failed withheld"},
	{"missing=1", "failed withheld"},
	{"forge=no-card-access", "failed downgraded"},
	{"forge=non-match", "failed non_match"},
	{"locked=5", "unverified incomplete"},
};

/* Release 0.2.0 wrote every failure into "outcome", also one that its CRL alone had shown. */
static void
infers_the_cause_that_an_earlier_record_lacks(void **state)
{
	const struct row *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->input));
	const char *folder = read_and_save(rig), *path = format("%s/" IDL_RECORD_FILE, folder);
	json_object *record = json_object_from_file(path);

	json_object_object_del(record, "observed");
	if (rig_dossier(rig)->verdict == IDL_VERDICT_FAILED)
		json_object_set_string(outcome_result(record), "failed");
	assert_int_equal(json_object_to_file(path, record), 0);
	json_object_put(record);
	assert_string_equal(verify(rig, folder, "trust/csca.pem"), row->answer);
	rig_free(rig);
}

static const char *const accesses[] = {"access=pace", "access=bap", "access=none"};

static void
keeps_the_access(void **state)
{
	struct rig *rig = rig_new(format(RIG_QUICK "%s", *(const char *const *)*state));
	static struct idl_dossier dossier;

	judge_folder(rig, read_and_save(rig), "trust", &dossier);
	assert_int_equal(dossier.access, rig_dossier(rig)->access);
	assert_string_equal(dossier.suite, rig_dossier(rig)->suite);
	idl_dossier_free(&dossier);
	rig_free(rig);
}

static struct idl_span
record_with(const char *members)
{
	return idl_span_text(format(
		"{\"format\":2,\"time\":\"2026-01-01T12:00:00Z\",\"outcome\":{\"result\":\"passed\"},%s}",
		members));
}

#define OBSERVED(result, cause) \
	"\"observed\":{\"result\":\"" result "\",\"cause\":\"" cause "\",\"card_security\":false}"

static const struct row odd_records[] = {
	{OBSERVED("passed", "cloned"), "authentic -"},
	{OBSERVED("skipped", "cloned"), "unverified incomplete"},
	{OBSERVED("failed", "incomplete"), "failed non_match"},
	{OBSERVED("failed", "later") ",\"chip\":\"failed\"", "failed cloned"},
	{OBSERVED("fine", ""), "unverified unsupported"},
	{"\"observed\":{\"result\":\"passed\"}", "unverified unsupported"},
	{"\"observed\":7", "unverified unsupported"},
};

static void
a_cause_always_goes_with_its_verdict(void **state)
{
	const struct row *row = *state;
	struct rig *rig = rig_new(RIG_QUICK);
	struct idl_why why;

	assert_ok(idl_file_create_in(rig->folder, IDL_RECORD_FILE, record_with(row->input), &why));
	assert_string_equal(verify(rig, rig->folder, "trust"), row->answer);
	rig_free(rig);
}

static const char *const odd_accesses[] = {
	"[]",
	"{\"protocol\":\"EAC\",\"suite\":\"\"}",
	"{\"protocol\":\"PACE\",\"suite\":\"a\\nVerdict authentic\"}",
	"{\"protocol\":\"PACE\",\"suite\":\"\\u202e\"}",
	"{\"protocol\":\"PACE\\u0000X\",\"suite\":\"\"}",
	"{\"protocol\":\"PACE\",\"suite\":\"123456789012345678901234567890123456789012345678\"}",
};

static void
leaves_out_an_access_that_no_reader_writes(void **state)
{
	struct idl_record record;

	idl_record_parse(record_with(format("\"access\":%s", *(const char *const *)*state)), &record);
	assert_int_equal(record.outcome.result, IDL_PASSED);
	assert_int_equal(record.access, IDL_ACCESS_NONE);
	assert_string_equal(record.suite, "");
}

int
main(void)
{
	at_end_of_tests(mint_forget);
	add_cases(gives_what_a_reader_with_the_roots_finds, chips);
	add_cases(takes_over_none_of_the_readers_trust, verifiers_with_only_the_root);
	add_test(takes_over_none_of_the_readers_date);
	add_test(no_release_accepts_a_key_from_an_untrusted_signer);
	add_cases(infers_the_cause_that_an_earlier_record_lacks, earlier_readings);
	add_cases(keeps_the_access, accesses);
	add_cases(a_cause_always_goes_with_its_verdict, odd_records);
	add_cases(leaves_out_an_access_that_no_reader_writes, odd_accesses);
	return run_added_tests();
}
