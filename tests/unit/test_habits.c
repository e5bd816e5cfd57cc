/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The habits that must not be held against a chip, and what is and is not evidence against one. */

#include <string.h>

#include "tests/unit/exchanges.h"
#include "tests/unit/rig.h"
#include "verdict/verdict.h"

#define EAC "terminal=ecdsa-sha256:12 "

static const char *const habits[] = {
	"ef-forms=none ef-refusal=6985 errors=fatal access=bap fault=answer fault-at=30",
	"ef-forms=none ef-refusal=6a82 fault=lost fault-at=14",
	"ef-forms=none sfi=forgets",
	"ef-forms=00-04 sfi=6a82 access=pace-only",
	"mf-forms=3f00-00 reset=no access=pace-only",
	"mf-forms=parent-00 reset=no access=pace-only",
	"mf-forms=none access=pace-only",
	"mf-stays=3f00-0c reset=no",
	"mf-stays=3f00-0c reset=no locked-status=6a82",
	"mf-stays=all locked-status=6a82",
	"mf-stays=all locked-status=6a82 access=pace-only",
	"application-forms=00",
	"max-read=200 too-long=6988",
	"max-read=100 too-long=silence",
	"read-status=6281",
	"surplus=3",
	"surplus=3 groups=1,6 sizes=DG6:34000",
	"odd-read=named groups=1,6 sizes=DG6:34000",
	"signature-le=exact",
	"signature-le=exact-6c errors=fatal",
	"signature-le=exact active=rsa-sha256:2048 long-reader",
	"execution-error=6f00 execution-error-tries=2",
	"execution-error=6581 execution-error-tries=5 active=none",
	"execution-error=6581 execution-error-tries=5 chip=none",
	"parameter-id=refused access=pace-only",
	"key-id=refused",
	"chip-info=no",
	"bap-le=00 access=bap plain=keeps fault=lost fault-at=20",
	"hidden=yes access=pace-only dir-entries=100",
	"hidden=yes access=pace-only dir-entries=100 end-of-file=6700 max-read=64",
	"hidden=yes access=pace-only dir-entries=100 dir-structure=records",
	"hidden=yes access=pace-only hidden-status=6a82",
};

static const char *const terminals[] = {
	"access=bap id-picc=checked-number",
	"access=bap id-picc=number errors=bare",
	"access=bap id-picc=number terminal-chain=link",
	"cvca-file=none terminal-chain=link errors=fatal",
};

static void
passes_terminal_authentication(void **state)
{
	struct rig *rig = rig_new(format(RIG_QUICK EAC "%s", *(const char *const *)*state));

	rig_expect_authentic(rig, 0);
	assert_int_equal(rig_check(rig, IDL_CHECK_TERMINAL)->result, IDL_PASSED);
	rig_free(rig);
}

static const struct cost {
	const char *switches;
	size_t most;
} costs[] = {
	{"drop-rate=75 drop-above=200", 299},
	{"drop-rate=75 drop-above=200 drop-as=6f01", 299},
	{"drop-rate=75 drop-above=128", 299},
	{"drop-rate=75 drop-above=128 drop-as=6300", 299},
	{"max-read=192 too-long=6c0e", 90},
};

static void
reads_a_portrait_in_few_commands(void **state)
{
	const struct cost *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "groups=1,6 sizes=DG6:6000 %s", row->switches));

	for (unsigned int seed = 1; seed <= 20; seed++) {
		rig_switch(rig, format("fault-seed=%u", seed));
		rig_restart(rig);
		rig_expect_authentic(rig, 0);
		assert_in_range(rig_counts(rig).commands, 1, row->most);
	}
	rig_free(rig);
}

static const char *
outcome_of(struct rig *rig)
{
	assert_ok(rig_inspect(rig));
	return format("%s: active %s, chip %s", idl_verdict_name(rig_dossier(rig)->verdict),
		idl_result_name(rig_check(rig, IDL_CHECK_ACTIVE)->result),
		idl_result_name(rig_check(rig, IDL_CHECK_CHIP)->result));
}

static const struct outcome {
	const char *switches, *outcome;
} outcomes[] = {
	{"execution-error=6f00 execution-error-in=chip", "authentic: active passed, chip skipped"},
	{"execution-error=6581 execution-error-in=active", "authentic: active skipped, chip passed"},
	{"execution-error=6f00", "unverified: active skipped, chip skipped"},
	{"execution-error=6400 errors=bare", "unverified: active skipped, chip skipped"},
	{"execution-error=6f00 execution-error-in=chip forge=clone", "failed: active failed, chip skipped"},
	{"execution-error=6f00 execution-error-in=active forge=clone", "failed: active skipped, chip failed"},
	{"signature=refused", "authentic: active skipped, chip passed"},
	{"kat=only", "authentic: active passed, chip skipped"},
	{"kat=only signature=refused", "failed: active failed, chip failed"},
	{"attack=old-keys", "authentic: active passed, chip skipped"},
	{"attack=old-keys " EAC, "authentic: active passed, chip skipped"},
	{"signature=wrong-trailer active=rsa-sha256:1024", "failed: active failed, chip passed"},
	{"answer-limit=100 long-answer=cut max-read=64 chip=none active=rsa-sha256:1024 access=bap",
		"unverified: active skipped, chip skipped"},
	{"signature=refused chip=none active=rsa-sha256:2048", "unverified: active skipped, chip skipped"},
	{"mf-stays=all reset=no", "unverified: active passed, chip passed"},
	{"read-status=6281 forge=altered-group", "failed: active passed, chip passed"},
};

