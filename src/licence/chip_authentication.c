/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/chip_authentication.h"

#include "lds/eap.h"
#include "licence/link_test.h"
#include "protocols/eap.h"

#define MAX_REFUSALS 2
#define MAX_FAULTS 16

static void
choose_eap_cipher(struct idl_login *login)
{
	struct idl_eap_info info;

	idl_com_eap(idl_buf_span(&login->dossier.files[IDL_EF_COM].bytes), &info);
	if (info.cipher != 0)
		login->chip.choice.cipher = info.cipher;
	else if (login->dossier.access == IDL_ACCESS_BAP)
		login->chip.choice.cipher = login->input.bap;
}

int
idl_chip_auth_choose_key(struct idl_licence *licence)
{
	struct idl_dossier *dossier = &licence->login.dossier;
	struct idl_check *check = &dossier->checks[IDL_CHECK_CHIP];
	const struct idl_dossier_file *dg14 = &dossier->files[IDL_DG14];
	int r = idl_chip_auth_choose(&licence->crypto, &dossier->infos, &licence->login.chip.choice);

	if (r == IDL_OK && licence->login.chip.choice.eap)
		choose_eap_cipher(&licence->login);
	if (r == IDL_OK || r == IDL_ERR_MEMORY)
		return r;
	if (dg14->withheld)
		idl_check_set(check, IDL_FAILED, "the chip withholds a key file that EF.SOD lists: %s",
			dg14->trouble.text);
	else if (dg14->trouble.error != IDL_OK)
		idl_check_set(check, IDL_SKIPPED, "%s", dg14->trouble.text);
	else if (dossier->infos_damaged)
		idl_check_set(check, IDL_SKIPPED, "DG14 cannot be decoded");
	else if (r == IDL_ERR_NOT_FOUND && dossier->infos.eap)
		idl_check_set(check, IDL_SKIPPED, "DG14 names EAP, but has no key for it");
	else if (r == IDL_ERR_NOT_FOUND)
		idl_check_set(check, IDL_SKIPPED, "the licence has no key for Chip Authentication version 1");
	else
		idl_check_set(check, IDL_SKIPPED, "the key in DG14 cannot be used: %s", idl_strerror(r));
	return IDL_OK;
}

void
idl_chip_auth_plan(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;

	login->chip.due =
		login->chip.choice.key != NULL && login->dossier.checks[IDL_CHECK_CHIP].result != IDL_FAILED;
	/* With the proof made, Chip Authentication is needed only as the start of Terminal Authentication. */
	if (login->dossier.chip_key_proven)
		login->chip.due &= (login->chip.choice.announced || login->chip.choice.eap) &&
			licence->settings->terminal_key.len > 0;
}

static bool
has_long_key(const struct idl_chip_auth *choice)
{
	return !choice->key->suite.ec && choice->bits > IDL_MIN_MODULUS_BITS * 3 / 2;
}

/* 3DES has two commands, EAP two seeds, and a long key goes in a chain or with extended length. */
static unsigned int
count_commands(const struct idl_chip_auth *choice)
{
	return choice->cipher == IDL_3DES || choice->eap ? 2 : 1;
}

static unsigned int
count_forms(const struct idl_licence *licence)
{
	const struct idl_chip_auth *choice = &licence->login.chip.choice;

	return count_commands(choice) * (has_long_key(choice) && licence->quirks.reader_extended ? 2 : 1);
}

/* A chip may refuse a key that is only for PACE's mapping, or a long one that has to come in a chain. */
static bool
may_refuse(const struct idl_licence *licence)
{
	const struct idl_chip_auth *choice = &licence->login.chip.choice;

	return (!choice->announced && idl_offers_pace_cam(&licence->login.dossier.infos)) ||
		(has_long_key(choice) && !licence->quirks.reader_extended);
}

/* In EAP, silence under one seed says nothing of the other, and all but 3DES is our guess. */
static bool
disprove(const struct idl_licence *licence, const unsigned int counts[IDL_FORM_LOST + 1])
{
	const struct idl_chip_auth *choice = &licence->login.chip.choice;

	if (choice->eap && (choice->cipher != IDL_3DES || counts[IDL_FORM_LOST] > 0))
		return false;
	return (counts[IDL_FORM_SILENT] > 0 && counts[IDL_FORM_UNCLEAR] == 0) ||
		(counts[IDL_FORM_REFUSED] == count_forms(licence) && !may_refuse(licence));
}

