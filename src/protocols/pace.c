/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "protocols/pace.h"

#include <stdio.h>

#include "base/tlv.h"

#define MIN_NONCE 8
#define MAX_NONCE 64

struct run {
	struct idl_channel *channel;
	const struct idl_pace_choice *choice;
	struct idl_pace_result *result;
	struct idl_group *group;
	struct idl_buf nonce, secret, own_key, chip_key;
	struct idl_buf answer; /* to the latest step */
	char name[sizeof("PACE ") + sizeof(struct idl_suite_name)];
	char step[IDL_STEP_LEN];
};

static int
fail(const struct run *run, int error, const char *cause)
{
	return idl_fail(
		run->channel->why, error, "%s: %s", run->step, cause != NULL ? cause : idl_strerror(error));
}

static bool
find_in_answer(const struct run *run, uint32_t tag, struct idl_span *value)
{
	struct idl_span in = idl_buf_span(&run->answer);

	return idl_tlv_take(&in, IDL_TAG_AUTHENTICATION_DATA, &in) && idl_tlv_find(in, tag, value);
}

/*
 * Sends the terminal's object for a step, if it has one, and finds the chip's in the answer. The terminal's
 * tag is one below the chip's.
 */
static int
exchange(struct run *run, const char *step, uint32_t chip_tag, struct idl_span own, struct idl_span *chip)
{
	struct idl_apdu apdu = {.ins = IDL_INS_GENERAL_AUTHENTICATE};
	struct idl_buf content = {0};
	int r;

	snprintf(run->step, sizeof(run->step), "%s, %s", run->name, step);
	if (own.len > 0)
		idl_tlv_put(&content, chip_tag - 1, own);
	idl_tlv_wrap(&content, 0, IDL_TAG_AUTHENTICATION_DATA);
	apdu.cla = chip_tag == IDL_TAG_PACE_CHIP_TOKEN ? 0 : IDL_CLA_CHAIN;
	apdu.le = content.len > IDL_SHORT_DATA ? IDL_EXTENDED_LE : IDL_SHORT_LE;
	if ((r = idl_channel_send(run->channel, run->step, apdu, &content, &run->answer)) != IDL_OK)
		return r;
	if (chip != NULL && !find_in_answer(run, chip_tag, chip))
		return fail(run, IDL_ERR_MALFORMED, "the chip's answer lacks its data object");
	return IDL_OK;
}

static int
select_suite(struct run *run, enum idl_password reference)
{
	struct idl_buf content = {0};

	snprintf(run->step, sizeof(run->step), "%s, MSE:Set AT", run->name);
	idl_pace_suite_oid(run->choice->suite, &content);
	idl_tlv_wrap(&content, 0, IDL_TAG_MSE_PROTOCOL);
	idl_tlv_put(&content, IDL_TAG_MSE_NAME, IDL_BYTES((uint8_t)reference));
	idl_put_mse_id(&content, run->choice->parameter_id);
	return idl_manage_environment(run->channel, run->step, IDL_MSE_PACE, &content);
}

static int
get_nonce(struct run *run, const struct idl_key *password_key)
{
	struct idl_span encrypted = IDL_EMPTY;
	int r;

	if ((r = exchange(run, "encrypted nonce", IDL_TAG_PACE_NONCE, IDL_EMPTY, &encrypted)) != IDL_OK)
		return r;
	if (encrypted.len < MIN_NONCE || encrypted.len > MAX_NONCE ||
		encrypted.len % idl_cipher_block_len(password_key->cipher) != 0)
		return fail(run, IDL_ERR_MALFORMED, "the nonce has a wrong length");
	return idl_decrypt(run->channel->crypto, password_key, NULL, encrypted, &run->nonce);
}

