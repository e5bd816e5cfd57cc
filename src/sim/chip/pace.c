/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The chip's side of PACE. */

#include "base/text.h"
#include "base/tlv.h"
#include "protocols/pace_math.h"
#include "sim/chip/state.h"

enum {
	STEP_NONCE = 1,
	STEP_MAPPING,
	STEP_AGREEMENT,
	STEP_TOKENS,
};

void
sim_pace_abort(struct sim_chip *chip)
{
	struct sim_pace *pace = &chip->pace;

	idl_group_free(&pace->group);
	idl_buf_free(&pace->nonce);
	idl_buf_free(&pace->mapping_secret);
	idl_buf_free(&pace->own_key);
	idl_buf_free(&pace->terminal_key);
	idl_wipe(pace, sizeof(*pace));
}

/* Without an identifier the chip takes the first entry that fits, whichever the terminal meant. */
static const struct sim_algorithm *
find_suite(const struct sim_chip *chip, struct idl_pace_suite suite, struct idl_span id)
{
	size_t count = chip->pace_suites.count;
	size_t first = sim_is(chip->switches, SIM_PACE_WORKS, "last") ? count - 1 : 0;

	for (size_t i = first; i < count; i++) {
		const struct sim_algorithm *own = &chip->pace_suites.items[i];
		size_t own_id = sim_is(chip->switches, SIM_PACE_PARAMETERS, "numbered")
			? (size_t)own->domain->id
			: IDL_FIRST_EXPLICIT_ID + i;

		if (own->suite.ec == suite.ec && own->suite.mapping == suite.mapping &&
			own->suite.cipher == suite.cipher &&
			(id.len == 0 || idl_span_equal(id, IDL_BYTES((uint8_t)own_id))))
			return own;
	}
	return NULL;
}

uint16_t
sim_pace_start(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	struct idl_span oid, reference, id = IDL_EMPTY, password = idl_buf_span(&chip->input.string);
	struct sim_pace *pace = &chip->pace;
	struct idl_pace_suite suite;

	(void)out;
	if (!sim_is(chip->switches, SIM_ACCESS, "pace") && !sim_is(chip->switches, SIM_ACCESS, "pace-only"))
		return IDL_SW_NO_INSTRUCTION;
	if (chip->in_application || idl_sm_active(&chip->session.sm) ||
		sim_is(chip->switches, SIM_PACE_WORKS, "no"))
		return IDL_SW_NOT_NOW;
	if (!idl_tlv_find(apdu->data, IDL_TAG_MSE_ID, &id) &&
		sim_is(chip->switches, SIM_PARAMETER_ID, "required"))
		return SIM_SW_DATA_INCONSISTENT;
	if (id.len > 0 && chip->pace_suites.count == 1 && sim_is(chip->switches, SIM_PARAMETER_ID, "refused"))
		return IDL_SW_WRONG_DATA;
	if (!idl_tlv_find(apdu->data, IDL_TAG_MSE_PROTOCOL, &oid) ||
		!idl_tlv_find(apdu->data, IDL_TAG_MSE_NAME, &reference) || !idl_pace_suite_parse(oid, &suite))
		return IDL_SW_WRONG_DATA;
	if ((pace->algorithm = find_suite(chip, suite, id)) == NULL)
		return IDL_SW_WRONG_DATA;
	if (suite.mapping == IDL_MAPPING_CHIP_AUTHENTICATION &&
		sim_is(chip->switches, SIM_PACE_WORKS, "no-cam"))
		return IDL_SW_WRONG_DATA;
	if (idl_span_equal(reference, IDL_BYTES(IDL_PASSWORD_CAN)))
		password = idl_trim(sim_card_get(chip->card, SIM_CAN_FILE));
	else if (!idl_span_equal(reference, IDL_BYTES(IDL_PASSWORD_INPUT_STRING)) ||
		sim_is(chip->switches, SIM_PASSWORD, "can"))
		return IDL_SW_NO_REFERENCE;
	if (idl_derive_key(chip->crypto, suite.cipher, password, IDL_KEY_PASSWORD, &pace->password_key) !=
			IDL_OK ||
		idl_group_new(chip->crypto, pace->algorithm->domain, &pace->group) != IDL_OK)
		return IDL_SW_FAULT;
	pace->by_can = idl_span_equal(reference, IDL_BYTES(IDL_PASSWORD_CAN));
	pace->step = STEP_NONCE;
	return IDL_SW_OK;
}

