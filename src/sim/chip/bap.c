/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* GET CHALLENGE, and the chip's side of BAP. */

#include <string.h>

#include "sim/chip/state.h"

uint16_t
sim_get_challenge(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	struct sim_session *session = &chip->session;

	if (apdu->le != IDL_CHALLENGE_LEN)
		return IDL_SW_WRONG_LENGTH;
	if (idl_random(chip->crypto, session->challenge, sizeof(session->challenge)) != IDL_OK)
		return IDL_SW_FAULT;
	session->has_challenge = true;
	idl_buf_add(out, IDL_SPAN(session->challenge));
	return IDL_SW_OK;
}

uint16_t
sim_bap(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	enum idl_cmac cmac =
		sim_is(chip->switches, SIM_BAP_CMAC, "iso2009") ? IDL_CMAC_ISO2009 : IDL_CMAC_STANDARD;
	enum idl_cipher configuration = (enum idl_cipher)sim_number(chip->switches, SIM_BAP);
	struct sim_session *session = &chip->session;
	struct idl_bap_share own, terminal;
	struct idl_bap_keys keys;
	bool right;

	if (!sim_is(chip->switches, SIM_ACCESS, "bap") && !sim_is(chip->switches, SIM_ACCESS, "pace"))
		return IDL_SW_NO_REFERENCE;
	if (apdu->data.len != IDL_BAP_MESSAGE_LEN ||
		(sim_is(chip->switches, SIM_BAP_LE, "00") && apdu->le != IDL_SHORT_LE))
		return IDL_SW_WRONG_LENGTH;
	if (!chip->in_application || !session->has_challenge)
		return IDL_SW_NOT_NOW;
	session->has_challenge = false;
	memcpy(own.own_nonce, session->challenge, IDL_CHALLENGE_LEN);
	if (configuration == 0) /* the switch says "auto" */
		configuration = chip->input.bap;
	right = idl_bap_keys(chip->crypto, configuration, cmac, idl_buf_span(&chip->input.string), &keys) ==
			IDL_OK &&
		idl_bap_unseal(chip->crypto, &keys, apdu->data, &terminal) == IDL_OK &&
		idl_span_equal(IDL_SPAN(terminal.other_nonce), IDL_SPAN(own.own_nonce));
	if (!sim_check_password(chip, right))
		return sim_reject_password(chip, out);
	memcpy(own.other_nonce, terminal.own_nonce, IDL_CHALLENGE_LEN);
	if (idl_random(chip->crypto, own.key, sizeof(own.key)) != IDL_OK ||
		idl_bap_start(chip->crypto, &keys, &own, &terminal, &session->next_sm) != IDL_OK ||
		idl_bap_seal(chip->crypto, &keys, &own, out) != IDL_OK)
		return IDL_SW_FAULT;
	if (sim_is(chip->switches, SIM_ATTACK, "reflect-token"))
		idl_buf_set(out, apdu->data);
	session->open = true;
	chip->counts.sessions++;
	return IDL_SW_OK;
}
