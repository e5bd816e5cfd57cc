/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The chip's side of EAP. When the chip takes a new root, EF.COM still names the one that it was issued with.
 */

#include "protocols/eap.h"

#include "base/tlv.h"
#include "lds/dg1.h"
#include "protocols/commands.h"
#include "sim/chip/state.h"

uint16_t
sim_eap_kat(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	enum idl_cipher cipher = (enum idl_cipher)sim_number(chip->switches, SIM_EAP_SM);
	bool hashed = sim_is(chip->switches, SIM_EAP_SEED, "hashed");
	struct idl_buf shared = {0};
	struct idl_span terminal_key;
	uint16_t sw;

	(void)out;
	if (!sim_may_authenticate(chip))
		return IDL_SW_DENIED;
	if (!idl_tlv_find(apdu->data, IDL_TAG_MSE_EPHEMERAL_KEY, &terminal_key))
		return IDL_SW_WRONG_DATA;
	sw = sim_agree(chip, &chip->chip_keys.items[0], terminal_key, &shared);
	if (sw == IDL_SW_OK &&
		idl_eap_start(&chip->session.next_sm, chip->crypto, cipher, idl_buf_span(&shared), hashed) !=
			IDL_OK)
		sw = IDL_SW_FAULT;
	idl_buf_free(&shared);
	return sw;
}

static bool
may_authenticate_terminal(const struct sim_chip *chip)
{
	return chip->session.terminal_id.len > 0 && !chip->session.terminal.passed;
}

static uint16_t
start_chain(struct sim_chip *chip, const struct idl_buf *root)
{
	struct sim_terminal_auth *terminal = &chip->session.terminal;
	struct idl_cvc cvc;

	idl_cvc_parse(idl_buf_span(root), &cvc);
	terminal->rights = cvc.rights;
	terminal->path_length = cvc.path_length;
	idl_buf_free(&terminal->imported);
	return sim_store(&terminal->selected, idl_buf_span(root));
}

static const struct idl_buf *
find_root(const struct sim_chip *chip, struct idl_span name)
{
	struct idl_cvc cvc;

	for (size_t i = 0; i < IDL_COUNT(chip->trust_points); i++)
		if (idl_cvc_parse(idl_buf_span(&chip->trust_points[i]), &cvc) &&
			idl_span_equal(cvc.holder, name))
			return &chip->trust_points[i];
	return NULL;
}

uint16_t
sim_eap_select_key(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	struct idl_span name = IDL_EMPTY;
	const struct idl_buf *root;

	(void)out;
	if (!may_authenticate_terminal(chip))
		return IDL_SW_DENIED;
	idl_tlv_find(apdu->data, IDL_TAG_EAP_NAME, &name);
	if ((root = find_root(chip, name)) == NULL)
		return IDL_SW_NO_REFERENCE;
	return start_chain(chip, root);
}

uint16_t
sim_eap_verify_certificate(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	struct sim_terminal_auth *terminal = &chip->session.terminal;
	struct idl_cvc issuer, cvc;

	(void)out;
	if (!may_authenticate_terminal(chip))
		return IDL_SW_DENIED;
	if (terminal->selected.len == 0)
		start_chain(chip, &chip->trust_points[0]);
	if (!idl_cvc_parse(idl_buf_span(&terminal->selected), &issuer) || !idl_cvc_parse(apdu->data, &cvc) ||
		!cvc.eap)
		return IDL_SW_WRONG_DATA;
	if (terminal->path_length == 0 || find_root(chip, cvc.holder) != NULL || cvc.last_day < chip->date ||
		idl_cvc_verify(chip->crypto, &issuer, cvc.body, cvc.signature) != IDL_OK) {
		idl_buf_free(&terminal->selected);
		return IDL_SW_AUTHENTICATION_FAILED;
	}
	if (cvc.role == IDL_ROLE_CVCA && terminal->imported.len == 0) {
		idl_buf_move(&chip->trust_points[1], &chip->trust_points[0]);
		idl_buf_set(&chip->trust_points[0], cvc.content);
		return start_chain(chip, &chip->trust_points[0]);
	}
	terminal->rights &= cvc.rights;
	/* The largest path length stands for no limit. */
	if (terminal->path_length != IDL_EAP_PATH_LENGTH)
		terminal->path_length--;
	terminal->path_length = IDL_MIN(terminal->path_length, cvc.path_length);
	if (idl_buf_set(&terminal->imported, cvc.content) != IDL_OK)
		return IDL_SW_FAULT;
	return sim_store(&terminal->selected, cvc.content);
}

uint16_t
sim_eap_terminal_auth(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	struct sim_terminal_auth *terminal = &chip->session.terminal;
	struct idl_span dg1, chip_id = IDL_EMPTY;
	struct idl_cvc cvc;
	uint16_t sw;

	(void)out;
	if (!may_authenticate_terminal(chip) || !chip->session.has_challenge ||
		!idl_cvc_parse(idl_buf_span(&terminal->imported), &cvc))
		return IDL_SW_DENIED;
	if (sim_is(chip->switches, SIM_BINDING, "static"))
		chip_id = idl_buf_span(&chip->input.string);
	else if (idl_file_content(IDL_DG1, sim_card_file(chip->card, IDL_DG1), &dg1))
		idl_dg1_element(dg1, IDL_LICENCE_NUMBER, &chip_id);
	sw = sim_check_terminal(chip, &cvc, chip_id, IDL_EMPTY, apdu->data);
	idl_buf_free(&terminal->selected);
	idl_buf_free(&terminal->imported);
	return sw;
}
