/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Replays the protocol steps of readings from chips that other projects wrote. */

#include <string.h>

#include "base/tlv.h"
#include "protocols/bap.h"
#include "protocols/chip_auth.h"
#include "protocols/pace.h"
#include "protocols/read_binary.h"
#include "protocols/terminal_auth.h"
#include "tests/unit/support.h"
#include "verdict/dossier.h"

struct recording {
	const char *file;
	int card_access; /* the number of the command that reads EF.CardAccess; 0 under BAP */
	int access;      /* the number of the first command of BAP or PACE */
	const char *suite;
};

/* A chip that answers as recorded, and the terminal that talks to it. */
struct replay {
	const struct recording *recording;
	struct idl_span text;
	int next_command, next_random;
	size_t odd_reads;

	struct idl_crypto crypto;
	struct idl_transport transport;
	struct idl_channel channel;
	struct idl_why why;
	struct idl_dossier dossier;
	struct idl_span chip_id, terminal_id;

	/* The chip's view of Terminal Authentication, from its challenge on. */
	struct idl_sm chip_sm;
	struct idl_span challenge, signature, recorded_signature;
};

static struct idl_span
recorded(const struct replay *replay, const char *name)
{
	struct idl_span value = find_vector(replay->text, name);

	if (value.len == 0)
		fail_msg("%s has no %s", replay->recording->file, name);
	return value;
}

static struct idl_span
next_command(const struct replay *replay)
{
	return recorded(replay, format("cmd%d", replay->next_command));
}

/* Removes secure messaging from a command, and leaves the caller's counter as it is. */
static struct idl_apdu
unwrap(struct idl_sm sm, struct idl_span command)
{
	struct idl_buf storage = {0};
	struct idl_apdu apdu;

	assert_true(idl_apdu_decode(command, &apdu));
	assert_ok(idl_sm_unwrap_command(&sm, &apdu, &storage));
	apdu.data = keep(&storage);
	return apdu;
}

static int
give_random(void *arg, uint8_t *out, size_t len)
{
	struct replay *replay = arg;
	struct idl_span bytes = recorded(replay, format("ifd_random%d", replay->next_random++));

	assert_int_equal(bytes.len, len);
	memcpy(out, bytes.data, len);
	return IDL_OK;
}

static void
get_recorded_answer(const struct replay *replay, struct idl_answer *answer)
{
	struct idl_span bytes = recorded(replay, format("rsp%d", replay->next_command)), data = IDL_EMPTY;
	uint32_t sw = 0;

	assert_true(idl_take(&bytes, bytes.len - IDL_STATUS_LEN, &data));
	assert_true(idl_take_uint(&bytes, IDL_STATUS_LEN, &sw));
	answer->sw = (uint16_t)sw;
	assert_ok(idl_buf_set(&answer->data, data));
}

static void
note_challenge(struct replay *replay)
{
	struct idl_answer answer = {0};

	replay->chip_sm = replay->channel.sm;
	get_recorded_answer(replay, &answer);
	assert_ok(idl_sm_unwrap_answer(&replay->chip_sm, &answer));
	replay->challenge = keep(&answer.data);
}

/* An ECDSA signature is random, so only the command around it can equal the recorded one. */
static void
note_signature(struct replay *replay, struct idl_span command)
{
	struct idl_apdu ours = unwrap(replay->chip_sm, command);
	struct idl_apdu theirs = unwrap(replay->chip_sm, next_command(replay));

	assert_int_equal(command.len, next_command(replay).len);
	assert_span_equal(IDL_BYTES(ours.cla, ours.ins, ours.p1, ours.p2),
		IDL_BYTES(theirs.cla, theirs.ins, theirs.p1, theirs.p2));
	assert_int_equal(ours.le, theirs.le);
	replay->signature = ours.data;
	replay->recorded_signature = theirs.data;
}

static int
transmit(void *arg, struct idl_span command, struct idl_answer *answer)
{
	struct replay *replay = arg;

	if (idl_span_starts(command, IDL_BYTES(IDL_CLA_SM, IDL_INS_EXTERNAL_AUTHENTICATE)))
		note_signature(replay, command);
	else
		assert_span_equal(command, next_command(replay));
	if (idl_span_starts(command, IDL_BYTES(IDL_CLA_SM, IDL_INS_GET_CHALLENGE)))
		note_challenge(replay);
	if (idl_span_starts(command, IDL_BYTES(IDL_CLA_SM, IDL_INS_READ_BINARY_ODD)))
		replay->odd_reads++;
	get_recorded_answer(replay, answer);
	replay->next_command++;
	return IDL_OK;
}

