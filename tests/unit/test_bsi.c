/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Runs the table of bsi_cases.c. */

#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/text.h"
#include "base/tlv.h"
#include "lds/cvc.h"
#include "tests/unit/bsi_cases.h"
#include "tests/unit/edit.h"
#include "tests/unit/mint.h"
#include "tests/unit/rig.h"
#include "verdict/report.h"

/* Like the plan's default passport, it has no Active Authentication. */
#define LICENCE RIG_QUICK "active=none groups=1,6 "
#define CARD_SECURITY_TYPE "0.4.0.127.0.7.3.2.1"
#define MAX_WORDS 12

struct run {
	struct rig *rig;
	const char *switches, *words[MAX_WORDS + 1], *scene;
	const char *tampering;
	size_t tampered;
	const char *commands; /* each kind of exchange that the chip had, as bsi_cases.h describes */
	struct idl_span own_keys[2];
	size_t own_key_count;
};

static const char *
after(const char *text, char mark)
{
	return strchr(text, mark) != NULL ? strchr(text, mark) + 1 : "";
}

static const char *
up_to(const char *text, const char *marks)
{
	return format("%.*s", (int)strcspn(text, marks), text);
}

static bool
has_word(const struct run *run, const char *word)
{
	for (size_t i = 0; run->words[i] != NULL; i++)
		if (strcmp(run->words[i], word) == 0)
			return true;
	return false;
}

static bool
has_switch(const struct run *run, enum sim_switch id, const char *value)
{
	return sim_is(&run->rig->card.switches, id, value);
}

static bool
is_switch(const char *word)
{
	if (strcmp(word, "long-reader") == 0)
		return true;
	return strchr(word, '=') != NULL && strchr(up_to(word, "="), ':') == NULL;
}

static void
note_command(struct run *run, const struct idl_apdu *command, const struct idl_answer *answer)
{
	const char *entry = format("[%02X %04X%s]", command->ins, answer->sw,
		answer->data.len > IDL_SHORT_LE ? " extended" : "");

	if (strstr(run->commands, entry) == NULL)
		run->commands = format("%s%s", run->commands, entry);
}

/* The MAC is the last object of a protected answer. */
static int
transmit_with_wrong_mac(void *chip, struct idl_span command, struct idl_answer *answer)
{
	int r = sim_chip_transmit(chip, command, answer);
	struct idl_span mac;

	if (r == IDL_OK && idl_tlv_find(idl_buf_span(&answer->data), 0x8e, &mac))
		answer->data.data[answer->data.len - 1] ^= 1;
	return r;
}

/* Returns the change that puts the data of a GENERAL AUTHENTICATE into the answer's object at that path. */
static const char *
echo(const struct idl_apdu *command, const char *path)
{
	struct idl_span data = command->data, objects = IDL_EMPTY;
	struct idl_buf change = {0};
	struct idl_tlv sent = {0};

	assert_true(idl_tlv_take(&data, 0x7c, &objects) && idl_tlv_next(&objects, &sent));
	idl_buf_printf(&change, "set:%s:", path);
	idl_add_hex(&change, sent.value);
	return (const char *)keep(&change).data;
}

static void
tamper(void *arg, const struct idl_apdu *command, struct idl_answer *answer)
{
	struct run *run = arg;
	const char *change = after(run->tampering, ':'), *path = after(up_to(run->tampering, ":"), '+');
	uint8_t ins = command->ins == IDL_INS_READ_BINARY_ODD ? IDL_INS_READ_BINARY : command->ins;
	struct idl_buf key = {0};

	note_command(run, command, answer);
	if (command->ins == IDL_INS_GENERAL_AUTHENTICATE && answer->data.len == 2 && run->own_key_count < 2) {
		idl_buf_add(&key, command->data);
		run->own_keys[run->own_key_count++] = keep(&key);
	}
	if (run->tampering[0] == '\0' ||
		!idl_span_starts(IDL_BYTES(ins, command->p1), hex(up_to(run->tampering + 1, "+:"))) ||
		!edit(&answer->data, format("find:%s", path)))
		return;
	if (strcmp(change, "echo") == 0)
		change = echo(command, path);
	if (strcmp(up_to(change, ":"), "status") == 0) {
		idl_buf_free(&answer->data);
		answer->sw = (uint16_t)strtoul(after(change, ':'), NULL, 16);
		run->tampered++;
	} else if (edit(&answer->data, change)) {
		run->tampered++;
	}
}

