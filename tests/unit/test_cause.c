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

#define KEY "3009 300406022A04 030100"

static const struct dg14 {
	const char *name, *bytes;
	bool may_announce_proof;
} odd_dg14s[] = {
	{"no SET", "6E023000", true},
	{"a key of an unknown kind", "6E11 310F 300D 060904007F000702020109 0500", true},
	{"a key without an OID", "6E0F 310D 300B" KEY, true},
	{"a key in an entry that is no SEQUENCE", "6E0F 310D A00B" KEY, true},
	{"a key under an unknown OID", "6E13 3111 300F 06022A03" KEY, true},
	{"an EAP key under an unknown OID", "6E18 3116 3014 06022A03 300E 020101" KEY, true},
	{"PACE-CAM without its version", "6E10 310E 300C 060A04007F00070202040602", true},
	{"PACE-CAM with an unknown cipher", "6E13 3111 300F 060A04007F00070202040609 020102", true},
	{"an empty unknown entry", "6E08 3106 3004 06022A03", false},
	{"an unknown entry with other data", "6E13 3111 300F 06022A03 3009 300406022A04 040100", false},
	{"PACE-GM with an unknown cipher", "6E13 3111 300F 060A04007F00070202040209 020102", false},
	{"parameters for PACE-CAM", "6E11 310F 300D 060904007F000702020406 3000", false},
};

static const char *
answer_with_dg14(const char *active, const char *dg14)
{
	struct rig *rig = rig_new(format(RIG_QUICK "access=bap groups=1 active=%s", active));
	const char *answer;

	rig_replace(rig, IDL_DG14, hex(dg14));
	rig_sign_anew(rig, "");
	assert_ok(rig_inspect(rig));
	answer = answer_of(rig_dossier(rig));
	rig_free(rig);
	return answer;
}

static void
an_entry_that_may_announce_a_proof_needs_one(void **state)
{
	const struct dg14 *row = *state;

	assert_string_equal(answer_with_dg14("none", row->bytes),
		row->may_announce_proof ? "unverified unsupported" : "authentic -");
	assert_string_equal(answer_with_dg14("ecdsa-sha256:12", row->bytes), "authentic -");
}

int
main(void)
{
	at_end_of_tests(mint_forget);
	add_cases(a_chip_gives_its_cause, chips);
	add_cases(files_give_their_cause, scenes);
	add_cases(an_entry_that_may_announce_a_proof_needs_one, odd_dg14s);
	return run_added_tests();
}
