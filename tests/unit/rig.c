/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/unit/rig.h"

#include <stdlib.h>
#include <string.h>

#include "sim/issue/issue.h"
#include "tests/unit/mint.h"
#include "verdict/verdict.h"

#define LONG_READER "long-reader"

static void
record(void *arg, const char *message)
{
	struct rig *rig = arg;

	idl_buf_printf(&rig->log, "%s\n", message);
}

static void
count_holder(void *arg, const struct idl_dossier *dossier)
{
	struct rig *rig = arg;

	(void)dossier;
	rig->holders++;
}

void
rig_switch(struct rig *rig, const char *switches)
{
	struct idl_span rest = idl_span_text(switches), word;
	struct idl_why why;

	while (rest.len > 0) {
		idl_take_until(&rest, ' ', &word);
		if (idl_span_equal(word, idl_span_text(LONG_READER))) {
			rig->transport.max_send = IDL_EXTENDED_DATA;
			rig->transport.max_receive = IDL_EXTENDED_LE;
		} else if (word.len > 0 && sim_switches_set(&rig->card.switches, word, &why) != IDL_OK) {
			fail_msg("%s", why.text);
		}
	}
}

void
rig_set(struct rig *rig, const char *setting, const char *value)
{
	struct idl_why why;

	assert_ok(idl_settings_set(&rig->settings, setting, value, &why));
}

void
rig_replace(struct rig *rig, enum idl_file file, struct idl_span bytes)
{
	struct idl_buf copy = {0};

	idl_buf_add(&copy, bytes);
	assert_ok(sim_card_put_file(&rig->card, file, &copy));
}

void
rig_sign_anew(struct rig *rig, const char *scene)
{
	struct idl_span groups[IDL_DG14 + 1] = {0};
	struct idl_list trust = {0};

	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++)
		groups[group] = sim_card_file(&rig->card, group);
	rig_replace(rig, IDL_EF_SOD, mint_sod(scene, groups, &trust));
	idl_list_free(&rig->settings.trust);
	rig_set(rig, "trust", scratch_file("minted", idl_buf_span(&trust.items[0])));
	idl_list_free(&trust);
}

void
rig_restart(struct rig *rig)
{
	struct idl_why why;

	idl_licence_free(&rig->licence);
	idl_buf_free(&rig->log);
	sim_chip_free(&rig->chip);
	assert_ok(sim_chip_new(test_crypto(), &rig->card, &rig->chip, &why));
	rig->transport.reader = rig->chip;
	rig->transport.atr = sim_chip_atr(rig->chip);
}

struct rig *
rig_new(const char *switches)
{
	static unsigned int number;
	struct rig *rig = calloc(1, sizeof(*rig));
	struct idl_why why = {0};

	if (rig == NULL)
		abort();
	rig->folder = format("%s/card%u", scratch_folder(), number++);
	rig->transport = (struct idl_transport){
		sim_chip_transmit, sim_chip_reset, .max_send = IDL_SHORT_DATA, .max_receive = IDL_SHORT_LE};
	rig->detection = IDL_DETECT_THOROUGHLY;
	sim_card_init(&rig->card);
	rig_switch(rig, switches);
	if (sim_issue(test_crypto(), &rig->card, &why) != IDL_OK ||
		sim_card_save(&rig->card, rig->folder, &why) != IDL_OK)
		fail_msg("cannot issue: %s", why.text);
	rig_set(rig, "trust", format("%s/trust", rig->folder));
	if (sim_card_get(&rig->card, SIM_TRUST_POINT_FILE).len > 0) {
		rig_set(rig, "terminal_certificates", format("%s/terminal", rig->folder));
		rig_set(rig, "terminal_key", format("%s/terminal.key", rig->folder));
	}
	rig_restart(rig);
	return rig;
}

void
rig_free(struct rig *rig)
{
	idl_licence_free(&rig->licence);
	sim_chip_free(&rig->chip);
	sim_card_free(&rig->card);
	idl_settings_free(&rig->settings);
	idl_profiles_free(&rig->profiles);
	idl_buf_free(&rig->log);
	free(rig);
}

static int
detect(struct rig *rig)
{
	struct idl_observer observer = {.log = record, .holder = count_holder, .arg = rig};
	int r;

	if ((r = idl_licence_new(&rig->settings, &rig->profiles, &observer, &rig->licence)) != IDL_OK)
		return r;
	return idl_licence_detect(rig->licence, &rig->transport, rig->detection);
}

