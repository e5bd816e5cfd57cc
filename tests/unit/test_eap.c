/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* EAP against the virtual licence, and both ends of it and of Terminal Authentication against recordings. */

#include "lds/eap.h"

#include <string.h>

#include "base/text.h"
#include "base/tlv.h"
#include "lds/oids.h"
#include "protocols/eap.h"
#include "protocols/terminal_auth.h"
#include "tests/unit/rig.h"

#define EAP RIG_QUICK "eap=yes active=none "
#define RECORDED_ON 20261221

static const char *const licences[] = {"access=bap", "access=bap eap-seed=plain", "access=pace chip=none",
	"access=none", "access=bap chip=dh-3des:0 eap-seed=plain", "access=bap mrz=2 eap-sm=2",
	"access=bap terminal-chain=link", "access=bap binding=static",
	"access=bap plain=keeps eap-seed=plain", "extended=declared long-reader"};

static void
opens_every_group(void **state)
{
	struct rig *rig = rig_new(format(EAP "terminal=rsa-sha1:1024 %s", *(const char *const *)*state));

	for (int login = 0; login < 2; login++) {
		rig_expect_authentic(rig, 0);
		assert_int_equal(rig_dossier(rig)->chip, IDL_CHIP_GENUINE);
		assert_contains(rig_check(rig, IDL_CHECK_CHIP)->reason, "EAP");
		assert_int_equal(rig_dossier(rig)->findings.codes.count, 0);
		idl_licence_logout(rig->licence);
	}
	rig_free(rig);
}

static const char *const clones[] = {"access=bap", "access=pace eap-seed=plain", "access=none"};

static void
a_clone_fails(void **state)
{
	struct rig *rig = rig_new(format(EAP "forge=clone %s", *(const char *const *)*state));

	rig_replace(rig, IDL_EF_COM, hex("60085F010201005C0161"));
	assert_ok(rig_inspect(rig));
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_FAILED);
	assert_int_equal(rig_dossier(rig)->chip, IDL_CHIP_FAILED);
	rig_free(rig);
}

static void
ef_com_alone_shows_no_eap(void **state)
{
	struct rig *other = rig_new(EAP "protected=5"), *rig = rig_new(RIG_QUICK "locked=5");

	(void)state;
	rig_replace(rig, IDL_EF_COM, sim_card_file(&other->card, IDL_EF_COM));
	assert_ok(rig_inspect(rig));
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_UNVERIFIED);
	assert_contains(rig_dossier(rig)->reason, "DG5 is ");
	assert_contains(rig_dossier(rig)->reason, "and not proven");
	rig_free(other);
	rig_free(rig);
}

/* The chip has moved on to a new root, and the terminal has only a chain from the old one. */
static void
selects_the_alternate_root(void **state)
{
	struct rig *rig = rig_new(EAP "terminal=rsa-sha1:1024");
	struct idl_buf com = {0};
	uint8_t *root;

	(void)state;
	idl_buf_add(&com, sim_card_file(&rig->card, IDL_EF_COM));
	assert_non_null(root = memmem(com.data, com.len, "\x0bUTCVCA", 7));
	memcpy(root + IDL_EAP_ROOT_LEN + 2, root, IDL_EAP_ROOT_LEN);
	root[1] = 'X';
	rig_replace(rig, IDL_EF_COM, keep(&com));
	rig_expect_authentic(rig, 0);
	rig_free(rig);
}

static const struct recording {
	const char *file;
	bool eap;
	int certificates;
	unsigned int opens;
} recordings[] = {
	{"eap-isodl-one-certificate", true, 1, IDL_BIT(IDL_DG2)},
	{"eap-isodl-two-certificates", true, 2, IDL_BIT(IDL_DG2)},
	{"ta-jmrtd-applet-plain", false, 2, IDL_BIT(IDL_DG7)},
	{"ta-jmrtd-applet-link", false, 3, IDL_BIT(IDL_DG7)},
};

/* The number of the first exchange from this one on whose plain command starts so. */
static int
find_exchange(const char *file, int from, const char *start)
{
	while (!idl_span_starts(optional_vector(file, format("plain_cmd%d", from)), hex(start)))
		assert_in_range(from++, 1, 200);
	return from;
}

static void
load_credentials(const struct recording *row, struct idl_credentials *credentials)
{
	struct idl_span key = vector(
		row->file, row->eap ? format("cvc%d_key_pkcs8", row->certificates) : "terminal_key_pkcs8");
	struct idl_buf all = {0};
	struct idl_list paths = {0};
	struct idl_why why;

	idl_buf_add(&all, vector(row->file, "cvc_root"));
	for (int i = 1; i <= row->certificates; i++)
		idl_buf_add(&all, vector(row->file, format("cvc%d", i)));
	assert_ok(idl_list_add(&paths, idl_span_text(scratch_file("chain", keep(&all)))));
	assert_ok(idl_credentials_load(test_crypto(), &paths, scratch_file("key", key), credentials, &why));
	idl_list_free(&paths);
}

