/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The verdict in both directions, over seeded mixes of licences, forgeries, withheld files and faults. */

#include <stdlib.h>

#include "tests/unit/rig.h"
#include "verdict/verdict.h"

static const char *const licences[] = {
	"active=none",
	"chip=none",
	"terminal=ecdsa-sha256:12",
	"access=bap chip=ecdh-3des:12 active=none",
	"access=bap chip=ecdh-3des:12 kat=no errors=bare active=none",
	"pace=ecdh-cam-aes128:12 chip=none active=none",
	"pace=ecdh-cam-aes128:12,ecdh-gm-aes192:12 chip=none chip-info=no active=none",
	"access=none chip=none",
	"access=none active=none",
};

static const char *const forgeries[] = {"clone", "altered-group", "altered-sod", "revoked", "non-match"};
static const char *const withholdings[] = {
	"locked=1", "missing=1", "missing=12", "locked=12", "missing=5", "missing=14"};
static const char *const faults[] = {"mixed", "answer", "command", "status", "lost", "foreign"};

#define PICK(table, seed) ((table)[next_random(seed) % IDL_COUNT(table)])

/* IDL_ROUNDS multiplies the readings, for a longer run by hand. */
static unsigned int
rounds(unsigned int usual)
{
	const char *factor = getenv("IDL_ROUNDS");

	return usual * (factor != NULL ? (unsigned int)strtoul(factor, NULL, 10) : 1);
}

/* A reading that ends in an error has no verdict, so it counts as neither authentic nor failed. */
static enum idl_verdict
read_with(struct rig *rig, const char *switches)
{
	rig_switch(rig, switches);
	rig_restart(rig);
	if (rig_inspect(rig) != IDL_OK)
		return IDL_VERDICT_UNVERIFIED;
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++)
		if (rig_dossier(rig)->files[group].state == IDL_VERIFIED)
			assert_buf_equal(
				&rig_dossier(rig)->files[group].bytes, sim_card_file(&rig->card, group));
	return rig_dossier(rig)->verdict;
}

/*
 * A chip without access control gets no "foreign" fault, the last in the table. That hits only protected
 * exchanges, and so cannot be told from a clone.
 */
static const char *
any_noise(const struct rig *rig, uint64_t *seed)
{
	static const unsigned int rates[] = {0, 0, 2, 5, 10, 15, 25, 40, 70, 100};
	bool open = sim_is(&rig->card.switches, SIM_ACCESS, "none");
	size_t kinds = open ? IDL_COUNT(faults) - 1 : IDL_COUNT(faults);
	const char *fault = faults[next_random(seed) % kinds];
	const char *where = next_random(seed) % 3 == 0 || open ? "all" : "protected";
	unsigned int rate = PICK(rates, seed);
	unsigned int at = 1 + next_random(seed) % 40;
	unsigned int every = 1 + next_random(seed) % 30;

	return format("fault=%s fault-rate=%u fault-on=%s fault-at=%u fault-every=%u fault-seed=%u", fault,
		rate, where, at, every, 1 + next_random(seed) % 1000000);
}

static void
a_genuine_licence_never_fails(void **state)
{
	struct rig *rig = rig_new(format(RIG_QUICK "groups=1,12 %s", *(const char *const *)*state));
	unsigned int authentic = 0;
	uint64_t seed = 18013;

	for (unsigned int i = 0; i < rounds(60); i++) {
		const char *noise = any_noise(rig, &seed);
		enum idl_verdict verdict = read_with(rig, noise);

		if (verdict == IDL_VERDICT_FAILED)
			assert_string_equal(format("%s: %s", noise, rig_dossier(rig)->reason), "not failed");
		authentic += verdict == IDL_VERDICT_AUTHENTIC;
	}
	assert_true(authentic > rounds(10));
	rig_free(rig);
}

static void
no_forgery_is_authentic(void **state)
{
	uint64_t seed = 383;
	unsigned int failed = 0;

	for (size_t kind = 0; kind <= IDL_COUNT(forgeries); kind++) {
		bool forged = kind < IDL_COUNT(forgeries);
		struct rig *rig = rig_new(format(RIG_QUICK "groups=1,5,12 forge=%s %s",
			forged ? forgeries[kind] : "no", *(const char *const *)*state));

		for (unsigned int i = 0; i < rounds(6); i++) {
			const char *withheld = !forged || i % 3 == 2 ? PICK(withholdings, &seed) : "";
			const char *switches =
				format("locked= missing= %s %s", withheld, any_noise(rig, &seed));
			enum idl_verdict verdict = read_with(rig, switches);

			if (verdict == IDL_VERDICT_AUTHENTIC)
				assert_string_equal(
					format("%s %s", sim_value(&rig->card.switches, SIM_FORGE), switches),
					"not authentic");
			failed += verdict == IDL_VERDICT_FAILED;
		}
		rig_free(rig);
	}
	assert_true(failed > rounds(3));
}

static const struct expectation {
	const char *switches;
	enum idl_verdict verdict;
} expectations[] = {
	{"terminal=ecdsa-sha256:12 sizes=DG5:8000", IDL_VERDICT_AUTHENTIC},
	{"access=bap chip=ecdh-3des:12 active=none", IDL_VERDICT_AUTHENTIC},
	{"pace=ecdh-cam-aes128:12 chip=none active=none", IDL_VERDICT_AUTHENTIC},
	{"forge=clone active=none", IDL_VERDICT_FAILED},
	{"forge=clone access=bap chip=ecdh-3des:12 active=none", IDL_VERDICT_FAILED},
	{"forge=clone chip=none", IDL_VERDICT_FAILED},
};