static int
send_nonce(struct sim_chip *chip, struct idl_buf *out)
{
	struct sim_pace *pace = &chip->pace;
	int r;

	if (idl_buf_extend(&pace->nonce, idl_pace_nonce_len(pace->password_key.cipher)) == NULL)
		return IDL_ERR_MEMORY;
	if ((r = idl_random(chip->crypto, pace->nonce.data, pace->nonce.len)) != IDL_OK)
		return r;
	return idl_encrypt(chip->crypto, &pace->password_key, NULL, idl_buf_span(&pace->nonce), out);
}

/*
 * Changes the chip's public key as the switch "attack" says. Flipping its last bit moves a point off the
 * curve, and a DH key out of the subgroup. Flipping that of the prime p gives p - 1, which has the order 2.
 */
static void
corrupt_key(const struct sim_chip *chip, struct idl_span terminal_key, struct idl_buf *key)
{
	if (sim_is(chip->switches, SIM_ATTACK, "reflect-key"))
		idl_buf_set(key, terminal_key);
	if (sim_is(chip->switches, SIM_ATTACK, "small-subgroup"))
		idl_buf_set(key, idl_group_parameters(chip->pace.group).p);
	if (key->len > 0 &&
		(sim_is(chip->switches, SIM_ATTACK, "invalid-key") ||
			sim_is(chip->switches, SIM_ATTACK, "small-subgroup")))
		key->data[key->len - 1] ^= 1;
}

static int
map_nonce(struct sim_chip *chip, struct idl_span in, struct idl_buf *out)
{
	struct sim_pace *pace = &chip->pace;
	struct idl_pace_suite suite = pace->algorithm->suite;
	int r;

	if (suite.mapping == IDL_MAPPING_INTEGRATED)
		return idl_pace_map_integrated(
			chip->crypto, pace->group, suite.cipher, idl_buf_span(&pace->nonce), in);
	if ((r = idl_group_generate(pace->group, &pace->mapping_secret, out)) != IDL_OK)
		return r;
	corrupt_key(chip, in, out);
	return idl_group_map_generic(
		pace->group, idl_buf_span(&pace->nonce), idl_buf_span(&pace->mapping_secret), in);
}

/* With the switch "leading-zero", the chip makes new keys until the shared secret starts with a zero byte. */
static bool
is_wanted_secret(const struct sim_chip *chip, const struct idl_buf *shared)
{
	if (shared->len == 0)
		return false;
	return shared->data[0] == 0 || !sim_is(chip->switches, SIM_LEADING_ZERO, "yes");
}

static int
agree(struct sim_chip *chip, struct idl_span in, struct idl_buf *out)
{
	struct idl_buf secret = {0}, shared = {0};
	struct sim_pace *pace = &chip->pace;
	int r = idl_buf_set(&pace->terminal_key, in);

	while (r == IDL_OK && !is_wanted_secret(chip, &shared)) {
		if ((r = idl_group_generate(pace->group, &secret, &pace->own_key)) == IDL_OK)
			r = idl_group_agree(pace->group, idl_buf_span(&secret), in, &shared);
	}
	if (r == IDL_OK)
		r = idl_sm_start(
			&pace->sm, chip->crypto, pace->algorithm->suite.cipher, idl_buf_span(&shared));
	idl_buf_add_buf(out, &pace->own_key);
	corrupt_key(chip, in, out);
	idl_buf_free(&secret);
	idl_buf_free(&shared);
	return r;
}