static void
replay_eap_agreement(struct script *script, const char *file, int at)
{
	struct idl_security_infos infos;
	struct idl_chip_auth choice;

	script_resume(script, file, "bap_", IDL_3DES);
	/* The counter has moved twice for each exchange since BAP, whose last command was the third. */
	for (int i = 0; i < 2 * (at - 4); i++)
		for (size_t k = sizeof(script->channel.sm.counter); ++script->channel.sm.counter[--k] == 0;)
			continue;
	script_random(script, vector(file, "ca_ifd_priv"));
	script_vector(script, file, "", at);
	assert_ok(idl_dg14_parse(vector(file, "dg14"), &infos));
	assert_ok(idl_chip_auth_choose(&script->crypto, &infos, &choice));
	assert_ok(idl_eap_authenticate_chip(&script->channel, &choice, true, IDL_CMAC_STANDARD));
}

static void
the_terminal_sends_what_was_recorded(void **state)
{
	const struct recording *row = *state;
	int agreement = find_exchange(row->file, 1, "002241A6"),
	    last = find_exchange(row->file, agreement, "0082");
	int first = row->eap ? agreement + 1 : find_exchange(row->file, agreement, "002281B6");
	struct idl_span key = vector(row->file, "ca_ifd_pub"), id = vector(row->file, "id_picc");
	struct idl_credentials credentials;
	struct idl_eap_info info;
	struct idl_cv_chain chain;
	struct script script;

	script_init(&script);
	load_credentials(row, &credentials);
	if (row->eap) {
		assert_true(idl_com_eap(vector(row->file, "ef_com"), &info));
		assert_int_equal(info.cipher, IDL_3DES);
		replay_eap_agreement(&script, row->file, agreement);
	} else {
		idl_trust_points_parse(vector(row->file, "ef_cvca"), &info.roots);
		script_resume(&script, row->file, "ca_", IDL_3DES);
		script.channel.sm.counter[IDL_MAX_BLOCK - 1] = (uint8_t)(2 * (first - agreement - 1));
	}
	assert_ok(idl_cv_chain_build(
		test_crypto(), &credentials, &info.roots, RECORDED_ON, &chain, &script.why));
	assert_int_equal(idl_cv_chain_groups(&chain) & row->opens, row->opens);
	for (int n = first; n <= last; n++)
		script_vector(&script, row->file, "", n);
	script.channel.chain = true;
	if (row->eap)
		assert_ok(idl_eap_authenticate_terminal(&script.channel, &credentials, &chain, id));
	else
		assert_ok(idl_terminal_authenticate(
			&script.channel, &credentials, &chain, id, idl_span(key.data + 1, key.len / 2)));
	script_check_done(&script);
	idl_credentials_free(&credentials);
}

static void
put(struct sim_card *card, const char *name, struct idl_span content)
{
	struct idl_buf copy = {0};

	idl_buf_add(&copy, content);
	assert_ok(sim_card_put(card, name, &copy));
}

static void
personalize(const struct recording *row, struct sim_card *card)
{
	struct idl_buf text = {0}, keys = {0};
	struct idl_why why;

	sim_card_init(card);
	assert_ok(sim_switches_set_all(&card->switches,
		idl_span_text(row->eap ? "eap=yes chip=ecdh-3des:8 protected=2,3" : "chip=ecdh-3des:12"), ' ',
		&why));
	idl_buf_add_text(&text, "hex:");
	idl_add_hex(&text, vector(row->file, "input"));
	put(card, SIM_MRZ_FILE, keep(&text));
	idl_tlv_put(&keys, IDL_TAG_OCTET_STRING, vector(row->file, "ca_icc_priv"));
	put(card, SIM_CHIP_KEYS_FILE, keep(&keys));
	put(card, SIM_TRUST_POINT_FILE, vector(row->file, "cvc_root"));
	if (!row->eap)
		return;
	put(card, "DG1.bin", shared_file("specimen-iso/iso-eap-dg2-dg3/DG1.bin"));
	put(card, "DG2.bin", vector(row->file, "dg2"));
	put(card, "DG3.bin", vector(row->file, "dg3"));
}

static bool
belongs_to_a_protocol(struct idl_span command)
{
	uint8_t ins = command.data[1];

	return ins == IDL_INS_MSE || ins == IDL_INS_PSO || ins == IDL_INS_EXTERNAL_AUTHENTICATE ||
		ins == IDL_INS_GET_CHALLENGE;
}

/* The recordings of EAP protect DG2 and DG3. */
static bool
selects_a_protected_group(struct idl_span plain)
{
	return idl_span_starts(plain, hex("00A4020C020002")) || idl_span_starts(plain, hex("00A4020C020003"));
}

/*
 * Every command is sent. The answers are compared where they are the protocols', or those for protected
 * groups.
 */
