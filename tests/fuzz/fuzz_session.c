/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * A whole inspection of a chip that holds valid keys and lies. The input picks the licence, the
 * reader and the ATR, and then edits the plain answers before the chip protects them.
 */

#include "licence/licence.h"
#include "sim/chip/chip.h"
#include "tests/fuzz/fuzz.h"

/* Far above any honest inspection, with all its retries. */
#define MAX_COMMANDS 10000

enum edit {
	EDIT_STATUS,
	EDIT_BYTE,
	EDIT_CUT,
	EDIT_APPEND,
	EDIT_REPLACE,
	EDIT_COUNT,
};

struct liar {
	struct idl_span edits;
	uint32_t honest; /* answers before the next edit */
};

static void
lie(void *arg, const struct idl_apdu *command, struct idl_answer *answer)
{
	struct liar *liar = arg;

	(void)command;
	while (liar->edits.len > 0 && liar->honest == 0) {
		enum edit edit = fuzz_number(&liar->edits, 1) % EDIT_COUNT;
		uint32_t number = fuzz_number(&liar->edits, 2);
		size_t at = number % (answer->data.len + 1);

		if (edit == EDIT_STATUS)
			answer->sw = (uint16_t)number;
		if (edit == EDIT_BYTE && at < answer->data.len)
			answer->data.data[at] ^= (uint8_t)fuzz_number(&liar->edits, 1);
		if (edit == EDIT_CUT || edit == EDIT_REPLACE)
			idl_buf_truncate(&answer->data, at);
		if (edit == EDIT_APPEND || edit == EDIT_REPLACE)
			idl_buf_add(&answer->data, fuzz_part(&liar->edits));
		liar->honest = fuzz_number(&liar->edits, 1);
	}
	if (liar->honest > 0)
		liar->honest--;
}

static void
configure(const struct sim_card *card, uint32_t number, struct idl_settings *settings)
{
	static const char *const paths[][2] = {
		{"trust", "trust"}, {"terminal_certificates", "terminal"}, {"terminal_key", "terminal.key"}};

	size_t count = sim_card_get(card, SIM_TRUST_POINT_FILE).len > 0 ? IDL_COUNT(paths) : 1;
	char path[128];
	struct idl_why why;

	for (size_t i = 0; i < count; i++) {
		snprintf(path, sizeof(path), "%s/%u/%s", fuzz_folder(), number, paths[i][1]);
		REQUIRE(idl_settings_set(settings, paths[i][0], path, &why) == IDL_OK);
	}
}

static void
check_outcome(const struct sim_card *card, const struct idl_dossier *dossier)
{
	fuzz_require_obligations(dossier);
	if (sim_is(&card->switches, SIM_FORGE, "clone"))
		REQUIRE(dossier->chip != IDL_CHIP_GENUINE && dossier->verdict != IDL_VERDICT_AUTHENTIC);
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++)
		if (dossier->files[group].state == IDL_VERIFIED)
			REQUIRE(idl_span_equal(
				idl_buf_span(&dossier->files[group].bytes), sim_card_file(card, group)));
}

void
fuzz(struct idl_span input)
{
	static struct idl_settings settings[FUZZ_CARDS];
	static const struct idl_profiles profiles;
	uint32_t number = fuzz_number(&input, 1) % FUZZ_CARDS;
	const struct sim_card *card = fuzz_card(number);
	bool extended = fuzz_number(&input, 1) % 2 == 1;
	struct idl_transport transport = {sim_chip_transmit, sim_chip_reset, .atr = fuzz_part(&input),
		.max_send = extended ? IDL_EXTENDED_DATA : IDL_SHORT_DATA,
		.max_receive = extended ? IDL_EXTENDED_LE : IDL_SHORT_LE};
	struct liar liar = {.honest = fuzz_number(&input, 1)};
	struct idl_licence *licence;
	struct idl_input typed;
	struct sim_chip *chip;
	struct idl_why why;

	if (settings[number].trust.count == 0)
		configure(card, number, &settings[number]);
	REQUIRE(sim_chip_new(fuzz_crypto(), card, &chip, &why) == IDL_OK);
	transport.reader = chip;
	liar.edits = input;
	sim_chip_tamper(chip, lie, &liar);
	REQUIRE(idl_input_parse(sim_card_get(card, SIM_MRZ_FILE), &typed, &why) == IDL_OK);
	REQUIRE(idl_licence_new(&settings[number], &profiles, &(struct idl_observer){0}, &licence) == IDL_OK);
	if (idl_licence_detect(licence, &transport, IDL_DETECT_THOROUGHLY) == IDL_OK &&
		idl_licence_login(licence, &typed) == IDL_OK &&
		idl_licence_inspect(licence, IDL_BIT(IDL_EF_COM) | IDL_ALL_GROUPS) == IDL_OK)
		check_outcome(card, idl_licence_dossier(licence));
	else
		REQUIRE(input.len > 0);
	idl_licence_logout(licence);
	REQUIRE(sim_chip_counts(chip).commands < MAX_COMMANDS);
	idl_licence_free(&licence);
	idl_input_free(&typed);
	sim_chip_free(&chip);
}
