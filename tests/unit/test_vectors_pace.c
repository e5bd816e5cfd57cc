/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* PACE against published examples, and against recordings of real chips. */

#include <string.h>

#include "base/text.h"
#include "base/tlv.h"
#include "lds/signed_data.h"
#include "licence/transfer.h"
#include "pki/signer.h"
#include "protocols/pace.h"
#include "sim/chip/chip.h"
#include "tests/unit/scalars.h"
#include "tests/unit/support.h"

static const struct example {
	const char *file;
	const char *chip_switch; /* NULL where the chip's keys or the password are not published */
} examples[] = {
	{"pace-icao-g1-ecdh-gm", "pace=ecdh-gm-aes128:13"},
	{"pace-icao-g2-dh-gm", "pace=dh-gm-aes128:0"},
	{"pace-icao-i-ecdh-cam", "pace=ecdh-cam-aes128:13"},
	{"pace-icao-h1-ecdh-im", NULL},
	{"pace-icao-h2-dh-im", NULL},
	{"pace-chip-nz-ecdh-gm-3des", NULL},
	{"pace-chip-de-ecdh-cam-aes128", NULL},
	{"eac-bsi-ecdh", NULL},
	{"eac-bsi-dh", NULL},
};

static struct idl_pace_choice
choice_of(const char *file)
{
	struct idl_pace_choice choice = {.domain = idl_domain_by_id(vector(file, "param_id").data[0])};
	struct idl_span first = optional_vector(file, "cmd1"), id;
	struct idl_apdu mse;

	assert_true(idl_pace_suite_parse(vector(file, "oid"), &choice.suite));
	choice.parameter_id = idl_apdu_decode(first, &mse) && idl_tlv_find(mse.data, IDL_TAG_MSE_ID, &id)
		? id.data[0]
		: IDL_NO_ID;
	return choice;
}

/* A recording of a real chip leaves the password out; then any key does. */
static struct idl_key
password_key_of(const char *file, enum idl_cipher cipher)
{
	struct idl_span given = optional_vector(file, "k_pi"), password = optional_vector(file, "password");
	struct idl_key key;

	assert_ok(idl_derive_key(test_crypto(), cipher, password, IDL_KEY_PASSWORD, &key));
	if (password.len == 0 && given.len > 0)
		memcpy(key.bytes, given.data, given.len);
	return key;
}

static void
queue_step(struct script *script, uint32_t chip_tag, struct idl_span own, struct idl_span chip)
{
	struct idl_apdu apdu = {chip_tag == IDL_TAG_PACE_CHIP_TOKEN ? 0 : IDL_CLA_CHAIN,
		IDL_INS_GENERAL_AUTHENTICATE, .le = IDL_SHORT_LE};
	struct idl_buf data = {0}, command = {0}, answer = {0};

	if (own.len > 0)
		idl_tlv_put(&data, chip_tag - 1, idl_span_minimal(own));
	idl_tlv_wrap(&data, 0, IDL_TAG_AUTHENTICATION_DATA);
	apdu.data = keep(&data);
	assert_ok(idl_apdu_encode(&apdu, &command));
	idl_tlv_put(&answer, chip_tag, chip);
	idl_tlv_wrap(&answer, 0, IDL_TAG_AUTHENTICATION_DATA);
	idl_buf_add_uint(&answer, IDL_SW_OK, 2);
	script_exchange(script, keep(&command), keep(&answer));
}

/* The BSI's example has values but no commands. */
static void
queue_values(struct script *script, const char *file)
{
	struct idl_buf mse = {0};

	idl_buf_add(&mse, hex("0022C1A40F800A"));
	idl_buf_add(&mse, vector(file, "oid"));
	idl_buf_add(&mse, hex("830101"));
	script_exchange(script, keep(&mse), hex("9000"));
	queue_step(script, IDL_TAG_PACE_NONCE, IDL_EMPTY, vector(file, "nonce_z"));
	queue_step(
		script, IDL_TAG_PACE_CHIP_MAPPING, vector(file, "map_ifd_pub"), vector(file, "map_icc_pub"));
	queue_step(script, IDL_TAG_PACE_CHIP_KEY, vector(file, "ka_ifd_pub"), vector(file, "ka_icc_pub"));
	queue_step(script, IDL_TAG_PACE_CHIP_TOKEN, vector(file, "token_ifd"), vector(file, "token_icc"));
}

static void
queue_commands(struct script *script, const char *file, const struct idl_key *key)
{
	struct idl_buf nonce = {0};

	for (int n = 1; n <= 5; n++) {
		if (n == 2 && optional_vector(file, "cmd2").len == 0) {
			assert_ok(idl_encrypt(test_crypto(), key, NULL, vector(file, "nonce_s"), &nonce));
			queue_step(script, IDL_TAG_PACE_NONCE, IDL_EMPTY, keep(&nonce));
		} else {
			script_vector(script, file, "", n);
		}
	}
}

