/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From the bytes of a command to those of its answer: lengths, chaining and secure messaging. */

#include "base/limits.h"
#include "protocols/terminal_auth.h"
#include "sim/chip/state.h"

static sim_handler *
find_mse_handler(const struct sim_chip *chip, unsigned int purpose)
{
	switch (purpose) {
	case IDL_MSE_CERTIFICATE_ISSUER:
	case IDL_MSE_TERMINAL_KEY:
		return chip->eap_root ? sim_eap_select_key : sim_select_key;
	case IDL_MSE_KEY_AGREEMENT:
		return sim_is(chip->switches, SIM_EAP, "yes") ? sim_eap_kat : sim_chip_auth_kat;
	case IDL_MSE_CHIP_AUTHENTICATION:
		return sim_chip_auth_start;
	case IDL_MSE_PACE:
		return sim_pace_start;
	default:
		return NULL;
	}
}

static sim_handler *
find_handler(const struct sim_chip *chip, const struct idl_apdu *apdu)
{
	unsigned int purpose = (unsigned int)apdu->p1 << 8 | apdu->p2;

	switch (apdu->ins) {
	case IDL_INS_SELECT:
		return sim_select;
	case IDL_INS_READ_BINARY:
	case IDL_INS_READ_BINARY_ODD:
		return sim_read_binary;
	case SIM_INS_READ_RECORD:
		return sim_read_record;
	case IDL_INS_GET_CHALLENGE:
		return sim_get_challenge;
	case IDL_INS_EXTERNAL_AUTHENTICATE:
		if (!idl_sm_active(&chip->session.sm))
			return sim_bap;
		return chip->eap_root ? sim_eap_terminal_auth : sim_terminal_auth;
	case IDL_INS_INTERNAL_AUTHENTICATE:
		return sim_active_auth;
	case IDL_INS_GENERAL_AUTHENTICATE:
		return chip->pace.step > 0 ? sim_pace_step : sim_chip_auth_step;
	case IDL_INS_PSO:
		if (purpose != IDL_PSO_VERIFY_CERTIFICATE)
			return NULL;
		return chip->eap_root ? sim_eap_verify_certificate : sim_verify_certificate;
	case IDL_INS_MSE:
		return find_mse_handler(chip, purpose);
	default:
		return NULL;
	}
}

static uint16_t
run(struct sim_chip *chip, struct idl_apdu apdu, struct idl_buf *out)
{
	sim_handler *handler = find_handler(chip, &apdu);
	struct idl_buf whole = {0};
	uint16_t sw;

	if (handler != sim_pace_step)
		sim_pace_abort(chip);
	if (handler == NULL)
		return IDL_SW_NO_INSTRUCTION;
	if ((apdu.cla & ~IDL_CLA_CHAIN) != 0)
		return IDL_SW_NO_CLASS;
	/* PACE sets the chaining bit too, but each of its steps is a whole command. */
	if (apdu.cla == IDL_CLA_CHAIN && handler != sim_pace_step) {
		if (sim_is(chip->switches, SIM_CHAINING, "no") || chip->session.chained.len > SIM_BUFFER_SIZE)
			return IDL_SW_NO_CHAINING;
		idl_buf_add(&chip->session.chained, apdu.data);
		return IDL_SW_OK;
	}
	idl_buf_move(&whole, &chip->session.chained);
	idl_buf_add(&whole, apdu.data);
	apdu.data = idl_buf_span(&whole);
	sw = handler(chip, &apdu, out);
	idl_buf_free(&whole);
	return sw;
}

/* Cuts the answer to the limit, and keeps the rest for GET RESPONSE. */
static void
keep_unsent(struct sim_chip *chip, size_t limit, bool plain, struct idl_answer *answer)
{
	struct sim_session *session = &chip->session;
	struct idl_span rest = idl_buf_span(&answer->data);

	if (rest.len <= limit)
		return;
	idl_skip(&rest, limit);
	idl_buf_set(&session->unsent, rest);
	session->unsent_sw = answer->sw;
	session->unsent_is_plain = plain;
	answer->sw = (uint16_t)(IDL_SW_MORE | (rest.len > UINT8_MAX ? 0 : rest.len));
	idl_buf_truncate(&answer->data, limit);
}

static void
take_unsent(struct sim_chip *chip, struct idl_answer *answer)
{
	answer->sw = chip->session.unsent_sw;
	idl_buf_move(&answer->data, &chip->session.unsent);
}

/* Does what the switch "long-answer" says. With "61xx", the answer is split later, after its protection. */
static void
fit_plain_answer(struct sim_chip *chip, size_t limit, struct idl_answer *answer)
{
	size_t capacity = idl_sm_capacity(&chip->session.sm, limit);

	if (answer->data.len <= capacity)
		return;
	if (sim_is(chip->switches, SIM_LONG_ANSWER, "pieces")) {
		keep_unsent(chip, capacity, true, answer);
	} else if (sim_is(chip->switches, SIM_LONG_ANSWER, "cut")) {
		idl_buf_truncate(&answer->data, capacity);
	} else if (sim_is(chip->switches, SIM_LONG_ANSWER, "6700")) {
		idl_buf_truncate(&answer->data, 0);
		answer->sw = IDL_SW_WRONG_LENGTH;
	}
}

