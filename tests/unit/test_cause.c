/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The cause of a verdict, for a chip and for files alone. */

#include "tests/unit/answer.h"
#include "tests/unit/mint.h"
#include "tests/unit/rig.h"

#define CAM_ALONE "chip=none active=none pace=ecdh-cam-aes128:12 "

static const struct row chips[] = {
	{"forge=no", "authentic -"},
	{"forge=altered-group", "failed altered"},
	{"forge=altered-sod", "failed altered"},
	{"groups=5", "failed altered"},
	{CAM_ALONE "card-security=altered", "failed altered"},
	{"forge=clone chip=none", "failed cloned"},
	{"forge=clone active=none", "failed cloned"},
	{CAM_ALONE "forge=clone", "failed cloned"},
	{"signature=refused chip=none", "failed cloned"},
	{"forge=revoked", "failed revoked"},
	{CAM_ALONE "card-security=revoked", "failed revoked"},
	{"forge=withheld-dg13", "failed withheld"},
	{"forge=withheld-dg14", "failed withheld"},
	{"missing=1", "failed withheld"},
	{"forge=weak-card-access", "failed downgraded"},
	{"forge=no-card-access", "failed downgraded"},
	{"forge=non-match", "failed non_match"},
	{"signer=absent", "unverified issuer_unknown"},
	{"pki-country=DE country=NLD", "unverified issuer_unknown"},
	{CAM_ALONE "card-security=expired", "unverified issuer_unknown"},
	{"locked=5", "unverified incomplete"},
	{"locked=1 errors=bare", "unverified incomplete"},
	{"signature=refused errors=bare chip=none", "unverified incomplete"},
	{"sizes=DG5:1100000", "unverified unsupported"},
	{"forge=passport", "unverified unsupported"},
};

static void
a_chip_gives_its_cause(void **state)
{
	const struct row *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->input));

	assert_ok(rig_inspect(rig));
	assert_string_equal(answer_of(rig_dossier(rig)), row->answer);
	rig_free(rig);
}

static const struct row scenes[] = {
	{"root key=P-256#2", "unverified issuer_unknown"},
	{"root name=C:UT/CN:Other", "unverified issuer_unknown"},
	{"signer to=-1", "unverified issuer_unknown"},
	{"sod omit=signer", "unverified issuer_unknown"},
	{"sod tag=76", "unverified unsupported"},
	{"sod algorithm.hex=300406022A03", "unverified unsupported"},
	{"signer algorithm.hex=300406022A03", "unverified unsupported"},
	{"root copies=257", "unverified unsupported"},
	{"root key=P-256#2; sod corrupt=dg2", "failed altered"},
};

static void
files_give_their_cause(void **state)
{
	const struct row *row = *state;

	assert_string_equal(answer_of(&mint_scene(row->input)->dossier), row->answer);
}

static const char *const odd_dg14s[] = {"6E023000", "6E11310F300D060904007F000702020109 0500"};

static void
a_key_that_is_not_understood_is_unsupported(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "access=bap active=none groups=1");

	rig_replace(rig, IDL_DG14, hex(*(const char *const *)*state));
	rig_sign_anew(rig, "");
	assert_ok(rig_inspect(rig));
	assert_string_equal(answer_of(rig_dossier(rig)), "unverified unsupported");
	rig_free(rig);
}

int
main(void)
{
	at_end_of_tests(mint_forget);
	add_cases(a_chip_gives_its_cause, chips);
	add_cases(files_give_their_cause, scenes);
	add_cases(a_key_that_is_not_understood_is_unsupported, odd_dg14s);
	return run_added_tests();
}