static void
check_key(const struct idl_key *key, struct idl_span expected)
{
	uint8_t ignored = key->cipher == IDL_3DES ? 1 : 0; /* the parity bit */

	assert_int_equal(expected.len, idl_cipher_key_len(key->cipher));
	for (size_t i = 0; i < expected.len; i++)
		assert_int_equal(key->bytes[i] | ignored, expected.data[i] | ignored);
}

static void
check_proof(const char *file, const struct idl_pace_choice *choice, struct idl_pace_result *result)
{
	struct idl_span info = optional_vector(file, "ca_public_key_info");
	struct idl_signed_data card_security = {0};
	struct idl_security_infos infos;
	struct idl_buf set = {0};
	struct idl_why why;

	if (info.len > 0) {
		idl_tlv_put(&set, IDL_TAG_SET, info);
		assert_ok(idl_security_infos_parse(keep(&set), &infos));
		assert_buf_equal(&result->proof, vector(file, "cam_data"));
	} else {
		assert_ok(idl_signed_data_parse(test_crypto(),
			shared_file("vectors/files/pa/de/cardsecurity.bin"), &card_security, &why));
		assert_ok(idl_signed_data_verify(test_crypto(), &card_security, NULL, &why));
		assert_ok(idl_security_infos_parse(card_security.content, &infos));
	}
	assert_ok(idl_pace_check_proof(test_crypto(), choice, result, &infos));
	result->proof.data[5] ^= 1;
	assert_int_equal(idl_pace_check_proof(test_crypto(), choice, result, &infos), IDL_ERR_SIGNATURE);
	idl_signed_data_free(&card_security);
}

static void
terminal_replays(void **state)
{
	const char *file = ((const struct example *)*state)->file;
	struct idl_pace_choice choice = choice_of(file);
	struct idl_key key = password_key_of(file, choice.suite.cipher);
	bool integrated = choice.suite.mapping == IDL_MAPPING_INTEGRATED;
	struct idl_pace_result result = {0};
	struct idl_span message;
	struct script script;

	if (integrated && !idl_domain_maps_integrated(choice.domain))
		skip();
	script_init(&script);
	script_random(&script,
		integrated ? vector(file, "nonce_t")
			   : scalar_for(choice.domain, vector(file, "map_ifd_priv")));
	script_random(&script, scalar_for(choice.domain, vector(file, "ka_ifd_priv")));
	if (optional_vector(file, "cmd1").len > 0)
		queue_commands(&script, file, &key);
	else
		queue_values(&script, file);
	assert_ok(idl_pace(&script.channel, &choice, IDL_PASSWORD_INPUT_STRING, &key, &result));
	script_check_done(&script);
	check_key(&script.channel.sm.enc, vector(file, "ks_enc"));
	check_key(&script.channel.sm.mac, vector(file, "ks_mac"));
	if ((message = optional_vector(file, "ta_message")).len > 0)
		assert_buf_equal(
			&result.chip_id, idl_span_first(message, (message.len - IDL_CHALLENGE_LEN) / 2));
	if (optional_vector(file, "sm_cmd1").len > 0)
		script_replay_messages(&script, file);
	if (choice.suite.mapping == IDL_MAPPING_CHIP_AUTHENTICATION)
		check_proof(file, &choice, &result);
	idl_pace_result_free(&result);
}

static void
make_card(const struct example *row, struct sim_card *card)
{
	struct idl_buf content = {0};
	struct idl_why why;

	sim_card_init(card);
	assert_ok(sim_switches_set_all(
		&card->switches, idl_span_text(format("chip=none %s", row->chip_switch)), ' ', &why));
	idl_buf_add_text(&content, "hex:");
	idl_add_hex(&content, vector(row->file, "password"));
	assert_ok(sim_card_put(card, SIM_MRZ_FILE, &content));
	idl_tlv_put(&content, IDL_TAG_OCTET_STRING, optional_vector(row->file, "ca_icc_priv"));
	assert_ok(sim_card_put(card, SIM_CHIP_KEYS_FILE, &content));
}

static void
chip_replays(void **state)
{
	const struct example *row = *state;
	const struct idl_domain *domain = choice_of(row->file).domain;
	struct idl_answer answer = {0};
	struct sim_chip *chip;
	struct script script;
	struct sim_card card;

	script_init(&script);
	script_random(&script, vector(row->file, "nonce_s"));
	script_random(&script, scalar_for(domain, vector(row->file, "map_icc_priv")));
	script_random(&script, scalar_for(domain, vector(row->file, "ka_icc_priv")));
	make_card(row, &card);
	assert_ok(sim_chip_new(&script.crypto, &card, &chip, &script.why));
	for (int n = 1; n <= 5; n++) {
		struct idl_span expected = vector(row->file, format("rsp%d", n));

		assert_ok(sim_chip_transmit(chip, vector(row->file, format("cmd%d", n)), &answer));
		idl_buf_add_uint(&answer.data, answer.sw, 2);
		/* The last answer of G.2 also names a CVCA, which version 1 does not do there. */
		if (n == 5 && !domain->ec)
			assert_memory_equal(keep(&answer.data).data + 2, expected.data + 2, 2 + IDL_MAC_LEN);
		else
			assert_span_equal(keep(&answer.data), expected);
	}
	sim_chip_free(&chip);
	sim_card_free(&card);
}

