/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Runs the table of bsi_cases.c. */

#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/text.h"
#include "base/tlv.h"
#include "tests/unit/bsi_cases.h"
#include "tests/unit/edit.h"
#include "tests/unit/mint.h"
#include "tests/unit/rig.h"

/* Like the plan's default passport, it has no Active Authentication. */
#define LICENCE RIG_QUICK "active=none groups=1,6 "
#define CARD_SECURITY_TYPE "0.4.0.127.0.7.3.2.1"
#define MAX_WORDS 12

struct run {
	struct rig *rig;
	const char *words[MAX_WORDS + 1], *scene;
	const char *tampering;
	size_t tampered;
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

static void
tamper(void *arg, const struct idl_apdu *command, struct idl_answer *answer)
{
	struct run *run = arg;
	const char *change = after(run->tampering, ':'), *path = after(up_to(run->tampering, ":"), '+');
	uint8_t ins = command->ins == IDL_INS_READ_BINARY_ODD ? IDL_INS_READ_BINARY : command->ins;
	struct idl_buf key = {0};

	if (command->ins == IDL_INS_GENERAL_AUTHENTICATE && answer->data.len == 2 && run->own_key_count < 2) {
		idl_buf_add(&key, command->data);
		run->own_keys[run->own_key_count++] = keep(&key);
	}
	if (run->tampering[0] == '\0' ||
		!idl_span_starts(IDL_BYTES(ins, command->p1), hex(up_to(run->tampering + 1, "+:"))) ||
		!edit(&answer->data, format("find:%s", path)))
		return;
	if (strcmp(up_to(change, ":"), "status") == 0) {
		idl_buf_free(&answer->data);
		answer->sw = (uint16_t)strtoul(after(change, ':'), NULL, 16);
		run->tampered++;
	} else {
		run->tampered += edit(&answer->data, change);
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
	if (credential)
		assert_ok(idl_file_replace(
			format("%s/%s", run->rig->folder, name), idl_buf_span(&bytes), 0600, &why));
	assert_ok(sim_card_put(&run->rig->card, name, &bytes));
}

/* One of eight bytes, behind the facial information. */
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
change_files(struct run *run, bool sod)
{
	for (const char **word = run->words; *word != NULL; word++)
		if ((*word)[0] != '@' && strchr(up_to(*word, "="), ':') != NULL &&
			(strcmp(up_to(*word, ":"), "EF.SOD") == 0) == sod)
			change_file(run, *word);
}

/* Changes to EF.CardSecurity are to its content. */
static void
sign(struct run *run)
{
	struct rig *rig = run->rig;
	struct idl_signed_data security;
	struct idl_why why;
	bool has_security = !has_word(run, "card-security=altered") &&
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
	rig_sign_anew(rig, run->scene);
	change_files(run, true);
}

static void
prepare(struct run *run, const char *text)
{
	const char *switches = LICENCE;
	struct idl_buf link = {0};
	size_t count = 0;

	*run = (struct run){.scene = after(text, '|'), .tampering = ""};
	for (text = up_to(text, "|"); text[0] != '\0' && count < MAX_WORDS; text = after(text, ' ')) {
		const char *word = run->words[count++] = up_to(text, " ");

		if (word[0] == '@')
			run->tampering = word;
		else if ((strchr(word, '=') != NULL && strchr(up_to(word, "="), ':') == NULL) ||
			strcmp(word, "long-reader") == 0)
			switches = format("%s %s", switches, word);
	}
	run->rig = rig_new(switches);
	sign(run);
	if (has_word(run, "no-credentials")) {
		idl_list_free(&run->rig->settings.terminal_certificates);
		idl_buf_free(&run->rig->settings.terminal_key);
	}
	if (has_word(run, "chip-trusts-link")) {
		idl_buf_add(&link, sim_card_get(&run->rig->card, "terminal/link.cvcert"));
		assert_ok(sim_card_put(&run->rig->card, SIM_TRUST_POINT_FILE, &link));
	}
	rig_restart(run->rig);
	sim_chip_tamper(run->rig->chip, tamper, run);
}

/* NULL if the inspection goes through. */
static const char *
reason_to_stop(struct rig *rig)
{
	int r = rig_inspect(rig);

	if (r != IDL_OK)
		return rig_explain(rig, r);
	if (rig_dossier(rig)->verdict != IDL_VERDICT_AUTHENTIC)
		return rig_dossier(rig)->reason;
	return rig_check(rig, IDL_CHECK_TERMINAL)->result == IDL_FAILED
		? rig_check(rig, IDL_CHECK_TERMINAL)->reason
		: NULL;
}

static void
expect_a_clean_pass(struct run *run)
{
	const struct idl_dossier *dossier = rig_dossier(run->rig);
	bool has_key =
		!sim_is(&run->rig->card.switches, SIM_CHIP, "none") || dossier->card_security.signer != NULL;
	unsigned int locked = (3 & ~(unsigned int)sim_number(&run->rig->card.switches, SIM_RIGHTS))
		<< IDL_DG7;

	for (size_t i = 0; i < dossier->findings.codes.count; i++)
		if (strstr("sha1 group_locked", idl_buf_text(&dossier->findings.codes.items[i])) == NULL)
			assert_string_equal(idl_buf_text(&dossier->findings.texts.items[i]), "no finding");
	assert_int_equal(dossier->chip == IDL_CHIP_GENUINE, has_key);
	rig_expect_authentic(run->rig, locked);
	if (has_word(run, "again")) {
		idl_licence_logout(run->rig->licence);
		rig_expect_authentic(run->rig, 0);
		assert_true(run->own_key_count == 2 && !idl_span_equal(run->own_keys[0], run->own_keys[1]));
	}
}

static void
run_once(const struct bsi_case *row, const char *text)
{
	const char *reason;
	struct run run;

	prepare(&run, text);
	reason = reason_to_stop(run.rig);
	assert_true(run.tampering[0] == '\0' || run.tampered > 0);
	assert_contains(reason != NULL ? reason : "(it went through)",
		row->outcome == STOPS ? row->sign : "(it went through)");
	if (row->outcome == FINDING)
		assert_contains(finding_codes(rig_dossier(run.rig)), row->sign);
	else if (row->outcome == PASSES)
		expect_a_clean_pass(&run);
	rig_free(run.rig);
}

static void
run_case(void **state)
{
	const struct bsi_case *row = *state;
	const char *choices = up_to(after(row->words, '{'), "}");

	do
		run_once(row,
			format("%s%s%s", up_to(row->words, "{"), up_to(choices, ","),
				after(row->words, '}')));
	while ((choices = after(choices, ','))[0] != '\0');
}

int
main(void)
{
	at_end_of_tests(mint_forget);
	for (size_t i = 0; i < bsi_case_count; i++)
		if (bsi_cases[i].outcome != NOT_APPLICABLE)
			add_case(run_case, bsi_cases[i].id, &bsi_cases[i]);
	return run_added_tests();
}
