/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/chip_proof.h"

#include "lds/oids.h"

#define MIN_TRIES 3

static struct idl_check *
chip_check(struct idl_licence *licence)
{
	return &licence->login.dossier.checks[IDL_CHECK_CHIP];
}

static bool
maps_to_chip_key(const struct idl_login *login)
{
	return login->dossier.access == IDL_ACCESS_PACE &&
		login->pace.suite.mapping == IDL_MAPPING_CHIP_AUTHENTICATION;
}

static int
load_card_security(struct idl_licence *licence)
{
	struct idl_transfer *transfer = &licence->login.chip.card_security;
	struct idl_dossier *dossier = &licence->login.dossier;
	struct idl_dossier_file *file = &dossier->files[IDL_EF_CARD_SECURITY];
	int r;

	if (dossier->card_security.signer != NULL)
		return IDL_OK;
	if (transfer->file.name == NULL)
		idl_transfer_init(transfer, &idl_files[IDL_EF_CARD_SECURITY], true);
	if ((r = idl_run_transfer(licence, transfer)) != IDL_OK ||
		(r = idl_dossier_add(dossier, IDL_EF_CARD_SECURITY, &transfer->bytes)) != IDL_OK)
		return r;
	transfer->file.name = NULL;
	idl_signed_data_free(&dossier->card_security);
	if ((r = idl_signed_data_parse(&licence->crypto,
		     idl_span_first(idl_buf_span(&file->bytes), IDL_MAX_SIGNED_FILE), &dossier->card_security,
		     &licence->why)) == IDL_OK)
		r = idl_signed_data_verify(&dossier->card_security, &licence->why);
	file->state = r == IDL_OK ? IDL_VERIFIED : IDL_MISMATCH;
	return r == IDL_OK ? r
			   : idl_fail(&licence->why, r, "EF.CardSecurity: %s", idl_explain(&licence->why, r));
}

int
idl_check_mapping_proof(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;
	struct idl_check *check = chip_check(licence);
	struct idl_security_infos infos;
	int r;

	if (!maps_to_chip_key(login) || check->result == IDL_FAILED)
		return IDL_OK;
	if ((r = load_card_security(licence)) != IDL_OK) {
		if (idl_is_fault(r) || idl_is_mishap(r))
			return r;
		idl_check_set(check, IDL_FAILED,
			"the key for Chip Authentication Mapping is not to be had: %s",
			idl_explain(&licence->why, r));
		return idl_sm_active(&licence->channel.sm) ? IDL_OK : IDL_ERR_AGAIN;
	}
	idl_security_infos_parse(login->dossier.card_security.content, &infos);
	if ((r = idl_pace_check_proof(&licence->crypto, &login->pace, &login->pace_result, &infos)) !=
		IDL_ERR_SIGNATURE) {
		login->chip.mapping_failures = 0;
		return r;
	}
	/* No MAC covers the proof, so noise can spoil it. */
	if (++login->chip.mapping_failures < MIN_TRIES)
		return idl_fail(&licence->why, IDL_ERR_AGAIN,
			"the proof of Chip Authentication Mapping does not verify");
	idl_check_set(
		check, IDL_FAILED, "the proof of Chip Authentication Mapping fits no key in EF.CardSecurity");
	login->chip.due = login->terminal.due = false;
	return IDL_OK;
}

static void
explain_absence(struct idl_dossier *dossier, int error)
{
	struct idl_check *check = &dossier->checks[IDL_CHECK_CHIP];
	const struct idl_why *trouble = &dossier->files[IDL_DG14].trouble;

	if (trouble->error == IDL_ERR_FORGED)
		idl_check_set(check, IDL_SKIPPED, "%s", trouble->text);
	else if (trouble->error != IDL_OK && idl_dossier_lists(dossier, IDL_DG14))
		idl_check_set(check, IDL_FAILED, "the chip withholds a key file that EF.SOD lists: %s",
			trouble->text);
	else if (dossier->infos.eap)
		idl_check_set(check, IDL_SKIPPED, "the key in DG14 is for the older EAP");
	else if (error == IDL_ERR_NOT_FOUND)
		idl_check_set(check, IDL_SKIPPED, "the licence has no key for Chip Authentication version 1");
	else
		idl_check_set(check, IDL_SKIPPED, "the key in DG14 cannot be used: %s", idl_strerror(error));
	dossier->proof_owed |= error != IDL_ERR_NOT_FOUND;
}

