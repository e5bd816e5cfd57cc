/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/access.h"

#include <stdio.h>

#include "licence/detect.h"
#include "licence/master_file.h"
#include "protocols/bap.h"

/* A refusal in the clear may be noise, or the end of another program's session. */
#define MAX_REFUSALS 3

static int
run_pace(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;
	struct idl_key key;
	int r;

	if ((r = idl_select_master_file(licence)) == IDL_OK &&
		(r = idl_derive_key(&licence->crypto, login->pace.suite.cipher,
			 idl_buf_span(&login->input.string), IDL_KEY_PASSWORD, &key)) == IDL_OK)
		r = idl_pace(&licence->channel, &login->pace,
			login->input.can ? IDL_PASSWORD_CAN : IDL_PASSWORD_INPUT_STRING, &key,
			&login->pace_result);
	idl_wipe(&key, sizeof(key));
	/* The chip refused SELECT MF, and perhaps PACE for being asked in the wrong place. */
	if (r == IDL_ERR_REFUSED && licence->place != IDL_IN_MASTER)
		licence->quirks.reset_for_master = true;
	return r;
}

static int
run_bap(struct idl_licence *licence)
{
	const struct idl_input *input = &licence->login.input;
	struct idl_bap_keys keys;
	int r;

	if ((r = idl_select_application(licence)) == IDL_OK &&
		(r = (input->seed ? idl_bap_keys_from_seed : idl_bap_keys)(&licence->crypto, input->bap,
			 licence->settings->bap_cmac, idl_buf_span(&input->string), &keys)) == IDL_OK)
		r = idl_bap(&licence->channel, &keys);
	idl_wipe(&keys, sizeof(keys));
	return r;
}

/* Whether the chip stopped before it judged the password, so that another try gives nothing away. */
static bool
stopped_early(int error)
{
	return error == IDL_ERR_REFUSED || error == IDL_ERR_MALFORMED || error == IDL_ERR_BAD_KEY;
}

/* On some chips, only a reset ends an old session, and no new one starts before that. */
static int
insist(struct idl_licence *licence, int (*run)(struct idl_licence *))
{
	int r, refusals = 0;

	while (stopped_early(r = run(licence)) && ++refusals < MAX_REFUSALS) {
		idl_disconnect(licence);
		if (refusals + 1 == MAX_REFUSALS && (r = idl_reset_card(licence)) != IDL_OK)
			break;
	}
	return r;
}

/* Some readers make up a status when the field dies. Then the application that was there seems gone too. */
static int
check_link(struct idl_licence *licence)
{
	int r = IDL_ERR_TRANSMIT;

	for (int tries = 0; tries < 2 && r != IDL_OK && r != IDL_ERR_RESET && r != IDL_ERR_REMOVED; tries++) {
		idl_disconnect(licence);
		if ((r = idl_select_application(licence)) == IDL_ERR_REFUSED &&
			licence->channel.sw == IDL_SW_DENIED)
			r = IDL_OK;
	}
	return r;
}

/* The input may have been judged, so it is not sent again even where the link is to blame. */
static int
weigh_refusal(struct idl_licence *licence, int error)
{
	struct idl_why cause = licence->why;
	uint16_t sw = licence->channel.sw;
	int r = check_link(licence);

	if (r == IDL_ERR_REMOVED)
		return r;
	if (r == IDL_OK && (error != IDL_ERR_REJECTED || !idl_sw_is_breakdown(sw)))
		return idl_fail(&licence->why, error, "%s", idl_explain(&cause, error));
	return idl_fail(&licence->why, error == IDL_ERR_REJECTED ? IDL_ERR_INTERRUPTED : IDL_ERR_TRANSMIT,
		"the link broke during access control (status %04X); lay the card flat and still, and try again",
		sw);
}

bool
idl_uses_pace_cam(const struct idl_login *login)
{
	return login->dossier.access == IDL_ACCESS_PACE &&
		login->pace.suite.mapping == IDL_MAPPING_CHIP_AUTHENTICATION;
}

int
idl_authenticate(struct idl_licence *licence, void *unused)
{
	struct idl_login *login = &licence->login;
	enum idl_access access = login->dossier.access;
	int r;

	(void)unused;
	r = insist(licence,
		access == IDL_ACCESS_PACE          ? run_pace
			: access == IDL_ACCESS_BAP ? run_bap
						   : idl_select_application);
	if (r == IDL_ERR_REJECTED || r == IDL_ERR_REFUSED)
		r = weigh_refusal(licence, r);
	login->accepted |= r == IDL_OK;
	login->session_on_chip |= idl_sm_active(&licence->channel.sm);
	if (r == IDL_OK && idl_uses_pace_cam(login))
		r = idl_fetch_card_security(licence);
	if (r == IDL_OK && access == IDL_ACCESS_PACE)
		r = idl_select_application(licence);
	login->connected = r == IDL_OK;
	return r;
}