static void
repeat_template(struct idl_buf *bytes, size_t copies)
{
	struct idl_span in = keep(bytes), template = IDL_EMPTY;
	struct idl_tlv outer;

	assert_true(idl_tlv_next(&in, &outer) && idl_tlv_find(outer.value, 0x7f61, &in) &&
		idl_tlv_find(in, 0x7f60, &template));
	idl_tlv_put_int(bytes, (uint32_t)copies);
	while (copies-- > 0)
		idl_tlv_put(bytes, 0x7f60, template);
	idl_tlv_wrap(bytes, 0, 0x7f61);
	idl_tlv_wrap(bytes, 0, outer.tag);
}

static void
change_file(struct run *run, const char *word)
{
	const char *name = up_to(word, ":"), *change = after(word, ':');
	bool credential = strchr(name, '/') != NULL;
	struct idl_buf bytes = {0};
	struct idl_why why;

	name = credential ? name : format("%s.bin", name);
	idl_buf_add(&bytes, sim_card_get(&run->rig->card, name));
	if (strcmp(up_to(change, ":"), "copies") == 0)
		repeat_template(&bytes, strtoul(after(change, ':'), NULL, 10));
	else
		assert_true(edit(&bytes, change));
	if (idl_span_equal(idl_buf_span(&bytes), sim_card_get(&run->rig->card, name)))
		assert_string_equal(word, "a change that alters the file");
	if (credential)
		assert_ok(idl_file_replace(
			format("%s/%s", run->rig->folder, name), idl_buf_span(&bytes), 0600, &why));
	assert_ok(sim_card_put(&run->rig->card, name, &bytes));
}

/* Inserts a feature point of eight bytes after the facial information, and corrects both lengths. */
static void
add_feature_point(struct rig *rig)
{
	struct idl_span file = sim_card_file(&rig->card, IDL_DG6), record = IDL_EMPTY;
	struct idl_buf out = {0}, change = {0};

	assert_true(idl_tlv_take(&file, 0x75, &record) && idl_tlv_find(record, 0x7f61, &record) &&
		idl_tlv_find(record, 0x7f60, &record) && idl_tlv_find(record, 0x5f2e, &record));
	idl_buf_printf(&change,
		"set:75/7F61/7F60/5F2E:4641430030313000%08zX0001%08zX0001%028d01C1006000900000",
		record.len + 8, record.len - 6, 0);
	idl_skip(&record, 34);
	idl_add_hex(&change, record);
	idl_buf_add(&out, sim_card_file(&rig->card, IDL_DG6));
	assert_true(edit(&out, (const char *)keep(&change).data));
	rig_replace(rig, IDL_DG6, keep(&out));
}

static void
change_files(struct run *run, bool after_signing)
{
	for (const char **word = run->words; *word != NULL; word++) {
		bool is_late = has_word(run, "after-signing") || strcmp(up_to(*word, ":"), "EF.SOD") == 0;

		if ((*word)[0] != '@' && strchr(*word, ':') != NULL && is_late == after_signing)
			change_file(run, *word);
	}
}

/*
 * A terminal reads as much of a group as its length field states. EF.SOD covers just those bytes, so that
 * a length that is too small passes the check of the hashes and reaches the decoder.
 */
static void
sign_groups_as_read(struct run *run)
{
	struct idl_span files[IDL_DG14 + 1];

	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++) {
		struct idl_buf copy = {0};
		struct idl_span rest;
		struct idl_tlv outer;

		idl_buf_add(&copy, sim_card_file(&run->rig->card, group));
		rest = files[group] = keep(&copy);
		if (idl_tlv_next(&rest, &outer))
			rig_replace(run->rig, group, outer.whole);
	}
	rig_sign_anew(run->rig, run->scene);
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++)
		if (files[group].len > 0)
			rig_replace(run->rig, group, files[group]);
}