int
rig_login(struct rig *rig, const char *typed)
{
	struct idl_span text = typed != NULL ? idl_span_text(typed) : sim_card_get(&rig->card, SIM_MRZ_FILE);
	struct idl_input input;
	struct idl_why why;
	int r;

	if (rig->licence == NULL && (r = detect(rig)) != IDL_OK)
		return r;
	if (typed != NULL && typed[0] == '\0')
		return idl_licence_login(rig->licence, NULL);
	if ((r = idl_input_parse(text, &input, &why)) == IDL_OK)
		r = idl_licence_login(rig->licence, &input);
	idl_input_free(&input);
	return r;
}

int
rig_inspect(struct rig *rig)
{
	bool logged_in = rig->licence != NULL && idl_licence_dossier(rig->licence) != NULL;
	int r;

	if (!logged_in && (r = rig_login(rig, NULL)) != IDL_OK)
		return r;
	return idl_licence_inspect(rig->licence, RIG_ALL_FILES);
}

struct idl_span
rig_pass_through(struct rig *rig, const char *command)
{
	struct idl_answer answer = {0};
	struct idl_buf wrapped = {0};
	struct idl_apdu apdu;

	assert_true(idl_apdu_decode(hex(command), &apdu));
	assert_ok(idl_licence_wrap(rig->licence, &apdu, &wrapped));
	if (wrapped.len > 0) {
		assert_ok(sim_chip_transmit(rig->chip, keep(&wrapped), &answer));
		assert_ok(idl_licence_unwrap(rig->licence, &answer));
	} else {
		assert_ok(sim_chip_transmit(rig->chip, hex(command), &answer));
	}
	idl_buf_add_uint(&answer.data, answer.sw, IDL_STATUS_LEN);
	return keep(&answer.data);
}

const struct idl_dossier *
rig_dossier(const struct rig *rig)
{
	const struct idl_dossier *dossier = idl_licence_dossier(rig->licence);

	assert_non_null(dossier);
	return dossier;
}

const struct idl_check *
rig_check(const struct rig *rig, enum idl_check_id id)
{
	return &rig_dossier(rig)->checks[id];
}

struct sim_counts
rig_counts(const struct rig *rig)
{
	return sim_chip_counts(rig->chip);
}

const char *
rig_explain(const struct rig *rig, int error)
{
	return idl_licence_explain(rig->licence, error);
}

void
rig_check_files(const struct rig *rig)
{
	const struct idl_dossier *dossier = rig_dossier(rig);

	for (enum idl_file file = IDL_DG1; file <= IDL_EF_SOD; file++)
		if (dossier->files[file].state == IDL_VERIFIED)
			assert_buf_equal(&dossier->files[file].bytes, sim_card_file(&rig->card, file));
}

void
rig_expect_authentic(struct rig *rig, unsigned int locked)
{
	const struct idl_dossier *dossier;
	int r = rig_inspect(rig);

	if (r != IDL_OK)
		assert_string_equal(
			format("%s\n%s", rig_explain(rig, r), idl_buf_text(&rig->log)), "no error");
	dossier = rig_dossier(rig);
	if (dossier->verdict != IDL_VERDICT_AUTHENTIC)
		assert_string_equal(format("%s\n%s", dossier->reason, idl_buf_text(&rig->log)), "authentic");
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++) {
		enum idl_file_state expected = (locked & IDL_BIT(group)) != 0 ? IDL_LOCKED : IDL_VERIFIED;

		if (idl_dossier_lists(dossier, group) && dossier->files[group].state != expected)
			assert_string_equal(
				format("%s: %s", idl_files[group].name, dossier->files[group].failure.text),
				"as expected");
	}
	rig_check_files(rig);
}

static enum idl_access
best_access(const struct sim_switches *switches)
{
	if (sim_is(switches, SIM_ACCESS, "none"))
		return IDL_ACCESS_NONE;
	return sim_is(switches, SIM_ACCESS, "bap") ? IDL_ACCESS_BAP : IDL_ACCESS_PACE;
}

void
reads_as_genuine(void **state)
{
	struct rig *rig = rig_new(format(RIG_QUICK "%s", *(const char *const *)*state));

	rig_expect_authentic(rig, 0);
	assert_string_equal(idl_chip_name(rig_dossier(rig)->chip), "genuine");
	if (!sim_is(&rig->card.switches, SIM_CHIP, "none"))
		assert_int_equal(rig_check(rig, IDL_CHECK_CHIP)->result, IDL_PASSED);
	if (!sim_is(&rig->card.switches, SIM_ACTIVE, "none"))
		assert_int_equal(rig_check(rig, IDL_CHECK_ACTIVE)->result, IDL_PASSED);
	assert_int_equal(rig_dossier(rig)->access, best_access(&rig->card.switches));
	if (rig->transport.max_receive == IDL_SHORT_LE)
		assert_int_equal(rig_counts(rig).extended_commands, 0);
	rig_free(rig);
}
