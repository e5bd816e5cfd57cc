/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What stays locked without the right credentials, and that all else still reads. */

#include "tests/unit/edit.h"
#include "tests/unit/mint.h"
#include "tests/unit/rig.h"

#define WITH_TERMINAL RIG_QUICK "terminal=ecdsa-sha256:12 "
#define BOTH (IDL_BIT(IDL_DG7) | IDL_BIT(IDL_DG8))

static void
expect_locked(struct rig *rig, unsigned int locked, enum idl_result result, const char *reason)
{
	enum idl_file first = (enum idl_file)__builtin_ctz(locked);
	struct idl_span bytes;

	rig_expect_authentic(rig, locked);
	assert_int_equal(rig_dossier(rig)->chip, IDL_CHIP_GENUINE);
	assert_int_equal(rig_check(rig, IDL_CHECK_TERMINAL)->result, result);
	assert_int_equal(idl_licence_read(rig->licence, first, &bytes), IDL_ERR_LOCKED);
	assert_contains(rig_explain(rig, IDL_ERR_LOCKED), reason);
	rig_free(rig);
}

static const struct lock {
	const char *switches;
	unsigned int locked;
	enum idl_result result;
	const char *reason;
} locks[] = {
	{"rights=1", IDL_BIT(IDL_DG8), IDL_PASSED, "do not grant the right"},
	{"rights=2 errors=bare", IDL_BIT(IDL_DG7), IDL_PASSED, "do not grant the right"},
	{"rights=0 protected=5,7,8 errors=fatal", BOTH, IDL_PASSED, "do not grant the right"},
	{"terminal-chain=expired", BOTH, IDL_FAILED, "UTTERMINAL00001 expired on"},
	{"locked=7", IDL_BIT(IDL_DG7), IDL_PASSED, "chip refuses it although"},
	{"locked=5 rights=0 protected=5", IDL_BIT(IDL_DG5), IDL_PASSED, "chip refuses it although"},
	{"terminal-info=no rights=1", IDL_BIT(IDL_DG8), IDL_PASSED, "do not grant the right"},
	{"terminal-info=no terminal=ecdsa-sha256:12 pace=ecdh-cam-aes128:12 rights=2", IDL_BIT(IDL_DG7),
		IDL_PASSED, "do not grant the right"},
	{"terminal=none eap=yes chip=none access=bap", BOTH, IDL_SKIPPED, "(EAP): no terminal certificates"},
	{"eap=yes groups=1,2,3 protected=2,3,7,8 eap-denied=3 rights=1", IDL_BIT(IDL_DG3) | IDL_BIT(IDL_DG8),
		IDL_PASSED, "do not grant the right"},
	{"eap=yes locked=7", IDL_BIT(IDL_DG7), IDL_PASSED, "chip refuses it although"},
	{"eap=yes binding=wrong", BOTH, IDL_FAILED, "rejected the terminal's signature"},
	{"eap=yes terminal-chain=expired", BOTH, IDL_FAILED, "expired on"},
};

static void
locks_groups(void **state)
{
	const struct lock *row = *state;

	expect_locked(
		rig_new(format(WITH_TERMINAL "%s", row->switches)), row->locked, row->result, row->reason);
}

static void
without_credentials(void **state)
{
	struct rig *rig = rig_new(WITH_TERMINAL "protected=5,7,8");

	(void)state;
	idl_list_free(&rig->settings.terminal_certificates);
	idl_buf_free(&rig->settings.terminal_key);
	expect_locked(rig, BOTH | IDL_BIT(IDL_DG5), IDL_SKIPPED, "no terminal certificates");
}

static void
with_another_terminals_key(void **state)
{
	struct rig *rig = rig_new(WITH_TERMINAL), *other = rig_new(WITH_TERMINAL);

	(void)state;
	rig_set(rig, "terminal_key", idl_buf_text(&other->settings.terminal_key));
	rig_free(other);
	expect_locked(rig, BOTH, IDL_FAILED, "does not match");
}

static const char *const strictness[] = {"errors=protected", "errors=bare", "cvca-file=none"};