static void
replay_start(struct replay *replay, const struct recording *recording)
{
	*replay = (struct replay){
		.recording = recording,
		.text = shared_file(format("vectors/%s.txt", recording->file)),
		.next_command = recording->access,
		.next_random = 1,
		.crypto = {test_crypto()->lib, give_random, replay},
		.transport = {.transmit = transmit,
			.reader = replay,
			.max_send = IDL_EXTENDED_DATA,
			.max_receive = IDL_EXTENDED_LE},
		.channel = {.transport = &replay->transport, .crypto = &replay->crypto, .why = &replay->why},
	};
	idl_dossier_init(&replay->dossier, test_crypto(), true);
}

/* Every listed group must have been read and match its hash, and every random number must have been drawn. */
static void
replay_finish(struct replay *replay)
{
	assert_true(idl_dossier_lists(&replay->dossier, IDL_DG1));
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++)
		if (idl_dossier_lists(&replay->dossier, group))
			assert_int_equal(replay->dossier.files[group].state, IDL_VERIFIED);
	assert_int_equal(find_vector(replay->text, format("ifd_random%d", replay->next_random)).len, 0);
	idl_dossier_free(&replay->dossier);
}

static struct idl_span
exchange(struct replay *replay, const struct idl_apdu *apdu)
{
	struct idl_answer answer = {0};

	assert_ok(idl_channel_exchange(&replay->channel, apdu, &answer));
	assert_true(answer.sw == IDL_SW_OK || answer.sw == IDL_SW_END_OF_FILE);
	return keep(&answer.data);
}

/*
 * One READ BINARY, of the current file if sfi is 0. It returns the file's bytes, without any object around
 * them.
 */
static struct idl_span
read_binary(struct replay *replay, uint8_t sfi, size_t offset, size_t le)
{
	struct idl_read_binary read = {
		.odd = offset > IDL_MAX_EVEN_OFFSET, .file = sfi, .offset = offset, .le = le};
	struct idl_buf data = {0};

	assert_ok(idl_read_binary(&replay->channel, &read, &data));
	return keep(&data);
}

/* The length of a read is the terminal's free choice, so it is taken from the recording. */
static size_t
recorded_le(const struct replay *replay)
{
	return unwrap(replay->channel.sm, next_command(replay)).le;
}

static void
read_file(struct replay *replay, enum idl_file file)
{
	struct idl_buf bytes = {0};
	struct idl_extent extent;

	idl_buf_add(&bytes, read_binary(replay, idl_files[file].sfi, 0, recorded_le(replay)));
	assert_ok(idl_tlv_measure(idl_buf_span(&bytes), &extent));
	while (bytes.len < extent.len)
		idl_buf_add(&bytes, read_binary(replay, 0, bytes.len, recorded_le(replay)));
	assert_ok(idl_dossier_add(&replay->dossier, file, &bytes));
}

static void
read_security_files(struct replay *replay)
{
	read_file(replay, IDL_EF_SOD);
	assert_int_equal(replay->dossier.checks[IDL_CHECK_SIGNATURE].result, IDL_PASSED);
	read_file(replay, IDL_DG14);
}

static void
read_other_files(struct replay *replay)
{
	read_file(replay, IDL_EF_COM);
	for (enum idl_file group = IDL_DG1; group < IDL_DG14; group++)
		if (idl_dossier_lists(&replay->dossier, group))
			read_file(replay, group);
}

static void
run_bap(struct replay *replay)
{
	struct idl_bap_keys keys;

	replay->chip_id = recorded(replay, "input");
	assert_ok(idl_bap_keys(test_crypto(), IDL_3DES, IDL_CMAC_STANDARD, replay->chip_id, &keys));
	assert_ok(idl_bap(&replay->channel, &keys, IDL_BAP_MESSAGE_LEN));
}

