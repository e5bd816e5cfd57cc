/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The chip's side of Chip Authentication and Terminal Authentication. */

#include "base/text.h"
#include "base/tlv.h"
#include "crypto/group.h"
#include "lds/oids.h"
#include "protocols/chip_auth.h"
#include "sim/chip/state.h"

/* Keys are numbered from 1. If the chip has several, the command must name one. */
static uint16_t
find_key(const struct sim_chip *chip, struct idl_span objects, const struct sim_algorithm **key)
{
	size_t count = chip->chip_keys.count;
	struct idl_span id;

	if (!idl_tlv_find(objects, IDL_TAG_MSE_ID, &id)) {
		if (count != 1 || sim_is(chip->switches, SIM_KEY_ID, "required"))
			return IDL_SW_NO_REFERENCE;
		*key = &chip->chip_keys.items[0];
		return IDL_SW_OK;
	}
	if (count == 1 && sim_is(chip->switches, SIM_KEY_ID, "refused"))
		return IDL_SW_WRONG_DATA;
	if (id.len != 1 || id.data[0] < 1 || id.data[0] > count)
		return IDL_SW_NO_REFERENCE;
	*key = &chip->chip_keys.items[id.data[0] - 1];
	return IDL_SW_OK;
}

uint16_t
sim_agree(struct sim_chip *chip, const struct sim_algorithm *key, struct idl_span terminal_key,
	struct idl_buf *shared)
{
	struct idl_span secret = sim_card_private_key(chip->card, (size_t)(key - chip->chip_keys.items));
	uint16_t error = sim_execution_error(chip, SIM_IN_CHIP_AUTHENTICATION);
	struct idl_group *group;
	bool ok;

	if (error != 0)
		return error;
	ok = idl_group_new(chip->crypto, key->domain, &group) == IDL_OK &&
		idl_group_agree(group, secret, terminal_key, shared) == IDL_OK &&
		idl_group_compress(group, terminal_key, &chip->session.terminal_id) == IDL_OK;
	idl_group_free(&group);
	return ok ? IDL_SW_OK : IDL_SW_WRONG_DATA;
}

static uint16_t
agree(struct sim_chip *chip, const struct sim_algorithm *key, struct idl_span terminal_key)
{
	struct idl_buf shared = {0};
	uint16_t sw = sim_agree(chip, key, terminal_key, &shared);

	if (sw == IDL_SW_OK && !sim_is(chip->switches, SIM_ATTACK, "old-keys") &&
		idl_sm_start(&chip->session.next_sm, chip->crypto, key->suite.cipher,
			idl_buf_span(&shared)) != IDL_OK)
		sw = IDL_SW_FAULT;
	idl_buf_free(&shared);
	return sw;
}

uint16_t
sim_chip_auth_kat(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	const struct sim_algorithm *key = NULL;
	struct idl_span terminal_key;
	uint16_t sw;

	(void)out;
	if (!sim_may_authenticate(chip))
		return IDL_SW_DENIED;
	if ((sw = find_key(chip, apdu->data, &key)) != IDL_SW_OK)
		return sw;
	if (key->suite.cipher != IDL_3DES || sim_is(chip->switches, SIM_KAT, "no") ||
		!idl_tlv_find(apdu->data, IDL_TAG_MSE_EPHEMERAL_KEY, &terminal_key))
		return IDL_SW_WRONG_DATA;
	return agree(chip, key, terminal_key);
}

uint16_t
sim_chip_auth_start(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	const struct sim_algorithm *key = NULL;
	struct idl_span oid;
	uint16_t sw;

	(void)out;
	if (!sim_may_authenticate(chip))
		return IDL_SW_DENIED;
	if ((sw = find_key(chip, apdu->data, &key)) != IDL_SW_OK)
		return sw;
	if (sim_is(chip->switches, SIM_KAT, "only") ||
		!idl_tlv_find(apdu->data, IDL_TAG_MSE_PROTOCOL, &oid) ||
		!idl_span_equal(oid,
			IDL_BYTES(IDL_OID_CA, key->suite.ec ? IDL_ARC_ECDH : IDL_ARC_DH,
				(uint8_t)key->suite.cipher)))
		return IDL_SW_WRONG_DATA;
	chip->session.chip_key = key;
	return IDL_SW_OK;
}

uint16_t
sim_chip_auth_step(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	const struct sim_algorithm *key = chip->session.chip_key;
	struct idl_span in = apdu->data;
	uint16_t sw;

	chip->session.chip_key = NULL;
	if (key == NULL)
		return IDL_SW_NOT_NOW;
	if (!idl_tlv_take(&in, IDL_TAG_AUTHENTICATION_DATA, &in) ||
		!idl_tlv_take(&in, IDL_TAG_CA_TERMINAL_KEY, &in))
		return IDL_SW_WRONG_DATA;
	if ((sw = agree(chip, key, in)) == IDL_SW_OK)
		idl_tlv_put(out, IDL_TAG_AUTHENTICATION_DATA, IDL_EMPTY);
	return sw;
}

static bool
may_authenticate_terminal(const struct sim_chip *chip)
{
	return chip->session.terminal_id.len > 0 && !chip->session.terminal.tried;
}