/* Changes to EF.CardSecurity are to its content. */
static void
sign(struct run *run)
{
	struct rig *rig = run->rig;
	struct idl_signed_data security;
	struct idl_why why;
	bool has_security = !has_switch(run, SIM_CARD_SECURITY, "altered") &&
		idl_signed_data_parse(test_crypto(), sim_card_file(&rig->card, IDL_EF_CARD_SECURITY),
			&security, &why) == IDL_OK;

	if (has_security) {
		rig_replace(rig, IDL_EF_CARD_SECURITY, security.content);
		idl_signed_data_free(&security);
	}
	if (has_word(run, "feature-points"))
		add_feature_point(rig);
	change_files(run, false);
	if (has_security)
		rig_replace(rig, IDL_EF_CARD_SECURITY,
			mint_signed(CARD_SECURITY_TYPE, sim_card_file(&rig->card, IDL_EF_CARD_SECURITY)));
	sign_groups_as_read(run);
	change_files(run, true);
}

static void
parse(struct run *run, const char *text)
{
	size_t count = 0;

	*run = (struct run){.switches = LICENCE, .scene = after(text, '|'), .tampering = "", .commands = ""};
	for (text = up_to(text, "|"); text[0] != '\0'; text = after(text, ' ')) {
		const char *word = up_to(text, " ");

		if (word[0] == '@')
			run->tampering = word;
		if (is_switch(word)) {
			run->switches = format("%s %s", run->switches, word);
		} else {
			assert_true(count < MAX_WORDS);
			run->words[count++] = word;
		}
	}
}

static void
set_trust_point(struct rig *rig, const char *file)
{
	struct idl_buf certificate = {0};

	idl_buf_add(&certificate, sim_card_get(&rig->card, file));
	assert_ok(sim_card_put(&rig->card, SIM_TRUST_POINT_FILE, &certificate));
}

static void
prepare(struct run *run)
{
	run->rig = rig_new(run->switches);
	sign(run);
	if (has_word(run, "no-credentials")) {
		idl_list_free(&run->rig->settings.terminal_certificates);
		idl_buf_free(&run->rig->settings.terminal_key);
	}
	if (has_word(run, "chip-trusts-link"))
		set_trust_point(run->rig, "terminal/link.cvcert");
	if (has_word(run, "chip-trusts-dv"))
		set_trust_point(run->rig, "terminal/dv.cvcert");
	if (has_word(run, "wrong-mac"))
		run->rig->transport.transmit = transmit_with_wrong_mac;
	rig_restart(run->rig);
	sim_chip_tamper(run->rig->chip, tamper, run);
}

/* Returns NULL if no check has that name. */
static const struct idl_check *
check_named(const struct run *run, const char *name)
{
	for (enum idl_check_id id = 0; id < IDL_CHECK_COUNT; id++)
		if (strcmp(idl_check_name(id), name) == 0)
			return rig_check(run->rig, id);
	return NULL;
}

static void
expect_step(const struct run *run, enum idl_check_id id, bool is_due)
{
	const struct idl_check *check = rig_check(run->rig, id);
	enum idl_result expected = is_due ? IDL_PASSED : IDL_SKIPPED;

	if (check->result != expected)
		assert_string_equal(
			format("%s: %s", idl_check_name(id), check->reason), idl_result_name(expected));
}

/* The switches say which steps the licence has. Each of them must have passed, and no other. */
static void
expect_all_steps(const struct run *run)
{
	const struct idl_dossier *dossier = rig_dossier(run->rig);
	bool has_cam = strstr(sim_value(&run->rig->card.switches, SIM_PACE), "-cam-") != NULL;
	bool has_chip = !has_switch(run, SIM_CHIP, "none") || has_cam;
	bool has_active = !has_switch(run, SIM_ACTIVE, "none");
	bool has_terminal = !has_switch(run, SIM_TERMINAL, "none") && !has_word(run, "no-credentials");
	enum idl_access access = IDL_ACCESS_PACE;

	if (has_switch(run, SIM_ACCESS, "none"))
		access = IDL_ACCESS_NONE;
	else if (has_switch(run, SIM_ACCESS, "bap"))
		access = IDL_ACCESS_BAP;
	assert_int_equal(dossier->access, access);
	assert_int_equal(rig_counts(run->rig).sessions > 0, access != IDL_ACCESS_NONE);
	expect_step(run, IDL_CHECK_CHIP, has_chip);
	expect_step(run, IDL_CHECK_ACTIVE, has_active);
	expect_step(run, IDL_CHECK_TERMINAL, has_terminal);
	if (has_cam)
		assert_int_equal(dossier->card_security_check.result, IDL_PASSED);
	if (has_active)
		assert_contains(run->commands, "[88 9000]");
	if (has_terminal)
		assert_contains(run->commands, "[2A 9000]");
}