static int
exchange_keys(struct run *run, const char *step, uint32_t chip_tag, struct idl_buf *chip_key)
{
	struct idl_span chip = IDL_EMPTY;
	int r;

	if ((r = idl_group_generate(run->group, &run->secret, &run->own_key)) != IDL_OK ||
		(r = exchange(run, step, chip_tag, idl_buf_span(&run->own_key), &chip)) != IDL_OK)
		return r;
	if (!run->choice->suite.ec)
		chip = idl_span_minimal(chip);
	if (idl_span_equal(chip, idl_buf_span(&run->own_key)))
		return fail(run, IDL_ERR_BAD_KEY, "the chip sent the terminal's own key back");
	return idl_buf_set(chip_key, chip);
}

static int
map_nonce(struct run *run)
{
	enum idl_cipher cipher = run->choice->suite.cipher;
	struct idl_buf *chip_key = &run->result->mapping_key;
	uint8_t t[IDL_MAX_KEY];
	struct idl_span own = idl_span(t, idl_cipher_key_len(cipher));
	int r;

	if (run->choice->suite.mapping != IDL_MAPPING_INTEGRATED) {
		if ((r = exchange_keys(run, "mapping", IDL_TAG_PACE_CHIP_MAPPING, chip_key)) != IDL_OK)
			return r;
		r = idl_group_map_generic(run->group, idl_buf_span(&run->nonce), idl_buf_span(&run->secret),
			idl_buf_span(chip_key));
	} else {
		if ((r = idl_random(run->channel->crypto, t, own.len)) != IDL_OK ||
			(r = exchange(run, "mapping", IDL_TAG_PACE_CHIP_MAPPING, own, NULL)) != IDL_OK)
			return r;
		r = idl_pace_map_integrated(
			run->channel->crypto, run->group, cipher, idl_buf_span(&run->nonce), own);
	}
	return r == IDL_OK ? r : fail(run, r, NULL);
}

static int
agree(struct run *run, struct idl_sm *sm)
{
	struct idl_buf shared = {0};
	int r;

	if ((r = exchange_keys(run, "key agreement", IDL_TAG_PACE_CHIP_KEY, &run->chip_key)) != IDL_OK)
		return r;
	if ((r = idl_group_agree(run->group, idl_buf_span(&run->secret), idl_buf_span(&run->chip_key),
		     &shared)) == IDL_OK &&
		(r = idl_group_compress(run->group, idl_buf_span(&run->chip_key), &run->result->chip_id)) ==
			IDL_OK)
		r = idl_sm_start(sm, run->channel->crypto, run->choice->suite.cipher, idl_buf_span(&shared));
	idl_buf_free(&shared);
	return r == IDL_OK ? r : fail(run, r, NULL);
}

static int
exchange_tokens(struct run *run, const struct idl_sm *sm)
{
	uint8_t own[IDL_MAC_LEN], expected[IDL_MAC_LEN];
	struct idl_span chip = IDL_EMPTY;
	int r;

	if ((r = idl_pace_token(sm->crypto, run->choice->suite, &sm->mac, idl_buf_span(&run->chip_key),
		     own)) != IDL_OK ||
		(r = idl_pace_token(sm->crypto, run->choice->suite, &sm->mac, idl_buf_span(&run->own_key),
			 expected)) != IDL_OK)
		return r;
	if ((r = exchange(run, "mutual authentication", IDL_TAG_PACE_CHIP_TOKEN, IDL_SPAN(own), &chip)) !=
		IDL_OK)
		return r;
	if (!idl_span_equal_secret(chip, IDL_SPAN(expected)))
		return fail(run, IDL_ERR_MAC, "the chip's token does not prove that it knows the input");
	return IDL_OK;
}

/* A proof that is absent or does not decrypt stays empty, and fails when it is checked. */
static int
take_proof(struct run *run, const struct idl_sm *sm)
{
	struct idl_buf *proof = &run->result->proof, iv = {0};
	struct idl_span encrypted;
	int r;

	if (run->choice->suite.mapping != IDL_MAPPING_CHIP_AUTHENTICATION ||
		!find_in_answer(run, IDL_TAG_PACE_CHIP_PROOF, &encrypted))
		return IDL_OK;
	if ((r = idl_pace_proof_iv(sm->crypto, &sm->enc, &iv)) == IDL_OK)
		r = idl_decrypt(sm->crypto, &sm->enc, iv.data, encrypted, proof);
	if (r != IDL_OK || !idl_unpad(proof, sm->enc.cipher) || proof->len > run->result->mapping_key.len)
		idl_buf_free(proof);
	idl_buf_free(&iv);
	return r == IDL_ERR_MALFORMED ? IDL_OK : r;
}

