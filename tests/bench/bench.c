/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Times our PACE and secure messaging against OpenPACE and bare OpenSSL. Each line of output has a name and
 * two median times.
 */

#include "tests/unit/openpace_chip.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <openssl/core_names.h>
#include <openssl/evp.h>

#define ROUNDS 301
#define ANSWER_LEN (32 * 1024)

typedef double timed_run(const void *arg);

static struct idl_crypto crypto;
static double chip_seconds;

static void
require(bool holds)
{
	if (!holds) {
		fputs("a benchmarked operation failed\n", stderr);
		exit(EXIT_FAILURE);
	}
}

static double
now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
	return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static int
timed_transmit(void *chip, struct idl_span command, struct idl_answer *answer)
{
	double start = now();
	int r = openpace_chip_transmit(chip, command, answer);

	chip_seconds += now() - start;
	return r;
}

static double
our_pace(const void *arg)
{
	const struct idl_pace_choice *choice = arg;
	struct openpace_chip chip;
	struct idl_transport transport = {.transmit = timed_transmit,
		.reader = &chip,
		.max_send = IDL_SHORT_DATA,
		.max_receive = IDL_SHORT_LE};
	struct idl_why why;
	struct idl_channel channel = {.transport = &transport, .crypto = &crypto, .why = &why};
	struct idl_pace_result result = {0};
	struct idl_key key;
	double seconds;

	require(openpace_chip_open(&chip, choice));
	chip_seconds = 0;
	seconds = -now();
	require(idl_derive_key(&crypto, choice->suite.cipher, idl_span_text(OPENPACE_PASSWORD),
			IDL_KEY_PASSWORD, &key) == IDL_OK &&
		idl_pace(&channel, choice, IDL_PASSWORD_INPUT_STRING, &key, &result) == IDL_OK);
	idl_pace_result_free(&result);
	seconds += now() - chip_seconds;
	openpace_chip_close(&chip);
	return seconds;
}

/* Sends one GENERAL AUTHENTICATE, and frees the buffer that it was given. */
static BUF_MEM *
exchange(struct openpace_chip *chip, uint32_t tag, BUF_MEM *sent)
{
	struct idl_buf data = {0}, command = {0};
	struct idl_answer answer = {0};
	struct idl_span value;
	struct idl_tlv object;
	BUF_MEM *received;

	if (sent != NULL) {
		openpace_append(&data, sent);
		idl_tlv_wrap(&data, 0, tag);
	}
	idl_tlv_wrap(&data, 0, IDL_TAG_AUTHENTICATION_DATA);
	idl_apdu_encode(&(struct idl_apdu){.data = idl_buf_span(&data)}, &command);
	require(timed_transmit(chip, idl_buf_span(&command), &answer) == IDL_OK && answer.sw == IDL_SW_OK &&
		idl_tlv_find(idl_buf_span(&answer.data), IDL_TAG_AUTHENTICATION_DATA, &value) &&
		idl_tlv_next(&value, &object));
	received = openpace_buffer(object.value);
	idl_buf_free(&data);
	idl_buf_free(&command);
	idl_buf_free(&answer.data);
	return received;
}

static double
their_pace(const void *choice)
{
	struct openpace_chip chip, terminal;
	BUF_MEM *nonce, *mapping, *key, *token;
	double seconds;

	require(openpace_chip_open(&chip, choice));
	chip_seconds = 0;
	seconds = -now();
	require(openpace_chip_open(&terminal, choice));
	nonce = exchange(&chip, 0, NULL);
	require(PACE_STEP2_dec_nonce(terminal.ctx, terminal.password, nonce) == 1);
	mapping = exchange(
		&chip, IDL_TAG_PACE_TERMINAL_MAPPING, PACE_STEP3A_generate_mapping_data(terminal.ctx));
	require(PACE_STEP3A_map_generator(terminal.ctx, mapping) == 1);
	key = exchange(&chip, IDL_TAG_PACE_TERMINAL_KEY, PACE_STEP3B_generate_ephemeral_key(terminal.ctx));
	require(PACE_STEP3B_compute_shared_secret(terminal.ctx, key) == 1 &&
		PACE_STEP3C_derive_keys(terminal.ctx) == 1);
	token = exchange(&chip, IDL_TAG_PACE_TERMINAL_TOKEN,
		PACE_STEP3D_compute_authentication_token(terminal.ctx, key));
	require(PACE_STEP3D_verify_authentication_token(terminal.ctx, token) == 1);
	openpace_chip_close(&terminal);
	seconds += now() - chip_seconds;
	BUF_MEM_free(nonce);
	BUF_MEM_free(mapping);
	BUF_MEM_free(key);
	BUF_MEM_free(token);
	openpace_chip_close(&chip);
	return seconds;
}