static void
one_fault_in_twenty_costs_one_verdict_in_a_hundred_at_most(void **state)
{
	const struct expectation *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->switches));
	unsigned int right = 0;
	uint64_t seed = 5;

	for (unsigned int i = 1; i <= rounds(100); i++)
		right += read_with(rig,
				 format("fault=%s fault-rate=5 fault-on=protected fault-seed=%u",
					 PICK(faults, &seed), i)) == row->verdict;
	assert_in_range(right, rounds(99), rounds(100));
	rig_free(rig);
}

static int
lose_the_first_answer_under_new_keys(void *chip, struct idl_span command, struct idl_answer *answer)
{
	static bool after_agreement;
	bool lose = after_agreement;
	int r = sim_chip_transmit(chip, command, answer);

	after_agreement = idl_span_starts(command, IDL_BYTES(IDL_CLA_SM, IDL_INS_GENERAL_AUTHENTICATE));
	return lose ? IDL_ERR_TRANSMIT : r;
}

static void
a_lost_answer_is_no_silence_of_the_chip(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "active=none");

	(void)state;
	rig->transport.transmit = lose_the_first_answer_under_new_keys;
	assert_ok(rig_inspect(rig));
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_UNVERIFIED);
	assert_int_equal(rig_dossier(rig)->files[IDL_DG1].state, IDL_VERIFIED);
	rig_free(rig);
}

static const char *const proofs[] = {"active=none", "chip=none"};

static void
a_bad_link_undoes_no_proof(void **state)
{
	struct rig *rig = rig_new(format(RIG_QUICK "%s", *(const char *const *)*state));
	struct idl_span bytes;

	assert_ok(rig_login(rig, NULL));
	assert_ok(idl_licence_inspect(rig->licence, 0));
	rig_switch(rig, "kat=only signature=refused errors=bare");
	idl_licence_reacquired(rig->licence, true);
	assert_ok(idl_licence_read(rig->licence, IDL_DG5, &bytes));
	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_dossier(rig)->chip, IDL_CHIP_GENUINE);
	rig_free(rig);
}

static const struct trickle {
	const char *switches;
	size_t most;
} trickles[] = {
	{"sizes=EF.CardAccess:900000 max-read=16 too-long=fewer", IDL_MAX_LISTING_COMMANDS},
	{"sizes=EF.CardAccess:30000 answer-limit=1", IDL_MAX_LISTING_COMMANDS},
	{"sizes=EF.SOD:60000,DG14:60000 max-read=32 too-long=fewer", IDL_MAX_LISTING_COMMANDS},
	{"sizes=DG5:900000 max-read=16 too-long=fewer", IDL_MAX_LISTING_COMMANDS + IDL_MAX_READING_COMMANDS},
};

static void
a_trickling_chip_meets_a_budget(void **state)
{
	const struct trickle *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->switches));
	int r = rig_inspect(rig);

	assert_contains(rig_explain(rig, r), "more than the limit of");
	assert_in_range(rig_counts(rig).commands, row->most / 2, row->most + 32);
	rig_free(rig);
}

static const struct slow_search {
	const char *name, *switches;
} slow_searches[] = {
	{"after the first form of SELECT MF", ""},
	{"after every form of SELECT MF", "mf-stays=3f00-0c"},
};

/* If the file counted as absent, the next login would start with BAP, which protects the input less. */
static void
card_access_is_not_absent_because_the_budget_ended_while_it_was_read(void **state)
{
	const struct slow_search *row = *state;
	struct rig *rig =
		rig_new(format(RIG_QUICK "sizes=EF.CardAccess:3000 answer-limit=1 %s", row->switches));

	assert_int_equal(rig_login(rig, NULL), IDL_ERR_TRANSMIT);
	assert_contains(rig_explain(rig, IDL_ERR_TRANSMIT), "more than the limit of");
	rig_switch(rig, "answer-limit=256");
	assert_ok(rig_login(rig, NULL));
	assert_int_equal(rig_dossier(rig)->access, IDL_ACCESS_PACE);
	assert_int_equal(rig_counts(rig).attempts, 1);
	rig_free(rig);
}

/* A locked chip that takes any AID can show only by its EF.CardAccess that it is a licence. */
static void
a_card_is_not_declined_because_the_budget_ended_in_its_card_access(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "any-aid=yes sizes=EF.CardAccess:3000 answer-limit=1");

	(void)state;
	rig->detection = IDL_DETECT_QUICKLY;
	assert_int_equal(rig_login(rig, NULL), IDL_ERR_TRANSMIT);
	assert_contains(rig_explain(rig, IDL_ERR_TRANSMIT), "more than the limit of");
	rig_free(rig);
}

int
main(void)
{
	add_cases(a_genuine_licence_never_fails, licences);
	add_cases(no_forgery_is_authentic, licences);
	add_cases(one_fault_in_twenty_costs_one_verdict_in_a_hundred_at_most, expectations);
	add_test(a_lost_answer_is_no_silence_of_the_chip);
	add_cases(a_bad_link_undoes_no_proof, proofs);
	add_cases(a_trickling_chip_meets_a_budget, trickles);
	add_cases(card_access_is_not_absent_because_the_budget_ended_while_it_was_read, slow_searches);
	add_test(a_card_is_not_declined_because_the_budget_ended_in_its_card_access);
	return run_added_tests();
}
