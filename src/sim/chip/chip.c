/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Creating, resetting and freeing the chip, and ending its sessions. */

#include <stdlib.h>
#include <string.h>

#include <openssl/evp.h>

#include "base/text.h"
#include "base/tlv.h"
#include "sim/chip/state.h"

/* The number of historical bytes at the end of the ATR that "atr=random" draws anew at each power-on. */
#define SERIAL_LEN 3

/* Sets the random bytes and the check byte. It works in place, since a transport points into the ATR. */
static void
finish_atr(struct sim_chip *chip)
{
	uint8_t *check;

	if (chip->atr.failed)
		return;
	check = &chip->atr.data[chip->atr.len - 1];
	if (sim_is(chip->switches, SIM_ATR, "random"))
		idl_random(chip->crypto, check - SERIAL_LEN, SERIAL_LEN);
	*check = 0;
	for (size_t i = 1; i < chip->atr.len - 1; i++)
		*check ^= chip->atr.data[i];
}

/*
 * The ATR of a contactless card as PC/SC presents it, with or without buffer sizes in its historical bytes.
 */
static void
make_atr(struct sim_chip *chip)
{
	struct idl_span history = sim_is(chip->switches, SIM_EXTENDED, "atr")
		? IDL_BYTES(0x01, SIM_BUFFER_SIZES, 'D', 'L', '1')
		: IDL_BYTES(0x80, 0x54, 'I', 'D', 'L', '1');

	idl_buf_set(&chip->atr, IDL_BYTES(0x3b, (uint8_t)(0x80 | history.len), 0x80, 0x01));
	idl_buf_add(&chip->atr, history);
	idl_buf_extend(&chip->atr, 1);
	finish_atr(chip);
}

static int
personalize(struct sim_chip *chip, struct idl_why *why)
{
	struct idl_span key = sim_card_get(chip->card, SIM_ACTIVE_KEY_FILE),
			root = sim_card_get(chip->card, SIM_TRUST_POINT_FILE);
	const struct sim_switches *switches = chip->switches;
	struct idl_cvc cvc;
	int r;

	if ((r = idl_input_parse(sim_card_get(chip->card, SIM_MRZ_FILE), &chip->input, why)) != IDL_OK ||
		(r = sim_agreements_parse(sim_value(switches, SIM_PACE), &chip->pace_suites, why)) !=
			IDL_OK ||
		(r = sim_chip_keys_parse(switches, &chip->chip_keys, why)) != IDL_OK ||
		(r = sim_signatures_parse(sim_value(switches, SIM_ACTIVE), &chip->active, why)) != IDL_OK)
		return r;
	if (key.len > 0) {
		chip->active_key =
			d2i_AutoPrivateKey_ex(NULL, &key.data, (long)key.len, chip->crypto->lib, NULL);
		if (chip->active_key == NULL)
			return idl_fail(why, IDL_ERR_FILE, "%s is not a private key", SIM_ACTIVE_KEY_FILE);
	}
	if (idl_tlv_take(&root, IDL_TAG_CVC, &root) && idl_cvc_parse(root, &cvc)) {
		idl_buf_add(&chip->trust_points[0], root);
		chip->date = cvc.first_day;
		chip->eap_root = cvc.eap;
	}
	if (!idl_add_unhex(&chip->aid, idl_span_text(sim_value(switches, SIM_AID))) || chip->aid.len == 0)
		idl_buf_set(&chip->aid, sim_is(switches, SIM_ENCODING, "eu") ? idl_aid_eu : idl_aid_iso);
	make_atr(chip);
	if (chip->aid.failed || chip->atr.failed || chip->trust_points[0].failed)
		return IDL_ERR_MEMORY;
	return IDL_OK;
}

int
sim_chip_new(const struct idl_crypto *crypto, const struct sim_card *card, struct sim_chip **out,
	struct idl_why *why)
{
	struct sim_chip *chip = calloc(1, sizeof(*chip));
	int r;

	*out = chip;
	if (chip == NULL)
		return IDL_ERR_MEMORY;
	chip->crypto = crypto;
	chip->card = card;
	chip->switches = &card->switches;
	if ((r = personalize(chip, why)) != IDL_OK)
		sim_chip_free(out);
	return r;
}

bool
sim_is_open(const struct sim_chip *chip)
{
	return chip->session.open || sim_is(chip->switches, SIM_ACCESS, "none");
}

bool
sim_may_authenticate(const struct sim_chip *chip)
{
	return chip->in_application && sim_is_open(chip);
}

void
sim_end_session(struct sim_chip *chip)
{
	struct sim_session *session = &chip->session;

	sim_pace_abort(chip);
	idl_buf_free(&session->chip_id);
	idl_buf_free(&session->terminal_id);
	idl_buf_free(&session->terminal.imported);
	idl_buf_free(&session->terminal.selected);
	idl_buf_free(&session->chained);
	idl_buf_free(&session->unsent);
	idl_buf_free(&session->previous_answer);
	idl_buf_free(&chip->current_file);
	idl_wipe(session, sizeof(*session));
}

void
sim_lose_power(struct sim_chip *chip)
{
	sim_end_session(chip);
	chip->in_application = false;
	chip->has_rejected = false;
}

void
sim_chip_free(struct sim_chip **chip)
{
	struct sim_chip *c = *chip;

	if (c == NULL)
		return;
	sim_end_session(c);
	idl_input_free(&c->input);
	idl_buf_free(&c->aid);
	idl_buf_free(&c->atr);
	idl_buf_free(&c->trust_points[0]);
	idl_buf_free(&c->trust_points[1]);
	idl_buf_free(&c->first_signature);
	EVP_PKEY_free(c->active_key);
	free(c);
	*chip = NULL;
}

int
sim_chip_reset(void *arg)
{
	struct sim_chip *chip = arg;

	if (chip->link.removed)
		return IDL_ERR_REMOVED;
	chip->counts.resets++;
	if (sim_is(chip->switches, SIM_RESET, "yes"))
		sim_lose_power(chip);
	finish_atr(chip);
	return IDL_OK;
}

struct idl_span
sim_chip_atr(const struct sim_chip *chip)
{
	return idl_buf_span(&chip->atr);
}

void
sim_chip_tamper(struct sim_chip *chip, sim_tamper *tamper, void *arg)
{
	chip->tamper = tamper;
	chip->tamper_arg = arg;
}

struct sim_counts
sim_chip_counts(const struct sim_chip *chip)
{
	struct sim_counts counts = chip->counts;

	counts.in_session = idl_sm_active(&chip->session.sm);
	return counts;
}

void
sim_chip_restart_counts(struct sim_chip *chip)
{
	chip->counts = (struct sim_counts){0};
	memset(chip->execution_errors, 0, sizeof(chip->execution_errors));
}