/* No example uses the constants for AES-192 and AES-256, so the mapping is made again from them here. */
static void
maps_with_the_published_long_constants(void **state)
{
	const struct idl_domain *domain = idl_domain_by_id(0);
	struct idl_span s = hex("000102030405060708090A0B0C0D0E0F101112131415161718191A1B1C1D1E1F"),
			block = s;
	struct idl_span c0 = vector("pace-im-constants", "c0_256"),
			c1 = vector("pace-im-constants", "c1_256");
	struct idl_buf random = {0}, ours = {0}, theirs = {0};
	struct idl_key key = {IDL_AES192, "the terminal's nonce is t"};
	struct idl_group *group;

	(void)state;
	assert_ok(idl_group_new(test_crypto(), domain, &group));
	assert_ok(idl_pace_map_integrated(test_crypto(), group, key.cipher, s, idl_span(key.bytes, 24)));
	assert_ok(idl_group_power(group, IDL_EMPTY, IDL_BYTES(1), &ours));
	for (int i = 0; i < 5; i++, block = c0) {
		struct idl_buf next = {0};

		assert_ok(idl_encrypt(test_crypto(), &key, NULL, block, &next));
		memcpy(key.bytes, keep(&next).data, 24);
		assert_ok(idl_encrypt(test_crypto(), &key, NULL, c1, &random));
	}
	assert_ok(idl_group_map_integrated(group, keep(&random)));
	assert_ok(idl_group_power(group, IDL_EMPTY, IDL_BYTES(1), &theirs));
	assert_span_equal(keep(&ours), keep(&theirs));
	idl_group_free(&group);
}

static void
lift_limit(void *arg, const char *file, size_t done, size_t total)
{
	struct idl_lengths *lengths = arg;

	(void)file, (void)done;
	lengths->max_read = total;
}

/*
 * The example selects the file and reads 8 bytes first. We do the same for a chip without short EF
 * identifiers that gives no more at a time.
 */
static void
reads_card_access_as_the_standard_does(void **state)
{
	const char *file = "pace-iso-amd1-c3-cardaccess";
	struct idl_habits habits = {.lengths = {.max_read = 8, .failed_read = SIZE_MAX}};
	struct idl_transfer transfer;
	struct script script;

	(void)state;
	script_init(&script);
	for (int n = 1; n <= 3; n++)
		script_vector(&script, file, "", n);
	idl_remember_form(&habits.forms, IDL_SELECT_EF_IN_MASTER_FILE, 1);
	idl_transfer_init(&transfer, &idl_files[IDL_EF_CARD_ACCESS], true, IDL_NEED_OPTIONAL);
	assert_ok(idl_transfer_run(&transfer, &script.channel, &habits,
		&(struct idl_observer){.progress = lift_limit, .arg = &habits.lengths}));
	script_check_done(&script);
	assert_span_equal(keep(&transfer.bytes), vector(file, "ef_cardaccess"));
}

static const struct offer {
	const char *file, *best;
	size_t count;
} offers[] = {
	{"iso18013-amd1", "ECDH-GM AES-128 P-256", 1},
	{"at", "ECDH-GM AES-128 brainpoolP256r1", 1},
	{"de", "ECDH-CAM AES-128 brainpoolP256r1", 2},
	{"nz", "ECDH-GM 3DES brainpoolP256r1", 1},
	{"bsi-eac-ecdh", "ECDH-GM AES-128 brainpoolP256r1", 1},
	{"bsi-eac-dh", "DH-GM AES-128 dh_1024_160", 1},
};

static void
chooses_from_card_access(void **state)
{
	const struct offer *offer = *state;
	struct idl_security_infos infos;
	struct idl_pace_choices choices;
	struct idl_suite_name name;

	assert_ok(idl_security_infos_parse(
		shared_file(format("vectors/files/cardaccess/%s.bin", offer->file)), &infos));
	assert_ok(idl_pace_choose(
		test_crypto(), &infos, (struct idl_pace_needs){.room = IDL_SHORT_DATA}, &choices));
	assert_int_equal(choices.count, offer->count);
	name = idl_pace_name(&choices.best[0]);
	assert_string_equal(name.text, offer->best);
}

int
main(void)
{
	add_cases(terminal_replays, examples);
	for (size_t i = 0; examples[i].chip_switch != NULL; i++)
		add_rows(chip_replays, "chip_replays", &examples[i], 1, sizeof(examples[i]));
	add_test(maps_with_the_published_long_constants);
	add_test(reads_card_access_as_the_standard_does);
	add_cases(chooses_from_card_access, offers);
	return run_added_tests();
}
