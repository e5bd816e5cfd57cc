/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Fails each of our allocations in turn. The linker sends calloc() and realloc() here. */

#include <stdlib.h>

#include "lds/json.h"
#include "tests/unit/rig.h"
#include "verdict/folder.h"
#include "verdict/json.h"
#include "verdict/verdict.h"

static size_t countdown; /* 0 while nothing is to fail */
static bool paused, has_failed;

static bool
fails_now(void)
{
	if (paused || countdown == 0)
		return false;
	countdown--;
	if (countdown > 0)
		return false;
	has_failed = true;
	return true;
}

/*
 * NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,bugprone-macro-parentheses): the
 * linker's names
 */
#define WRAP(type, name, parameters, arguments) \
	type __real_##name parameters; \
	type __wrap_##name parameters; \
	type __wrap_##name parameters \
	{ \
		return fails_now() ? NULL : __real_##name arguments; \
	}

WRAP(void *, calloc, (size_t count, size_t size), (count, size))
WRAP(void *, realloc, (void *old, size_t size), (old, size))
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,bugprone-macro-parentheses) */

/* The virtual chip's own allocations do not fail. */
static int
transmit_with_memory(void *chip, struct idl_span command, struct idl_answer *answer)
{
	int r;

	paused = true;
	r = sim_chip_transmit(chip, command, answer);
	paused = false;
	return r;
}

static int
serialize(const struct idl_dossier *dossier, const struct rig *rig, struct idl_buf *text)
{
	struct idl_report_request request = {idl_settings_view(&rig->settings, &rig->profiles)};
	struct idl_report report;
	int r = idl_report_make(dossier, request, &report);

	if (r == IDL_OK)
		r = idl_report_serialize(&report, idl_put_report, text);
	idl_report_free(&report);
	return r;
}

static int
read_chip(struct rig *rig, struct idl_buf *text)
{
	int r = rig_inspect(rig);

	return r != IDL_OK ? r : serialize(idl_licence_dossier(rig->licence), rig, text);
}

static int
read_folder(struct rig *rig, struct idl_buf *text)
{
	struct idl_dossier dossier;
	struct idl_trust trust;
	struct idl_why why;
	int r;

	idl_dossier_init(&dossier, test_crypto(), false);
	if ((r = idl_trust_load(test_crypto(), &rig->settings.trust, &trust, &why)) == IDL_OK &&
		(r = idl_folder_load(rig->folder, &(struct idl_input){0}, &dossier, &why)) == IDL_OK &&
		(r = idl_judge(&dossier, &trust, idl_period_of(0))) == IDL_OK)
		r = serialize(&dossier, rig, text);
	idl_trust_free(&trust);
	idl_dossier_free(&dossier);
	return r;
}

static const struct job {
	const char *switches;
	int (*run)(struct rig *, struct idl_buf *);
} jobs[] = {
	{"long-reader extended=declared terminal=ecdsa-sha256:12 groups=1,12", read_chip},
	{"long-reader extended=declared pace=ecdh-cam-aes128:12 active=none groups=1", read_chip},
	{"long-reader extended=atr access=bap chip=none active=rsa-sha1:1024 groups=1 forge=revoked",
		read_chip},
	{"chip=none active=none groups=1", read_chip}, /* EF.SOD takes several short reads */
	{"encoding=iso groups=1,2,3,4,5,6,11,12", read_folder},
};

/*
 * After a failed allocation, the job must report the lack of memory, or give the same JSON as without the
 * failure.
 */
static void
reports_no_memory_or_the_right_result(void **state)
{
	const struct job *job = *state;
	struct rig *rig = rig_new(format(RIG_QUICK "%s", job->switches));
	struct idl_buf text = {0};
	struct idl_span expected;
	size_t at = 0;

	rig->transport.transmit = transmit_with_memory;
	assert_ok(job->run(rig, &text));
	expected = keep(&text);
	do {
		int r;

		rig_restart(rig);
		has_failed = false;
		countdown = ++at;
		r = job->run(rig, &text);
		countdown = 0;
		if (r == IDL_OK)
			assert_string_equal(idl_buf_text(&text), (const char *)expected.data);
		else if (r != IDL_ERR_MEMORY && r != IDL_ERR_CRYPTO)
			assert_string_equal(
				format("allocation %zu: %s", at, idl_strerror(r)), "out of memory");
		idl_buf_free(&text);
	} while (has_failed);
	assert_true(at > 200);
	rig_free(rig);
}

/* The second inspection asks for all groups, but fails before it has sent a command. */
static void
require_authentic_takes_no_verdict_from_before_a_failed_inspection(void **state)
{
	struct rig *rig = rig_new(RIG_QUICK);
	struct idl_span bytes;
	size_t commands;

	(void)state;
	rig_replace(rig, IDL_DG11, hex("6D03 800141"));
	rig_set(rig, "require_authentic", "true");
	assert_ok(rig_login(rig, NULL));
	assert_ok(idl_licence_inspect(rig->licence, IDL_BIT(IDL_DG1)));
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_AUTHENTIC);
	commands = rig_counts(rig).commands;
	countdown = 1;
	assert_int_equal(idl_licence_inspect(rig->licence, IDL_ALL_GROUPS), IDL_ERR_MEMORY);
	assert_int_equal(rig_counts(rig).commands, commands);
	assert_int_equal(idl_licence_read(rig->licence, IDL_DG1, &bytes), IDL_ERR_NOT_AUTHENTIC);
	rig_free(rig);
}

int
main(void)
{
	add_cases(reports_no_memory_or_the_right_result, jobs);
	add_test(require_authentic_takes_no_verdict_from_before_a_failed_inspection);
	return run_added_tests();
}