static struct idl_pace_choice
choose_pace(const struct replay *replay)
{
	struct idl_span answer = recorded(replay, format("rsp%d", replay->recording->card_access));
	struct idl_pace_needs needs = {.room = IDL_EXTENDED_DATA};
	struct idl_security_infos infos;
	struct idl_pace_choices choices;

	assert_ok(idl_security_infos_parse(idl_span_first(answer, answer.len - IDL_STATUS_LEN), &infos));
	assert_ok(idl_pace_choose(test_crypto(), &infos, needs, &choices));
	assert_int_equal(choices.count, 1);
	return choices.best[0];
}

static void
run_pace(struct replay *replay)
{
	struct idl_pace_choice choice = choose_pace(replay);
	struct idl_suite_name name = idl_pace_name(&choice);
	struct idl_pace_result result = {0};
	struct idl_key key;

	assert_string_equal(name.text, replay->recording->suite);
	assert_ok(idl_derive_key(
		test_crypto(), choice.suite.cipher, recorded(replay, "input"), IDL_KEY_PASSWORD, &key));
	assert_ok(idl_pace(&replay->channel, &choice, IDL_PASSWORD_INPUT_STRING, &key, &result));
	replay->chip_id = keep(&result.chip_id);
	idl_pace_result_free(&result);
}

static void
open_application(struct replay *replay)
{
	struct idl_apdu select = {
		.ins = IDL_INS_SELECT, .p1 = IDL_P1_APPLICATION, .p2 = IDL_P2_NO_ANSWER, .data = idl_aid_eu};

	if (replay->recording->card_access == 0) {
		run_bap(replay);
		return;
	}
	run_pace(replay);
	exchange(replay, &select);
}

static void
run_chip_authentication(struct replay *replay)
{
	struct idl_buf terminal_id = {0};
	struct idl_chip_auth choice;

	assert_ok(idl_chip_auth_choose(test_crypto(), &replay->dossier.infos, &choice));
	assert_ok(idl_chip_authenticate(&replay->channel, &choice, choice.cipher == IDL_3DES, &terminal_id));
	replay->terminal_id = keep(&terminal_id);
	assert_false(replay->channel.keys_proven);
	read_binary(replay, idl_files[IDL_EF_SOD].sfi, 0, 1);
	assert_true(replay->channel.keys_proven);
}

static struct idl_trust_points
read_trust_points(struct replay *replay)
{
	struct idl_trust_points points;

	idl_trust_points_parse(read_binary(replay, idl_ef_cvca.sfi, 0, IDL_CVCA_FILE_LEN), &points);
	assert_int_equal(points.count, 1);
	return points;
}

static void
load_credentials(const struct replay *replay, struct idl_credentials *credentials)
{
	static const char *const names[] = {"cvc_terminal", "cvc_cvca_old", "cvc_dv", "cvc_link", "cvc_cvca"};
	const char *key = scratch_file("key", recorded(replay, "terminal_key_pkcs8"));
	struct idl_list paths = {0};
	struct idl_why why;

	for (size_t i = 0; i < IDL_COUNT(names); i++) {
		struct idl_span certificate = find_vector(replay->text, names[i]);

		if (certificate.len > 0)
			assert_ok(idl_list_add(&paths, idl_span_text(scratch_file(names[i], certificate))));
	}
	assert_ok(idl_credentials_load(test_crypto(), &paths, key, credentials, &why));
	idl_list_free(&paths);
}

/* The chip accepted the recorded signature, so a message that fits it is the one that the chip expects. */
static void
check_signature(const struct replay *replay, const struct idl_cvc *terminal)
{
	struct idl_buf parts = {0};
	struct idl_span message;

	idl_buf_add(&parts, replay->chip_id);
	idl_buf_add(&parts, replay->challenge);
	idl_buf_add(&parts, replay->terminal_id);
	message = keep(&parts);
	assert_ok(idl_cvc_verify(test_crypto(), terminal, message, replay->recorded_signature));
	assert_ok(idl_cvc_verify(test_crypto(), terminal, message, replay->signature));
}