int
idl_plan_chip_proof(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;
	struct idl_dossier *dossier = &login->dossier;
	struct idl_check *check = chip_check(licence);
	int r;

	if (check->result == IDL_FAILED)
		return IDL_OK;
	if ((r = idl_chip_auth_choose(&licence->crypto, &dossier->infos, &login->chip.choice)) ==
		IDL_ERR_MEMORY)
		return r;
	if (r != IDL_OK)
		explain_absence(dossier, r);
	login->chip.due = r == IDL_OK;
	if (!maps_to_chip_key(login) || check->result == IDL_FAILED)
		return IDL_OK;
	if ((r = idl_pace_check_proof(
		     &licence->crypto, &login->pace, &login->pace_result, &dossier->infos)) == IDL_ERR_MEMORY)
		return r;
	dossier->chip_key_proven = r == IDL_OK;
	if (dossier->chip_key_proven || !login->chip.due)
		idl_check_set(check, IDL_PASSED, "Chip Authentication Mapping, with a key that EF.SOD %s",
			dossier->chip_key_proven ? "covers" : "does not cover");
	/* With the proof made, Chip Authentication is needed only as the start of Terminal Authentication. */
	if (dossier->chip_key_proven)
		login->chip.due &= login->chip.choice.announced && dossier->infos.terminal_authentication &&
			licence->settings->terminal_key.len > 0;
	return IDL_OK;
}

/* Any protected answer will do, whatever its status. */
int
idl_ask_under_new_keys(struct idl_licence *licence)
{
	const struct idl_file_info *dg14 = &idl_files[IDL_DG14];
	struct idl_apdu read = {.ins = IDL_INS_READ_BINARY, .p1 = IDL_P1_SFI | dg14->sfi, .le = 1};
	struct idl_apdu select = IDL_SELECT_FILE(dg14->fid);
	struct idl_answer answer = {0};
	int r = idl_channel_exchange(
		&licence->channel, licence->quirks.no_sfi_in_application ? &select : &read, &answer);

	idl_buf_free(&answer.data);
	return r == IDL_OK
		? r
		: idl_fail(&licence->why, r, "under the new keys, %s", idl_explain(&licence->why, r));
}

static bool
has_long_key(const struct idl_chip_auth *choice)
{
	return !choice->key->suite.ec && choice->bits > IDL_MIN_MODULUS_BITS * 3 / 2;
}

static int
count_failure(struct idl_licence *licence, int error, bool keys_agreed)
{
	struct idl_login *login = &licence->login;
	struct idl_chip_proof *proof = &login->chip;
	unsigned int forms =
		(proof->choice.cipher == IDL_3DES ? 2U : 1U) * (has_long_key(&proof->choice) ? 2U : 1U);
	const char *cause = idl_explain(&licence->why, error);

	proof->attempt++;
	if (++proof->failures >= MIN_TRIES && proof->failures >= 2 * forms) {
		proof->due = login->terminal.due = false;
		if (!keys_agreed && has_long_key(&proof->choice) && !licence->quirks.reader_extended &&
			!login->dossier.chip_key_proven) {
			idl_check_set(chip_check(licence), IDL_SKIPPED,
				"the key needs extended length, which the reader does not offer (%s)", cause);
			login->dossier.proof_owed = true;
		} else {
			idl_check_set(chip_check(licence), IDL_FAILED,
				"the chip does not prove that it holds the key in DG14: %s", cause);
		}
		idl_check_set(&login->dossier.checks[IDL_CHECK_TERMINAL], IDL_SKIPPED,
			"it needs Chip Authentication first");
	}
	return idl_fail(&licence->why, IDL_ERR_AGAIN, "Chip Authentication: %s", cause);
}

int
idl_run_chip_proof(struct idl_licence *licence, bool confirm)
{
	struct idl_chip_proof *proof = &licence->login.chip;
	bool either_command = proof->choice.cipher == IDL_3DES;
	int r;

	if (!proof->due)
		return IDL_OK;
	licence->channel.chain = idl_quirks_chain(
		&licence->quirks, true, either_command ? proof->attempt / 2 : proof->attempt);
	r = idl_chip_authenticate(&licence->channel, &proof->choice,
		either_command && proof->attempt % 2 == 0, &proof->terminal_id);
	proof->unconfirmed = r == IDL_OK;
	if (r == IDL_OK && confirm)
		r = idl_ask_under_new_keys(licence);
	idl_notice_chip_proof(licence);
	return r == IDL_OK || idl_is_mishap(r) ? r : count_failure(licence, r, proof->unconfirmed);
}