static void
reconciles_the_two_proofs(void **state)
{
	const struct outcome *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->switches));

	assert_string_equal(outcome_of(rig), row->outcome);
	rig_free(rig);
}

/*
 * Each row replaces, under a valid MAC, the answer to INTERNAL AUTHENTICATE or to all commands that concern
 * DG13.
 */
static const struct lie {
	const char *name;
	bool about_file;
	uint16_t sw;
	enum {
		ALWAYS,
		IN_FIRST_SESSION,
		BY_SFI,
		PAST_THE_START,
		DAMAGE_ONCE
	} when;
	const char *outcome;
} lies[] = {
	{"a denied file", true, 0x6a82, ALWAYS, "failed"},
	{"a file denied in one session", true, 0x6a82, IN_FIRST_SESSION, "authentic"},
	{"a file denied in one form", true, 0x6982, BY_SFI, "authentic"},
	{"a file denied after some bytes", true, 0x6982, PAST_THE_START, "unverified"},
	{"a file refused for its length", true, 0x6700, ALWAYS, "unverified"},
	{"a file with an execution error", true, 0x6581, ALWAYS, "unverified"},
	{"a file with only a warning", true, 0x6283, ALWAYS, "unverified"},
	{"a file damaged under a warning", true, 0x6281, DAMAGE_ONCE, "authentic"},
	{"a denied proof", false, 0x6d00, ALWAYS, "failed"},
	{"a proof denied in one session", false, 0x6985, IN_FIRST_SESSION, "authentic"},
	{"a proof refused for its length", false, 0x6700, ALWAYS, "unverified"},
	{"a proof with only a warning", false, 0x6300, ALWAYS, "unverified"},
	{"an empty proof", false, 0x9000, ALWAYS, "unverified"},
	{"a proof damaged under a warning", false, 0x6281, DAMAGE_ONCE, "authentic"},
};

struct liar {
	const struct lie *lie;
	const struct rig *rig;
	bool at_dg13;
	size_t told;
};

static bool
names_a_file(const struct idl_apdu *command, unsigned int *number)
{
	if (command->ins == IDL_INS_SELECT && command->data.len == 2)
		*number = command->data.data[1];
	else if (command->ins == IDL_INS_READ_BINARY && (command->p1 & IDL_P1_SFI) != 0)
		*number = command->p1 & ~(unsigned int)IDL_P1_SFI;
	else if (command->ins == IDL_INS_READ_BINARY_ODD && command->p2 != 0)
		*number = command->p2;
	else
		return false;
	return true;
}

static bool
is_time_to_lie(const struct liar *liar, const struct idl_apdu *command)
{
	switch (liar->lie->when) {
	case IN_FIRST_SESSION:
		return rig_counts(liar->rig).sessions == 1;
	case BY_SFI:
		return command->ins == IDL_INS_READ_BINARY && (command->p1 & IDL_P1_SFI) != 0;
	case PAST_THE_START:
		return liar->told > 0 || command->p1 < IDL_P1_SFI;
	case DAMAGE_ONCE:
		return liar->told == 0;
	default:
		return true;
	}
}

static void
tell_lie(void *arg, const struct idl_apdu *command, struct idl_answer *answer)
{
	struct liar *liar = arg;
	bool reads = command->ins == IDL_INS_READ_BINARY || command->ins == IDL_INS_READ_BINARY_ODD;
	bool concerned = command->ins == IDL_INS_INTERNAL_AUTHENTICATE;
	unsigned int number;

	if (names_a_file(command, &number))
		liar->at_dg13 = number == IDL_DG13;
	if (liar->lie->about_file)
		concerned = liar->at_dg13 &&
			(reads || (command->ins == IDL_INS_SELECT && command->data.len == 2));
	if (!concerned || !is_time_to_lie(liar, command))
		return;
	liar->told++;
	answer->sw = liar->lie->sw;
	if (liar->lie->when == DAMAGE_ONCE)
		answer->data.data[answer->data.len - 1] ^= 1;
	else
		idl_buf_free(&answer->data);
}

static void
counts_as_evidence_or_not(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "chip=none");
	struct liar liar = {*state, rig};

	sim_chip_tamper(rig->chip, tell_lie, &liar);
	assert_ok(rig_inspect(rig));
	assert_true(liar.told > 0);
	assert_string_equal(idl_verdict_name(rig_dossier(rig)->verdict), liar.lie->outcome);
	rig_free(rig);
}