static int
run_terminal_authentication(struct replay *replay, const struct idl_trust_points *points, bool chaining)
{
	struct idl_span content = recorded(replay, "cvc_terminal");
	struct idl_credentials credentials;
	struct idl_cv_chain chain;
	struct idl_cvc terminal;
	int r;

	assert_true(idl_tlv_take(&content, IDL_TAG_CVC, &content));
	assert_true(idl_cvc_parse(content, &terminal));
	load_credentials(replay, &credentials);
	assert_ok(idl_cv_chain_build(
		test_crypto(), &credentials, points, terminal.first_day, &chain, &replay->why));
	replay->channel.chain = chaining;
	r = idl_terminal_authenticate(
		&replay->channel, &credentials, &chain, replay->chip_id, replay->terminal_id);
	replay->channel.chain = false;
	idl_credentials_free(&credentials);
	if (r == IDL_OK)
		check_signature(replay, &terminal);
	return r;
}

/* Runs all that comes before Terminal Authentication. */
static struct idl_trust_points
authenticate_chip(struct replay *replay)
{
	open_application(replay);
	read_security_files(replay);
	run_chip_authentication(replay);
	return read_trust_points(replay);
}

static const struct recording cardcontact[] = {
	{"ta-cardcontact-bap", 0, 15, NULL},
	{"ta-cardcontact-pace-3des-kat", 9, 11, "ECDH-GM 3DES brainpoolP256r1"},
	{"ta-cardcontact-pace-aes128", 9, 11, "ECDH-GM AES-128 brainpoolP256r1"},
};

static void
replays_terminal_authentication(void **state)
{
	struct idl_trust_points points;
	struct replay replay;

	replay_start(&replay, *state);
	points = authenticate_chip(&replay);
	assert_ok(run_terminal_authentication(&replay, &points, true));
	read_other_files(&replay);
	assert_int_equal(replay.dossier.files[IDL_DG7].state, IDL_VERIFIED);
	assert_int_equal(replay.dossier.files[IDL_DG8].state, IDL_VERIFIED);
	replay_finish(&replay);
}

static void
replays_a_link_certificate_that_may_not_be_chained(void **state)
{
	static const struct recording link = {
		"ta-cardcontact-pace-link", 9, 11, "ECDH-GM AES-256 brainpoolP256r1"};
	struct idl_trust_points points;
	struct replay replay;

	(void)state;
	replay_start(&replay, &link);
	points = authenticate_chip(&replay);
	assert_span_equal(points.names[0], idl_span_text("UTCVCA00001"));
	assert_int_equal(run_terminal_authentication(&replay, &points, true), IDL_ERR_REFUSED);
	assert_int_equal(replay.channel.last.sw, IDL_SW_NO_CHAINING);

	idl_channel_drop(&replay.channel);
	open_application(&replay);
	run_chip_authentication(&replay);
	assert_ok(run_terminal_authentication(&replay, &points, false));
	read_other_files(&replay);
	replay_finish(&replay);
}

static void
replays_the_odd_read_binary(void **state)
{
	static const struct recording persosim = {
		"read-odd-persosim", 3, 5, "ECDH-GM AES-128 brainpoolP256r1"};
	struct replay replay;

	(void)state;
	replay_start(&replay, &persosim);
	open_application(&replay);
	read_security_files(&replay);
	read_other_files(&replay);
	assert_int_equal(replay.odd_reads, 3);
	replay_finish(&replay);
}

static const struct recording openpace[] = {
	{"pace-openpace-dh-gm-short-key", 3, 5, "DH-GM AES-128 dh_1024_160"},
	{"pace-openpace-dh-gm-3des-1", 3, 5, "DH-GM 3DES dh_2048_224"},
	{"pace-openpace-dh-gm-aes-256-2", 3, 5, "DH-GM AES-256 dh_2048_256"},
};

/* OpenPACE computed only PACE and ID_PICC. The rest of these recordings is no outside evidence. */
static void
replays_pace_with_dh(void **state)
{
	struct idl_trust_points points;
	struct replay replay;

	replay_start(&replay, *state);
	points = authenticate_chip(&replay);
	assert_span_equal(replay.chip_id, recorded(&replay, "id_picc"));
	assert_ok(run_terminal_authentication(&replay, &points, false));
	read_other_files(&replay);
	replay_finish(&replay);
}

int
main(void)
{
	add_cases(replays_terminal_authentication, cardcontact);
	add_test(replays_a_link_certificate_that_may_not_be_chained);
	add_test(replays_the_odd_read_binary);
	add_cases(replays_pace_with_dh, openpace);
	return run_added_tests();
}