uint16_t
sim_select_key(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	struct sim_terminal_auth *terminal = &chip->session.terminal;
	const struct idl_buf *known[] = {&terminal->imported, &chip->trust_points[0], &chip->trust_points[1]};
	struct idl_span name;
	struct idl_cvc cvc;

	(void)out;
	if (!may_authenticate_terminal(chip))
		return IDL_SW_DENIED;
	idl_buf_free(&terminal->selected);
	if (!idl_tlv_find(apdu->data, IDL_TAG_MSE_NAME, &name))
		return IDL_SW_NO_REFERENCE;
	for (size_t i = 0; i < IDL_COUNT(known); i++)
		if (idl_cvc_parse(idl_buf_span(known[i]), &cvc) && idl_span_equal(cvc.holder, name))
			return sim_store(&terminal->selected, cvc.content);
	return IDL_SW_NO_REFERENCE;
}

/* A CVCA issues link certificates and those of Document Verifiers, which issue those of terminals. */
static bool
may_issue(enum idl_role issuer, enum idl_role holder)
{
	if (issuer == IDL_ROLE_TERMINAL)
		return false;
	if (issuer == IDL_ROLE_CVCA)
		return holder != IDL_ROLE_TERMINAL;
	return holder == IDL_ROLE_TERMINAL;
}

uint16_t
sim_verify_certificate(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	struct sim_terminal_auth *terminal = &chip->session.terminal;
	struct idl_cvc issuer, cvc;

	(void)out;
	if (!may_authenticate_terminal(chip) || !idl_cvc_parse(idl_buf_span(&terminal->selected), &issuer))
		return IDL_SW_DENIED;
	if (!idl_cvc_parse(apdu->data, &cvc) || !idl_span_equal(cvc.issuer, issuer.holder) ||
		!cvc.inspection_system || !may_issue(issuer.role, cvc.role))
		return IDL_SW_WRONG_DATA;
	if (idl_cvc_verify(chip->crypto, &issuer, cvc.body, cvc.signature) != IDL_OK ||
		(cvc.role != IDL_ROLE_CVCA && cvc.last_day < chip->date))
		return IDL_SW_AUTHENTICATION_FAILED;
	/* A chip has no clock, so it learns the date from the certificates that it can rely on. */
	if (issuer.role != IDL_ROLE_FOREIGN_DV && cvc.first_day > chip->date)
		chip->date = cvc.first_day;
	if (issuer.role == IDL_ROLE_CVCA)
		terminal->rights = issuer.rights;
	terminal->rights &= cvc.rights;
	idl_buf_free(&terminal->selected);
	if (cvc.role != IDL_ROLE_CVCA)
		return sim_store(&terminal->imported, cvc.content);
	idl_buf_move(&chip->trust_points[1], &chip->trust_points[0]);
	return sim_store(&chip->trust_points[0], cvc.content);
}

uint16_t
sim_check_terminal(struct sim_chip *chip, const struct idl_cvc *terminal, struct idl_span chip_id,
	struct idl_span terminal_id, struct idl_span signature)
{
	struct sim_session *session = &chip->session;
	struct idl_buf message = {0};

	if (sim_is(chip->switches, SIM_BINDING, "wrong"))
		chip_id = idl_span_text("another");
	idl_buf_add(&message, chip_id);
	idl_buf_add(&message, IDL_SPAN(session->challenge));
	idl_buf_add(&message, terminal_id);
	session->has_challenge = false;
	session->terminal.passed =
		idl_cvc_verify(chip->crypto, terminal, idl_buf_span(&message), signature) == IDL_OK;
	idl_buf_free(&message);
	return session->terminal.passed ? IDL_SW_OK : IDL_SW_AUTHENTICATION_FAILED;
}

static void
add_id_picc(const struct sim_chip *chip, struct idl_buf *out)
{
	struct idl_span number = idl_span_text(sim_value(chip->switches, SIM_NUMBER));

	if (chip->session.by_pace && sim_is(chip->switches, SIM_BINDING, "dynamic")) {
		idl_buf_add_buf(out, &chip->session.chip_id);
	} else if (chip->session.by_can) {
		idl_buf_add(out, idl_trim(sim_card_get(chip->card, SIM_CAN_FILE)));
	} else if (chip->session.by_pace || sim_is(chip->switches, SIM_ID_PICC, "input")) {
		idl_buf_add_buf(out, &chip->input.string);
	} else {
		idl_buf_add(out, number);
		if (sim_is(chip->switches, SIM_ID_PICC, "checked-number"))
			idl_buf_add_uint(out, idl_check_digit(number), 1);
	}
}

uint16_t
sim_terminal_auth(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	struct sim_session *session = &chip->session;
	struct idl_buf id_picc = {0};
	struct idl_cvc cvc;
	uint16_t sw;

	(void)out;
	if (!may_authenticate_terminal(chip) || !session->has_challenge ||
		!idl_cvc_parse(idl_buf_span(&session->terminal.selected), &cvc) ||
		cvc.role != IDL_ROLE_TERMINAL)
		return IDL_SW_DENIED;
	session->terminal.tried = true;
	add_id_picc(chip, &id_picc);
	sw = sim_check_terminal(
		chip, &cvc, idl_buf_span(&id_picc), idl_buf_span(&session->terminal_id), apdu->data);
	idl_buf_free(&id_picc);
	return sw;
}