int
idl_pace(struct idl_channel *channel, const struct idl_pace_choice *choice, enum idl_password reference,
	const struct idl_key *password_key, struct idl_pace_result *result)
{
	struct run run = {.channel = channel, .choice = choice, .result = result};
	struct idl_sm sm = {0};
	int r;

	snprintf(run.name, sizeof(run.name), "PACE %s", idl_pace_name(choice).text);
	idl_pace_result_free(result);
	idl_channel_drop(channel);
	channel->chain = false; /* here the chaining bit links the steps */
	if ((r = idl_group_new(channel->crypto, choice->domain, &run.group)) == IDL_OK &&
		(r = select_suite(&run, reference)) == IDL_OK &&
		(r = get_nonce(&run, password_key)) == IDL_OK && (r = map_nonce(&run)) == IDL_OK &&
		(r = agree(&run, &sm)) == IDL_OK && (r = exchange_tokens(&run, &sm)) == IDL_OK &&
		(r = take_proof(&run, &sm)) == IDL_OK)
		channel->sm = sm;
	else
		idl_pace_result_free(result);
	idl_sm_stop(&sm);
	idl_group_free(&run.group);
	idl_buf_free(&run.nonce);
	idl_buf_free(&run.secret);
	idl_buf_free(&run.own_key);
	idl_buf_free(&run.chip_key);
	idl_buf_free(&run.answer);
	return r;
}

int
idl_pace_offer(struct idl_channel *channel, const struct idl_pace_choice *choice, enum idl_password reference)
{
	struct run run = {.channel = channel, .choice = choice, .name = "PACE"};
	int r = select_suite(&run, reference);

	if (r == IDL_OK)
		r = exchange(&run, "encrypted nonce", IDL_TAG_PACE_NONCE, IDL_EMPTY, NULL);
	idl_buf_free(&run.answer);
	return r;
}

/* The proof is right if it turns the chip's static key into its mapping key. */
static int
check_proof_with_key(const struct idl_crypto *crypto, const struct idl_pace_choice *choice,
	const struct idl_pace_result *result, struct idl_span public_key_info)
{
	struct idl_buf product = {0};
	struct idl_group *group;
	struct idl_span key;
	int r = idl_group_from_key(crypto, public_key_info, &group, &key);
	int outcome = IDL_ERR_NOT_FOUND;

	if (r == IDL_OK && idl_group_domain(group) == choice->domain) {
		outcome = IDL_ERR_SIGNATURE;
		r = idl_group_power(group, key, idl_buf_span(&result->proof), &product);
		if (r == IDL_OK && idl_span_equal(idl_buf_span(&product), idl_buf_span(&result->mapping_key)))
			outcome = IDL_OK;
	}
	idl_group_free(&group);
	idl_buf_free(&product);
	return r == IDL_ERR_MEMORY || r == IDL_ERR_CRYPTO ? r : outcome;
}

int
idl_pace_check_proof(const struct idl_crypto *crypto, const struct idl_pace_choice *choice,
	const struct idl_pace_result *result, const struct idl_security_infos *infos)
{
	int outcome = IDL_ERR_NOT_FOUND;

	for (size_t i = 0; i < infos->count; i++) {
		int r;

		if (infos->entries[i].kind != IDL_INFO_CHIP_KEY)
			continue;
		r = check_proof_with_key(crypto, choice, result, infos->entries[i].value);
		if (r == IDL_ERR_SIGNATURE)
			outcome = r;
		else if (r != IDL_ERR_NOT_FOUND)
			return r;
	}
	return outcome;
}

void
idl_pace_result_free(struct idl_pace_result *result)
{
	idl_buf_free(&result->chip_id);
	idl_buf_free(&result->mapping_key);
	idl_buf_free(&result->proof);
}