static void
the_chip_answers_what_was_recorded(void **state)
{
	const struct recording *row = *state;
	struct idl_answer answer = {0};
	struct idl_span command;
	struct sim_chip *chip;
	struct sim_card card;
	struct script script;
	int compared = 0;

	script_init(&script);
	script_random(&script, vector(row->file, "rnd_icc"));
	script_random(&script, vector(row->file, "k_icc"));
	script_random(&script, vector(row->file, "ta_challenge"));
	personalize(row, &card);
	assert_ok(sim_chip_new(&script.crypto, &card, &chip, &script.why));
	assert_ok(sim_chip_transmit(chip, hex("00A4040C0BA00000045645444C2D3031"), &answer));
	for (int n = 1; (command = optional_vector(row->file, format("cmd%d", n))).len > 0; n++) {
		struct idl_span plain = optional_vector(row->file, format("plain_cmd%d", n));

		assert_ok(sim_chip_transmit(chip, command, &answer));
		idl_buf_add_uint(&answer.data, answer.sw, 2);
		if (!belongs_to_a_protocol(command) && !(row->eap && selects_a_protected_group(plain)))
			continue;
		assert_buf_equal(&answer.data, vector(row->file, format("rsp%d", n)));
		compared++;
	}
	assert_in_range(compared, 7, 30);
	script_check_done(&script);
	idl_buf_free(&answer.data);
	sim_chip_free(&chip);
	sim_card_free(&card);
}

/* The answers for EF.COM come as a bare status, as from a reader that makes one up. */
static int
lose_ef_com(void *chip, struct idl_span command, struct idl_answer *answer)
{
	int r = sim_chip_transmit(chip, command, answer);
	uint8_t by_sfi = IDL_P1_SFI | idl_files[IDL_EF_COM].sfi;

	/* This chip's other files are all read by their short EF identifiers. */
	if (idl_span_starts(command, IDL_BYTES(IDL_CLA_SM, IDL_INS_READ_BINARY, by_sfi)) ||
		idl_span_starts(command, IDL_BYTES(IDL_CLA_SM, IDL_INS_SELECT, IDL_P1_FILE))) {
		idl_buf_free(&answer->data);
		answer->sw = IDL_SW_FAULT;
	}
	return r;
}

static const char *const chips_without_ef_com[] = {"eap-sm=2", "forge=clone"};

/* Only EF.COM names the cipher, so a genuine chip with AES cannot be told from a clone with 3DES. */
static void
a_silent_chip_is_unproven_if_the_link_has_lost_ef_com(void **state)
{
	struct rig *rig = rig_new(format(EAP "access=bap protected= %s", *(const char *const *)*state));

	rig->transport.transmit = lose_ef_com;
	assert_ok(rig_inspect(rig));
	assert_int_equal(rig_dossier(rig)->files[IDL_EF_COM].state, IDL_UNREAD);
	assert_int_equal(rig_dossier(rig)->verdict, IDL_VERDICT_UNVERIFIED);
	assert_int_equal(rig_dossier(rig)->chip, IDL_CHIP_UNPROVEN);
	rig_free(rig);
}

struct noise {
	size_t readings, damaged_reading;
};

/* In one reading of EF.COM, turns the cipher that it names from AES-128 into 3DES. */
static void
damage_cipher(void *arg, const struct idl_apdu *command, struct idl_answer *answer)
{
	struct idl_span oid = IDL_BYTES(IDL_OID_BAP, IDL_AES128);
	struct noise *noise = arg;
	uint8_t *found = memmem(idl_buf_text(&answer->data), answer->data.len, oid.data, oid.len);

	(void)command;
	if (found != NULL && ++noise->readings == noise->damaged_reading)
		found[oid.len - 1] = IDL_3DES;
}

static const struct damaged_reading {
	const char *name;
	size_t number;
} damaged_readings[] = {{"the first reading", 1}, {"the second reading", 2}};

static void
noise_in_a_plain_ef_com_does_not_change_the_cipher(void **state)
{
	const struct damaged_reading *row = *state;
	struct rig *rig = rig_new(EAP "access=none protected= eap-sm=2");
	struct noise noise = {.damaged_reading = row->number};

	sim_chip_tamper(rig->chip, damage_cipher, &noise);
	rig_expect_authentic(rig, 0);
	assert_true(noise.readings >= row->number);
	assert_int_equal(rig_dossier(rig)->chip, IDL_CHIP_GENUINE);
	rig_free(rig);
}

int
main(void)
{
	add_cases(opens_every_group, licences);
	add_cases(a_clone_fails, clones);
	add_test(ef_com_alone_shows_no_eap);
	add_test(selects_the_alternate_root);
	add_cases(the_terminal_sends_what_was_recorded, recordings);
	add_cases(the_chip_answers_what_was_recorded, recordings);
	add_cases(a_silent_chip_is_unproven_if_the_link_has_lost_ef_com, chips_without_ef_com);
	add_cases(noise_in_a_plain_ef_com_does_not_change_the_cipher, damaged_readings);
	return run_added_tests();
}