static int
add_cam_proof(struct sim_chip *chip, struct idl_buf *out)
{
	struct idl_buf proof = {0}, iv = {0};
	struct sim_pace *pace = &chip->pace;
	size_t start = out->len;
	int r;

	if ((r = idl_group_divide(pace->group, idl_buf_span(&pace->mapping_secret),
		     sim_card_private_key(chip->card, chip->chip_keys.count), &proof)) == IDL_OK &&
		(r = idl_pace_proof_iv(chip->crypto, &pace->sm.enc, &iv)) == IDL_OK) {
		idl_pad(&proof, pace->sm.enc.cipher);
		r = idl_encrypt(chip->crypto, &pace->sm.enc, iv.data, idl_buf_span(&proof), out);
		idl_tlv_wrap(out, start, IDL_TAG_PACE_CHIP_PROOF);
	}
	idl_buf_free(&proof);
	idl_buf_free(&iv);
	return r;
}

static int
exchange_tokens(struct sim_chip *chip, struct idl_span in, struct idl_buf *out)
{
	struct sim_pace *pace = &chip->pace;
	struct idl_pace_suite suite = pace->algorithm->suite;
	uint8_t token[IDL_MAC_LEN];
	int r;

	if ((r = idl_pace_token(chip->crypto, suite, &pace->sm.mac, idl_buf_span(&pace->own_key), token)) !=
		IDL_OK)
		return r;
	if (!sim_check_password(chip, idl_span_equal_secret(in, IDL_SPAN(token))))
		return IDL_ERR_REJECTED;
	if ((r = idl_pace_token(chip->crypto, suite, &pace->sm.mac, idl_buf_span(&pace->terminal_key),
		     token)) != IDL_OK ||
		(r = idl_group_compress(pace->group, idl_buf_span(&pace->own_key), &chip->session.chip_id)) !=
			IDL_OK)
		return r;
	idl_tlv_put(out, IDL_TAG_PACE_CHIP_TOKEN,
		sim_is(chip->switches, SIM_ATTACK, "reflect-token") ? in : IDL_SPAN(token));
	chip->session.next_sm = pace->sm;
	chip->session.open = chip->session.by_pace = true;
	chip->session.by_can = pace->by_can;
	chip->counts.sessions++;
	return suite.mapping == IDL_MAPPING_CHIP_AUTHENTICATION ? add_cam_proof(chip, out) : IDL_OK;
}

static int
run_step(struct sim_chip *chip, unsigned int step, const struct idl_apdu *apdu, struct idl_buf *out)
{
	/* The tags count up from that of the nonce, and alternate between the chip and the terminal. */
	uint32_t own_tag = IDL_TAG_PACE_NONCE + 2 * (step - STEP_NONCE), terminal_tag = own_tag - 1;
	bool is_chained = apdu->cla == IDL_CLA_CHAIN, must_be_chained = step != STEP_TOKENS;
	struct idl_span in = apdu->data;
	int r;

	if (is_chained != must_be_chained || apdu->le == 0 ||
		!idl_tlv_take(&in, IDL_TAG_AUTHENTICATION_DATA, &in))
		return IDL_ERR_MALFORMED;
	if (step == STEP_NONCE && in.len > 0)
		return IDL_ERR_MALFORMED;
	if (step != STEP_NONCE && !idl_tlv_take(&in, terminal_tag, &in))
		return IDL_ERR_MALFORMED;
	if (step == STEP_TOKENS)
		return exchange_tokens(chip, in, out);
	if (step == STEP_NONCE)
		r = send_nonce(chip, out);
	else if (step == STEP_MAPPING)
		r = map_nonce(chip, in, out);
	else
		r = agree(chip, in, out);
	idl_tlv_wrap(out, 0, own_tag);
	return r;
}

uint16_t
sim_pace_step(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	unsigned int step = chip->pace.step++;
	uint16_t error = sim_execution_error(chip, SIM_IN_PACE_NONCE + step - STEP_NONCE);
	int r;

	if (error != 0) {
		sim_pace_abort(chip);
		return error;
	}
	r = run_step(chip, step, apdu, out);
	if (r != IDL_OK || step == STEP_TOKENS)
		sim_pace_abort(chip);
	if (r != IDL_OK) {
		idl_buf_free(out);
		return r == IDL_ERR_REJECTED ? sim_reject_password(chip, out) : IDL_SW_WRONG_DATA;
	}
	idl_tlv_wrap(out, 0, IDL_TAG_AUTHENTICATION_DATA);
	return IDL_SW_OK;
}