/* The answers to a request that has one form. The last one repeats until the search ends. */
static const struct refusals {
	const char *name;
	struct idl_exchange answers[2];
	bool is_evidence;
} refusals[] = {
	{"denied under a MAC each time", {{MAC(0x6982)}, {MAC(0x6982)}}, true},
	{"never denied under a MAC", {{BARE(0x6982)}, {BARE(0x6982)}}, false},
	{"denied under a MAC only once", {{MAC(0x6982)}, {BARE(0x6982)}}, false},
	{"only the length is refused under a MAC", {{BARE(0x6982)}, {MAC(0x6700)}}, false},
};

static void
only_a_refusal_under_a_mac_counts(void **state)
{
	const struct refusals *row = *state;
	struct idl_why why = {0};
	struct idl_channel channel = {.why = &why, .last = row->answers[0]};
	struct idl_search search;

	idl_search_start(
		&search, &(struct idl_forms){0}, IDL_SIGNATURE_LE, IDL_FORM_BIT(0), 0, IDL_EFFORT_EVIDENCE);
	while (idl_search_fail(&search, &channel, IDL_ERR_REFUSED) != IDL_ERR_REFUSED) {
		assert_in_range(search.failures, 1, IDL_MIN_UNCLEAR_FAILURES);
		channel.last = row->answers[1];
	}
	assert_int_equal(idl_search_is_evidence(&search), row->is_evidence);
}

static void
deny_chip_authentication(void *unused, const struct idl_apdu *command, struct idl_answer *answer)
{
	(void)unused;
	if (command->ins == IDL_INS_MSE)
		answer->sw = IDL_SW_DENIED;
}

static const struct denial {
	const char *name, *switches;
	sim_tamper *tamper;
} denials[] = {
	{"DG13", "chip=none forge=withheld-dg13", NULL},
	{"Active Authentication", "chip=none signature=refused", NULL},
	{"Chip Authentication", "active=none access=bap", deny_chip_authentication},
	{"Chip Authentication with a DH key that fits in a short APDU",
		"active=none access=bap chip=dh-aes128:0", deny_chip_authentication},
};

static void
a_denial_fails_the_chip_only_under_a_mac(void **state)
{
	const struct denial *row = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", row->switches));

	for (int bare = 0; bare < 2; bare++) {
		rig_switch(rig, bare ? "errors=bare" : "errors=protected");
		rig_restart(rig);
		sim_chip_tamper(rig->chip, row->tamper, NULL);
		assert_ok(rig_inspect(rig));
		assert_string_equal(idl_chip_name(rig_dossier(rig)->chip), bare ? "unproven" : "failed");
	}
	rig_free(rig);
}

static const char *const made_up[] = {"fault=6f01", "fault=6f01 fault-burst=3 access=bap",
	"fault=6300 fault-on=discernible", "fault=6300 fault-on=discernible access=bap"};

static void
survives_a_made_up_status_at_any_command(void **state)
{
	struct rig *rig = rig_new(format(RIG_QUICK "groups=1 fault-at=0 %s", *(const char *const *)*state));
	size_t commands;

	rig->detection = IDL_DETECT_QUICKLY;
	rig_expect_authentic(rig, 0);
	commands = rig_counts(rig).commands;
	for (size_t at = 1; at <= commands; at++) {
		rig_switch(rig, format("fault-at=%zu fault-seed=%zu", at, at));
		rig_restart(rig);
		rig_expect_authentic(rig, 0);
	}
	rig_free(rig);
}

static void
describes_the_forms_that_a_chip_took(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK "mf-forms=empty-00 sfi=6a81 ef-forms=00-0c signature-le=exact");
	struct idl_buf text = {0};

	(void)state;
	rig_expect_authentic(rig, 0);
	idl_licence_describe(rig->licence, &text);
	assert_contains(
		idl_buf_text(&text), "form for reaching the master file: SELECT 00 00 without data\n");
	assert_contains(idl_buf_text(&text), "form for selecting a file in the application: SELECT 00 0C\n");
	assert_contains(idl_buf_text(&text), "form for the Le of a signature: the exact length\n");
	idl_buf_free(&text);
	rig_free(rig);
}

int
main(void)
{
	add_cases(reads_as_genuine, habits);
	add_cases(passes_terminal_authentication, terminals);
	add_cases(reads_a_portrait_in_few_commands, costs);
	add_cases(reconciles_the_two_proofs, outcomes);
	add_cases(counts_as_evidence_or_not, lies);
	add_cases(only_a_refusal_under_a_mac_counts, refusals);
	add_cases(a_denial_fails_the_chip_only_under_a_mac, denials);
	add_cases(survives_a_made_up_status_at_any_command, made_up);
	add_test(describes_the_forms_that_a_chip_took);
	return run_added_tests();
}