static void
with_a_chain_of_the_same_names_from_another_root(void **state)
{
	struct rig *other = rig_new(WITH_TERMINAL);
	struct rig *rig = rig_new(format(WITH_TERMINAL "%s cvca=%s/terminal/cvca.cvcert",
		*(const char *const *)*state, other->folder));

	rig_free(other);
	expect_locked(rig, BOTH, IDL_FAILED, "presenting the certificate of UTDV00001");
}

static void
with_a_foreign_chain(void **state)
{
	struct rig *other = rig_new(WITH_TERMINAL "terminal-chain=link");
	struct rig *rig = rig_new(format(WITH_TERMINAL "cvca=%s/terminal/link.cvcert", other->folder));

	(void)state;
	rig_free(other);
	expect_locked(rig, BOTH, IDL_FAILED, "trust point UTCVCA00002");
}

static void
with_a_key_that_is_no_key(void **state)
{
	struct rig *rig = rig_new(WITH_TERMINAL);

	(void)state;
	rig_set(rig, "terminal_key", scratch_file("key.txt", idl_span_text("hello")));
	expect_locked(rig, BOTH, IDL_FAILED, "key.txt: not a private key");
}

static void
finds_its_chain_among_others_in_any_order(void **state)
{
	struct rig *rig = rig_new(WITH_TERMINAL "terminal-chain=link"),
		   *other = rig_new(WITH_TERMINAL "terminal-chain=link");
	static const char *const names[] = {"terminal", "cvca", "dv", "link"};

	(void)state;
	idl_list_free(&rig->settings.terminal_certificates);
	rig_set(rig, "terminal_certificates", format("%s/terminal", other->folder));
	for (size_t i = 0; i < IDL_COUNT(names); i++)
		rig_set(rig, "terminal_certificates", format("%s/terminal/%s.cvcert", rig->folder, names[i]));
	rig_expect_authentic(rig, 0);
	/* Now the chip has moved on to the link's key. */
	idl_licence_logout(rig->licence);
	rig_expect_authentic(rig, 0);
	rig_free(other);
	rig_free(rig);
}

static void
credentials_do_not_matter_to_a_licence_without_trust_points(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK);

	(void)state;
	rig_set(rig, "terminal_key", "/nowhere");
	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_check(rig, IDL_CHECK_TERMINAL)->result, IDL_SKIPPED);
	rig_free(rig);
}

/* The chip has EF.CVCA at 011C, with the short EF identifier 1C. */
static const struct cvca_place {
	const char *name, *switches, *sfi, *findings;
} cvca_places[] = {
	{"the right one", "", "1C", ""},
	{"a wrong one", "", "10", " trust_points"},
	{"the right one, on a chip that reads no file that way", "sfi=6a82", "1C", ""},
};

static void
dg14_names_a_short_identifier_for_ef_cvca(void **state)
{
	const struct cvca_place *row = *state;
	struct rig *rig = rig_new(format(WITH_TERMINAL "terminal-info=no %s", row->switches));
	struct idl_buf dg14 = {0};

	idl_buf_add(&dg14, sim_card_file(&rig->card, IDL_DG14));
	assert_true(
		edit(&dg14, format("add:6E/31:3016060804007F000702020202010130070402011C0401%s", row->sfi)));
	rig_replace(rig, IDL_DG14, keep(&dg14));
	rig_sign_anew(rig, "");
	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_check(rig, IDL_CHECK_TERMINAL)->result, IDL_PASSED);
	assert_string_equal(finding_codes(rig_dossier(rig)), row->findings);
	rig_free(rig);
}

int
main(void)
{
	at_end_of_tests(mint_forget);
	add_cases(locks_groups, locks);
	add_test(without_credentials);
	add_test(credentials_do_not_matter_to_a_licence_without_trust_points);
	add_test(with_another_terminals_key);
	add_cases(with_a_chain_of_the_same_names_from_another_root, strictness);
	add_test(with_a_foreign_chain);
	add_test(with_a_key_that_is_no_key);
	add_test(finds_its_chain_among_others_in_any_order);
	add_cases(dg14_names_a_short_identifier_for_ef_cvca, cvca_places);
	return run_added_tests();
}
