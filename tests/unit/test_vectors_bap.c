/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* BAP against the published examples of ICAO and ISO. */

#include "protocols/bap.h"
#include "sim/chip/chip.h"
#include "tests/unit/support.h"

static const struct example {
	const char *file;
	enum idl_cipher configuration;
	enum idl_cmac cmac;
} examples[] = {
	{"bac-icao-d", IDL_3DES, IDL_CMAC_STANDARD},
	{"bap2-iso-b10-2-standard-cmac", IDL_AES128, IDL_CMAC_STANDARD},
	{"bap2-iso-b10-2-as-printed", IDL_AES128, IDL_CMAC_ISO2009},
};

static void
terminal_replays(void **state)
{
	const struct example *row = *state;
	struct idl_span input = optional_vector(row->file, "mrz_info");
	struct idl_bap_keys keys;
	struct script script;

	script_init(&script);
	if (input.len > 0)
		assert_ok(idl_bap_keys(&script.crypto, row->configuration, row->cmac, input, &keys));
	else
		assert_ok(idl_bap_keys_from_seed(
			&script.crypto, row->configuration, row->cmac, vector(row->file, "k_seed"), &keys));
	script_random(&script, vector(row->file, "rnd_ifd"));
	script_random(&script, vector(row->file, "k_ifd"));
	script_vector(&script, row->file, "", 1);
	script_vector(&script, row->file, "", 2);
	assert_ok(idl_bap(&script.channel, &keys, IDL_BAP_MESSAGE_LEN));
	script_replay_messages(&script, row->file);
}

static void
chip_replays_bac(void **state)
{
	const char *file = "bac-icao-d";
	struct idl_answer answer = {0};
	struct idl_buf input = {0};
	struct sim_chip *chip;
	struct script script;
	struct sim_card card;

	(void)state;
	script_init(&script);
	script_random(&script, vector(file, "rnd_icc"));
	script_random(&script, vector(file, "k_icc"));
	sim_card_init(&card);
	idl_buf_add(&input, vector(file, "mrz_info"));
	assert_ok(sim_card_put(&card, SIM_MRZ_FILE, &input));
	assert_ok(sim_chip_new(&script.crypto, &card, &chip, &script.why));
	assert_ok(sim_chip_transmit(chip, hex("00A4040C0BA00000045645444C2D3031"), &answer));
	for (int n = 1; n <= 2; n++) {
		assert_ok(sim_chip_transmit(chip, vector(file, format("cmd%d", n)), &answer));
		idl_buf_add_uint(&answer.data, answer.sw, 2);
		assert_span_equal(keep(&answer.data), vector(file, format("rsp%d", n)));
	}
	sim_chip_free(&chip);
	sim_card_free(&card);
}

static void
derives_the_key_of_configuration_4(void **state)
{
	const char *file = "bap4-iso-b10-4-kdf";
	struct idl_bap_keys keys;

	(void)state;
	assert_ok(idl_bap_keys(test_crypto(), IDL_AES256, IDL_CMAC_STANDARD, vector(file, "k_doc"), &keys));
	assert_span_equal(idl_span(keys.enc.bytes, 16), vector(file, "k_enc_first16"));
	assert_span_equal(IDL_SPAN(keys.enc.bytes), vector(file, "k_enc"));
}

int
main(void)
{
	add_cases(terminal_replays, examples);
	add_test(chip_replays_bac);
	add_test(derives_the_key_of_configuration_4);
	return run_added_tests();
}