static void
expect_portrait(const struct run *run)
{
	struct idl_image image;

	assert_true(idl_dossier_image(rig_dossier(run->rig), IDL_DG6, &image));
	assert_int_equal(image.format, has_switch(run, SIM_PORTRAIT, "jp2") ? IDL_IMAGE_JP2 : IDL_IMAGE_JPEG);
}

/* Returns what a passing row's subject has to say. */
static const char *
evidence(const struct run *run, const char *subject)
{
	const struct idl_check *check = check_named(run, subject);

	if (check != NULL)
		return check->reason;
	if (strcmp(subject, "suite") == 0)
		return rig_dossier(run->rig)->suite;
	assert_string_equal(subject, "commands");
	return run->commands;
}

static void
expect_pass(struct run *run, const struct bsi_case *row)
{
	unsigned int rights = (unsigned int)sim_number(&run->rig->card.switches, SIM_RIGHTS);
	unsigned int locked = 0;
	const struct idl_findings *findings;

	if ((rights & IDL_RIGHT_DG7) == 0)
		locked |= IDL_BIT(IDL_DG7);
	if ((rights & IDL_RIGHT_DG8) == 0)
		locked |= IDL_BIT(IDL_DG8);
	rig_expect_authentic(run->rig, locked);
	findings = &rig_dossier(run->rig)->findings;
	for (size_t i = 0; i < findings->codes.count; i++)
		if (strstr("sha1 group_locked", idl_buf_text(&findings->codes.items[i])) == NULL)
			assert_string_equal(idl_buf_text(&findings->texts.items[i]), "no finding");
	expect_all_steps(run);
	assert_int_equal(rig_dossier(run->rig)->chip, IDL_CHIP_GENUINE);
	expect_portrait(run);
	if (row->subject != NULL)
		assert_contains(evidence(run, row->subject), row->message);
	if (has_word(run, "again")) {
		idl_licence_logout(run->rig->licence);
		rig_expect_authentic(run->rig, 0);
		assert_true(run->own_key_count == 2 && !idl_span_equal(run->own_keys[0], run->own_keys[1]));
	}
}

static bool
is_file_name(const char *name)
{
	for (enum idl_file file = 0; file < IDL_FILE_COUNT; file++)
		if (strcmp(idl_files[file].name, name) == 0)
			return true;
	return false;
}

static void
expect_finding(struct run *run, const struct bsi_case *row)
{
	const struct idl_findings *findings;
	const char *texts = "";

	assert_ok(rig_inspect(run->rig));
	if (rig_dossier(run->rig)->verdict != IDL_VERDICT_AUTHENTIC)
		assert_string_equal(rig_dossier(run->rig)->reason, "authentic");
	expect_all_steps(run);
	/* Many files share this code, so its rows must say which file they mean. */
	if (strcmp(row->subject, "group_format") == 0)
		assert_true(is_file_name(up_to(row->message, ":")));
	findings = &rig_dossier(run->rig)->findings;
	for (size_t i = 0; i < findings->codes.count; i++)
		if (strcmp(idl_buf_text(&findings->codes.items[i]), row->subject) == 0)
			texts = format("%s%s\n", texts, idl_buf_text(&findings->texts.items[i]));
	assert_contains(texts, row->message);
}

static void
expect_stop(struct run *run, const struct bsi_case *row)
{
	int r = rig_inspect(run->rig);
	const struct idl_dossier *dossier;
	const struct idl_check *check;

	if (strcmp(row->subject, "error") == 0) {
		assert_int_not_equal(r, IDL_OK);
		assert_contains(rig_explain(run->rig, r), row->message);
		return;
	}
	assert_ok(r);
	dossier = rig_dossier(run->rig);
	check = check_named(run, row->subject);
	if (check != NULL) {
		assert_int_not_equal(check->result, IDL_PASSED);
		assert_contains(check->reason, row->message);
	} else {
		assert_true(is_file_name(row->subject));
		assert_contains(dossier->reason, row->subject);
	}
	/* A failure of Terminal Authentication leaves the verdict alone, and the protected groups locked. */
	if (check == &dossier->checks[IDL_CHECK_TERMINAL]) {
		expect_step(run, IDL_CHECK_CHIP, true);
		assert_int_equal(dossier->checks[IDL_CHECK_TERMINAL].result, IDL_FAILED);
		rig_expect_authentic(run->rig, IDL_BIT(IDL_DG7) | IDL_BIT(IDL_DG8));
	} else {
		assert_int_not_equal(dossier->verdict, IDL_VERDICT_AUTHENTIC);
		assert_contains(dossier->reason, row->message);
	}
}