static void
protect_answer(struct sim_chip *chip, uint8_t ins, struct idl_answer *answer)
{
	bool error = answer->sw != IDL_SW_OK && answer->data.len == 0;
	bool bare =
		chip->delivery == SIM_DELIVER_BARE || (error && sim_is(chip->switches, SIM_ERRORS, "bare"));

	if (!bare) {
		if (idl_sm_wrap_answer(&chip->session.sm, ins, answer) != IDL_OK)
			answer->data.failed = true;
		sim_attack_answer(chip, answer);
	}
	if (bare || (error && sim_is(chip->switches, SIM_ERRORS, "fatal")))
		sim_end_session(chip);
}

/*
 * Returns 0 if the command may run, after removing its secure messaging. Otherwise it returns the status that
 * refuses the command. A refusal, or a plain command in a session, ends the session unless the switch "plain"
 * says "keeps".
 */
static uint16_t
unwrap_or_refuse(struct sim_chip *chip, struct idl_apdu *apdu, struct idl_buf *storage)
{
	const struct sim_switches *switches = chip->switches;
	bool secure = idl_sm_active(&chip->session.sm);
	uint16_t sw;

	if (apdu->extended &&
		(sim_is(switches, SIM_EXTENDED, "no") || sim_is(switches, SIM_EXTENDED, "refused"))) {
		chip->counts.refused_lengths++;
		sw = IDL_SW_WRONG_LENGTH;
	} else if ((apdu->cla & IDL_CLA_SM) != IDL_CLA_SM) {
		if (!secure || sim_is(switches, SIM_PLAIN, "keeps"))
			return 0;
		sw = sim_status(switches, SIM_PLAIN); /* 0 for "run" */
	} else {
		if (secure && idl_sm_unwrap_command(&chip->session.sm, apdu, storage) == IDL_OK) {
			chip->was_opened = true;
			return 0;
		}
		sw = IDL_SW_SM_WRONG;
	}
	if (!sim_is(switches, SIM_PLAIN, "keeps"))
		sim_end_session(chip);
	return sw;
}

static void
respond(struct sim_chip *chip, const struct idl_apdu *apdu, bool protected, size_t limit,
	struct idl_answer *answer)
{
	struct sim_session *session = &chip->session;

	if (apdu->ins == IDL_INS_GET_RESPONSE && session->unsent.len > 0) {
		take_unsent(chip, answer);
	} else if (!protected && idl_sm_active(&session->sm) && apdu->ins != IDL_INS_SELECT &&
		apdu->ins != IDL_INS_READ_BINARY) {
		answer->sw = IDL_SW_DENIED;
	} else {
		idl_buf_free(&session->unsent);
		answer->sw = run(chip, *apdu, &answer->data);
	}
	if (chip->tamper != NULL)
		chip->tamper(chip->tamper_arg, apdu, answer);
	fit_plain_answer(chip, limit, answer);
	if (protected)
		protect_answer(chip, apdu->ins, answer);
	if (idl_sm_active(&session->next_sm)) {
		session->sm = session->next_sm;
		idl_sm_stop(&session->next_sm);
	}
}

/* Whether this is a plain GET RESPONSE for the rest of an answer that needs no further protection. */
static bool
asks_for_unsent(const struct sim_session *session, const struct idl_apdu *apdu)
{
	if (apdu->ins != IDL_INS_GET_RESPONSE || apdu->cla != 0 || session->unsent.len == 0)
		return false;
	return !session->unsent_is_plain || !idl_sm_active(&session->sm);
}

void
sim_process(struct sim_chip *chip, struct idl_span command, struct idl_answer *answer)
{
	struct sim_session *session = &chip->session;
	struct idl_buf storage = {0};
	struct idl_apdu apdu;
	size_t limit;

	answer->sw = IDL_SW_WRONG_LENGTH;
	if (!idl_apdu_decode(command, &apdu)) {
		sim_end_session(chip);
		return;
	}
	limit = apdu.extended ? SIM_BUFFER_SIZE - IDL_STATUS_LEN
			      : sim_number(chip->switches, SIM_ANSWER_LIMIT);
	if (sim_is(chip->switches, SIM_ANY_AID, "muscle")) {
		answer->sw = apdu.ins == IDL_INS_SELECT ? IDL_SW_OK : IDL_SW_NO_CLASS;
	} else if (sim_is(chip->switches, SIM_ATTACK, "endless") && session->open) {
		idl_buf_extend(&answer->data, 1);
		answer->sw = IDL_SW_MORE;
	} else if (asks_for_unsent(session, &apdu)) {
		take_unsent(chip, answer);
		limit = IDL_MIN(limit, apdu.le);
	} else {
		bool protected = (apdu.cla & IDL_CLA_SM) == IDL_CLA_SM;

		answer->sw = unwrap_or_refuse(chip, &apdu, &storage);
		if (answer->sw == 0)
			respond(chip, &apdu, protected, limit, answer);
	}
	keep_unsent(chip, limit, false, answer);
	idl_buf_free(&storage);
}