static void
conclude(struct idl_licence *licence, const char *cause)
{
	struct idl_login *login = &licence->login;
	struct idl_check *checks = login->dossier.checks;
	unsigned int counts[IDL_FORM_LOST + 1] = {0};

	for (unsigned int i = 0; i < count_forms(licence); i++)
		counts[login->chip.forms[i].state]++;
	login->chip.due = login->terminal.due = false;
	idl_check_set(&checks[IDL_CHECK_TERMINAL], IDL_SKIPPED, "it needs Chip Authentication first");
	if (login->dossier.chip_key_proven)
		return;
	if (disprove(licence, counts))
		idl_check_set(&checks[IDL_CHECK_CHIP], IDL_FAILED,
			"the chip does not prove that it holds the key in DG14: %s", cause);
	else if (has_long_key(&login->chip.choice) && !licence->quirks.reader_extended)
		idl_check_set(&checks[IDL_CHECK_CHIP], IDL_SKIPPED,
			"the key needs extended length, which the reader does not offer (%s)", cause);
	else
		idl_check_set(&checks[IDL_CHECK_CHIP], IDL_SKIPPED,
			"Chip Authentication could not be carried through: %s", cause);
}

static void
count_failure(struct idl_licence *licence, struct idl_form *form, int error)
{
	enum idl_link_test_result weight;

	licence->progress++;
	if (licence->login.chip.unconfirmed && (error == IDL_ERR_MAC || error == IDL_ERR_UNPROTECTED)) {
		if ((weight = idl_link_test_count_miss(licence, &form->silence)) != IDL_UNDECIDED)
			form->state = weight == IDL_BEYOND_CHANCE ? IDL_FORM_SILENT : IDL_FORM_UNCLEAR;
		form->faults = 0;
	} else if (error == IDL_ERR_REFUSED && licence->channel.authenticated) {
		if (++form->refusals == MAX_REFUSALS)
			form->state = IDL_FORM_REFUSED;
	} else if (++form->faults == MAX_FAULTS) {
		form->state = form->silence.misses > 0 ? IDL_FORM_UNCLEAR : IDL_FORM_LOST;
	}
}

static int
go_on_after(struct idl_licence *licence, int error)
{
	struct idl_chip_auth_state *proof = &licence->login.chip;
	struct idl_form *form = &proof->forms[proof->form];
	const char *cause = idl_explain(&licence->why, error);

	count_failure(licence, form, error);
	/* The proof stands, but it was not this chip's. */
	if (proof->confirmed && form->state == IDL_FORM_SILENT)
		return idl_fail(&licence->why, IDL_ERR_REMOVED,
			"the chip no longer holds its key: the card was changed");
	for (unsigned int i = 0; i < count_forms(licence) && !proof->confirmed; i++) {
		proof->form = (proof->form + 1) % count_forms(licence);
		if (proof->forms[proof->form].state == IDL_FORM_OPEN)
			break;
	}
	if (proof->forms[proof->form].state != IDL_FORM_OPEN)
		conclude(licence, cause);
	return idl_fail(&licence->why, IDL_ERR_AGAIN, "Chip Authentication: %s", cause);
}

int
idl_chip_auth_run(struct idl_licence *licence, bool confirm)
{
	struct idl_chip_auth_state *proof = &licence->login.chip;
	unsigned int commands;
	bool first;
	int r;

	if (!proof->due)
		return IDL_OK;
	if ((r = idl_link_test_run(licence, &proof->forms[proof->form].silence)) != IDL_OK)
		return r;
	commands = count_commands(&proof->choice);
	licence->channel.chain = idl_quirks_chain(&licence->quirks, true, proof->form / commands);
	first = commands == 2 && proof->form % 2 == 0;
	r = proof->choice.eap
		? idl_eap_authenticate_chip(
			  &licence->channel, &proof->choice, first, licence->settings->bap_cmac)
		: idl_chip_authenticate(&licence->channel, &proof->choice, first, &proof->terminal_id);
	proof->unconfirmed = r == IDL_OK;
	licence->login.session_on_chip |= r == IDL_OK;
	if (r == IDL_OK && confirm && (r = idl_send_probe(licence)) != IDL_OK)
		idl_fail(&licence->why, r, "under the new keys, %s", idl_explain(&licence->why, r));
	idl_chip_auth_record_success(licence);
	return r == IDL_OK || (idl_error_is_external(r) && r != IDL_ERR_TRANSMIT) ? r
										  : go_on_after(licence, r);
}