static void
run_once(const struct bsi_case *row, const char *text)
{
	struct run run;

	parse(&run, text);
	prepare(&run);
	if (row->outcome == PASSES)
		expect_pass(&run, row);
	else if (row->outcome == FINDING)
		expect_finding(&run, row);
	else
		expect_stop(&run, row);
	assert_true(run.tampering[0] == '\0' || run.tampered > 0);
	rig_free(run.rig);
}

/*
 * Returns the row's words with the choice of that number in the place of the braces, or NULL past the last.
 */
static const char *
variant(const struct bsi_case *row, size_t number)
{
	const char *choices = up_to(after(row->words, '{'), "}");

	for (; number > 0; number--) {
		choices = after(choices, ',');
		if (choices[0] == '\0')
			return NULL;
	}
	return format("%s%s%s", up_to(row->words, "{"), up_to(choices, ","), after(row->words, '}'));
}

static void
run_case(void **state)
{
	const struct bsi_case *row = *state;
	const char *text;

	for (size_t i = 0; (text = variant(row, i)) != NULL; i++)
		run_once(row, text);
}

/* Leaves out the options that only repeat a default of mint.c, and the objects that then have none. */
static void
describe_scene(const char *scene, struct idl_buf *out)
{
	static const char *const defaults[] = {"root key=P-256", "signer by=P-256", "signer key=P-256#9",
		"signer hash=SHA256", "sod hash=SHA256", NULL};

	for (; scene[0] != '\0'; scene = after(scene, ';')) {
		const char *object = up_to(scene + strspn(scene, " "), ";");

		for (const char *rest = after(object, ' '); rest[0] != '\0'; rest = after(rest, ' ')) {
			const char *option = format("%s %s", up_to(object, " "), up_to(rest, " "));

			if (idl_find_word(defaults, option) < 0)
				idl_buf_printf(out, " %s", option);
		}
	}
}

/* Keys are random, so licences are compared by how they are made. A switch at its default does not count. */
static struct idl_span
describe_licence(const char *text)
{
	struct sim_switches switches;
	struct idl_buf out = {0};
	struct idl_why why;
	struct run run;

	parse(&run, text);
	sim_switches_init(&switches);
	for (const char *rest = run.switches; rest[0] != '\0'; rest = after(rest, ' '))
		if (strchr(up_to(rest, " "), '=') != NULL)
			assert_ok(sim_switches_set(&switches, idl_span_text(up_to(rest, " ")), &why));
	sim_switches_write_words(&switches, &out);
	for (const char **word = run.words; *word != NULL; word++)
		idl_buf_printf(&out, " %s", *word);
	describe_scene(run.scene, &out);
	return keep(&out);
}

static void
no_two_rows_are_the_same_licence(void **state)
{
	struct idl_list licences = {0}, ids = {0};
	const char *text, *twins = "";

	(void)state;
	for (const struct bsi_case *row = bsi_cases; row < bsi_cases + bsi_case_count; row++) {
		for (size_t i = 0; row->outcome != NOT_APPLICABLE && (text = variant(row, i)) != NULL; i++) {
			struct idl_span licence = describe_licence(text);
			size_t earlier = idl_list_find(&licences, licence);

			if (earlier < licences.count)
				twins = format(
					"%s%s is %s. ", twins, row->id, idl_buf_text(&ids.items[earlier]));
			assert_ok(idl_list_add(&licences, licence));
			assert_ok(idl_list_add(&ids, idl_span_text(row->id)));
		}
	}
	idl_list_free(&licences);
	idl_list_free(&ids);
	assert_string_equal(twins, "");
}

int
main(void)
{
	at_end_of_tests(mint_forget);
	add_test(no_two_rows_are_the_same_licence);
	for (size_t i = 0; i < bsi_case_count; i++)
		if (bsi_cases[i].outcome != NOT_APPLICABLE)
			add_case(run_case, bsi_cases[i].id, &bsi_cases[i]);
	return run_added_tests();
}