static double
our_unwrap(const void *session)
{
	struct idl_sm chip = *(const struct idl_sm *)session, terminal = chip;
	struct idl_answer answer = {.sw = IDL_SW_OK};
	double seconds;

	idl_buf_extend(&answer.data, ANSWER_LEN - 1);
	require(idl_sm_wrap_answer(&chip, IDL_INS_READ_BINARY, &answer) == IDL_OK);
	seconds = -now();
	require(idl_sm_unwrap_answer(&terminal, &answer) == IDL_OK && answer.data.len == ANSWER_LEN - 1);
	seconds += now();
	idl_buf_free(&answer.data);
	return seconds;
}

/* The algorithms are fetched and the contexts made before the clock starts. */
static double
bare_unwrap(const void *session)
{
	static uint8_t in[ANSWER_LEN], out[ANSWER_LEN];
	const struct idl_sm *sm = session;
	char name[] = "AES-256-CBC";
	OSSL_PARAM parameters[] = {
		OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_CIPHER, name, 0), OSSL_PARAM_END};
	EVP_CIPHER *cbc = EVP_CIPHER_fetch(NULL, name, NULL);
	EVP_CIPHER_CTX *cipher = EVP_CIPHER_CTX_new();
	EVP_MAC *cmac = EVP_MAC_fetch(NULL, "CMAC", NULL);
	EVP_MAC_CTX *mac = EVP_MAC_CTX_new(cmac);
	double seconds = -now();
	size_t mac_len;
	int len;

	require(EVP_MAC_init(mac, sm->mac.bytes, IDL_MAX_KEY, parameters) == 1 &&
		EVP_MAC_update(mac, in, sizeof(in)) == 1 &&
		EVP_MAC_final(mac, out, &mac_len, sizeof(out)) == 1 &&
		EVP_DecryptInit_ex2(cipher, cbc, sm->enc.bytes, sm->counter, NULL) == 1 &&
		EVP_CIPHER_CTX_set_padding(cipher, 0) == 1 &&
		EVP_DecryptUpdate(cipher, out, &len, in, sizeof(in)) == 1);
	seconds += now();
	EVP_MAC_CTX_free(mac);
	EVP_MAC_free(cmac);
	EVP_CIPHER_CTX_free(cipher);
	EVP_CIPHER_free(cbc);
	return seconds;
}

static int
ascending(const void *a, const void *b)
{
	double x = *(const double *)a, y = *(const double *)b;

	if (x < y)
		return -1;
	return x > y ? 1 : 0;
}

static void
compare(const char *name, timed_run *ours, timed_run *theirs, const void *arg)
{
	double times[2][ROUNDS];

	for (size_t i = 0; i < ROUNDS; i++) {
		times[0][i] = ours(arg);
		times[1][i] = theirs(arg);
	}
	qsort(times[0], ROUNDS, sizeof(double), ascending);
	qsort(times[1], ROUNDS, sizeof(double), ascending);
	printf("%s\t%.9f\t%.9f\n", name, times[0][ROUNDS / 2], times[1][ROUNDS / 2]);
}

int
main(void)
{
	struct idl_pace_choice p256 = {{IDL_MAPPING_GENERIC, true, IDL_AES128}, idl_domain_by_id(12), 12};
	struct idl_pace_choice brainpool = {
		{IDL_MAPPING_GENERIC, true, IDL_AES128}, idl_domain_by_id(13), 13};
	struct idl_sm session = {0};

	EAC_init();
	require(idl_crypto_open(&crypto) == IDL_OK &&
		idl_sm_start(&session, &crypto, IDL_AES256, IDL_BYTES(1)) == IDL_OK);
	compare("PACE on P-256, against OpenPACE", our_pace, their_pace, &p256);
	compare("PACE on brainpoolP256r1, against OpenPACE", our_pace, their_pace, &brainpool);
	compare("Unwrapping 32 kB, against bare AES-256-CBC and CMAC", our_unwrap, bare_unwrap, &session);
	idl_crypto_close(&crypto);
	EAC_cleanup();
	return EXIT_SUCCESS;
}