int
idl_open_with(struct idl_licence *licence, enum idl_access access, const char *suite)
{
	struct idl_dossier *dossier = &licence->login.dossier;

	dossier->access = access;
	snprintf(dossier->suite, sizeof(dossier->suite), "%s", suite);
	snprintf(licence->last_suite, sizeof(licence->last_suite), "%s", suite);
	return idl_retry(licence, idl_authenticate, NULL);
}

struct idl_pace_needs
idl_pace_needs_of(const struct idl_licence *licence)
{
	size_t room = IDL_MIN(
		idl_channel_short_command(&licence->channel), idl_channel_short_answer(&licence->channel));

	return (struct idl_pace_needs){.room = licence->quirks.reader_extended ? IDL_EXTENDED_DATA : room};
}

/* IDL_ERR_UNSUPPORTED, with the cause, wherever PACE cannot be run and BAP may be tried. */
static int
open_with_pace(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;
	struct idl_security_infos infos;
	struct idl_pace_choices choices;
	int r;

	idl_security_infos_parse(idl_buf_span(&licence->card_access), &infos);
	if ((r = idl_pace_choose(&licence->crypto, &infos, idl_pace_needs_of(licence), &choices)) != IDL_OK)
		return r;
	r = idl_fail(&licence->why, IDL_ERR_UNSUPPORTED, "PACE cannot be run: %s",
		choices.obstacle != NULL ? choices.obstacle : "EF.CardAccess has no entry for it");
	if (choices.count > 0 && login->input.string.len == 0)
		return IDL_ERR_LOCKED;
	for (size_t i = 0; i < choices.count; i++) {
		struct idl_suite_name name = idl_pace_name(&choices.best[i]);

		login->pace = choices.best[i];
		if ((r = idl_open_with(licence, IDL_ACCESS_PACE, name.text)) != IDL_ERR_REFUSED ||
			login->accepted)
			return r == IDL_ERR_UNSUPPORTED
				? idl_fail(&licence->why, IDL_ERR_REFUSED, "%s", licence->why.text)
				: r;
		r = idl_fail(&licence->why, IDL_ERR_UNSUPPORTED, "%s", licence->why.text);
		idl_disconnect(licence);
	}
	return r;
}

/* Reading EF.SOD in the clear shows whether the chip has any access control. */
static int
try_reading_openly(struct idl_licence *licence, void *unused)
{
	struct idl_transfer transfer;
	int r = insist(licence, idl_select_application);

	(void)unused;
	idl_transfer_init(&transfer, &idl_files[IDL_EF_SOD], false);
	transfer.read.fixed_len = 1;
	if (r == IDL_OK)
		r = idl_run_transfer(licence, &transfer);
	idl_transfer_free(&transfer);
	return r;
}

static int
open_without_pace(struct idl_licence *licence)
{
	const struct idl_input *input = &licence->login.input;
	char suite[32];
	int r;

	r = idl_retry(licence, try_reading_openly, NULL);
	/* A chip may stand open only because a session was never ended. */
	if (r == IDL_OK && input->string.len > 0 && (r = idl_reset_card(licence)) == IDL_OK)
		r = idl_retry(licence, try_reading_openly, NULL);
	/* A locked chip may say "not found" too; so does an open one that a reset took out of the
	 * application. */
	if (r == IDL_ERR_NOT_FOUND) {
		idl_disconnect(licence);
		r = idl_retry(licence, try_reading_openly, NULL);
	}
	if (r == IDL_OK)
		return idl_open_with(licence, IDL_ACCESS_NONE, "");
	if (idl_error_is_external(r))
		return r;
	if (input->string.len == 0)
		return IDL_ERR_LOCKED;
	if (input->can)
		return idl_fail(&licence->why, IDL_ERR_REJECTED,
			"a CAN works only with PACE; give the MRZ or the input string");
	snprintf(suite, sizeof(suite), "BAP-%d %s", (int)input->bap, idl_cipher_name(input->bap));
	return idl_open_with(licence, IDL_ACCESS_BAP, suite);
}

int
idl_open_chip(struct idl_licence *licence)
{
	struct idl_why pace;
	bool changed = false;
	int r;

	if (licence->card_access.len == 0 || licence->login.input.seed)
		return open_without_pace(licence);
	if ((r = open_with_pace(licence)) == IDL_ERR_UNSUPPORTED) {
		pace = licence->why;
		if ((r = idl_reread_card_access(licence, &changed)) != IDL_OK)
			return r;
		licence->why = pace;
		r = changed ? open_with_pace(licence) : IDL_ERR_UNSUPPORTED;
	}
	if (r != IDL_ERR_UNSUPPORTED)
		return r;
	pace = licence->why;
	if ((r = open_without_pace(licence)) != IDL_OK)
		return idl_fail(&licence->why, r, "%s; %s", idl_explain(&licence->why, r), pace.text);
	idl_findings_add(&licence->login.dossier.noted, "pace_not_run", "%s", pace.text);
	return IDL_OK;
}
