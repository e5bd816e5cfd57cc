/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From a locked licence to one whose groups can be read, and back. */

#include <string.h>

#include "licence/connect.h"
#include "licence/fetch.h"
#include "licence/open.h"
#include "licence/pace_cam.h"
#include "licence/select.h"
#include "verdict/crosscheck.h"

#define MAX_STARTS 3
#define MAX_CLOSING_COMMANDS 32 /* commands */

static int
begin(struct idl_licence *licence, const struct idl_input *input)
{
	struct idl_login *login = &licence->login;
	const struct idl_profile *profile;
	int r;

	idl_dossier_init(&login->dossier, &licence->crypto, true);
	if (input != NULL && (r = idl_input_copy(&login->input, input)) != IDL_OK)
		return r;
	if (licence->settings->bap_configuration != 0)
		login->input.bap = licence->settings->bap_configuration;
	if ((profile = idl_profiles_select(licence->profiles, idl_span_text(login->input.country),
		     idl_licence_aid(licence))) != NULL)
		idl_lengths_limit_reads(&licence->habits.lengths, profile->max_read);
	return idl_crypto_open(&licence->crypto);
}

/*
 * The caller's objects describe one licence. Another must be detected anew, even if no reader saw the change.
 */
static int
check_identity(struct idl_licence *licence)
{
	const struct idl_dossier_file *sod = &licence->login.dossier.files[IDL_EF_SOD];
	uint8_t identity[IDL_MAX_DIGEST] = {0};
	int r;

	if ((r = idl_digest(&licence->crypto, IDL_SHA256, idl_buf_span(&sod->bytes), IDL_EMPTY, identity)) !=
		IDL_OK)
		return r;
	if (licence->has_identity && memcmp(identity, licence->identity, sizeof(identity)) != 0) {
		idl_licence_removed(licence);
		return idl_fail(
			&licence->why, IDL_ERR_REMOVED, "another licence has taken the place of the first");
	}
	memcpy(licence->identity, identity, sizeof(identity));
	licence->has_identity = sod->state == IDL_VERIFIED;
	return IDL_OK;
}

static int
read_security_files(struct idl_licence *licence)
{
	struct idl_dossier *dossier = &licence->login.dossier;
	struct idl_buf copy = {0};
	int r;

	if ((r = idl_fetch(licence, IDL_EF_SOD)) != IDL_OK || (r = idl_seek_signers(licence)) != IDL_OK ||
		(r = check_identity(licence)) != IDL_OK || (r = idl_fetch(licence, IDL_DG14)) != IDL_OK)
		return r;
	/*
	 * EAP has its roots in EF.COM. The name by which Terminal Authentication knows the chip may be in
	 * DG1.
	 */
	if (dossier->infos.eap && (r = idl_fetch(licence, IDL_EF_COM)) != IDL_OK)
		return r;
	if ((dossier->infos.eap || licence->settings->terminal_key.len > 0) &&
		(r = idl_fetch(licence, IDL_DG1)) != IDL_OK)
		return r;
	if (licence->card_access.bytes.len == 0)
		idl_dossier_lack(
			dossier, IDL_EF_CARD_ACCESS, IDL_ERR_NOT_FOUND, "the chip has no EF.CardAccess");
	else if ((r = idl_buf_set(&copy, idl_buf_span(&licence->card_access.bytes))) == IDL_OK)
		r = idl_dossier_add(dossier, IDL_EF_CARD_ACCESS, &copy);
	return r != IDL_OK ? r : idl_check_card_access(dossier);
}

struct second_look {
	struct idl_link_test link_test;
	unsigned int out_of_reach; /* the looks after which the chip may still have been in the application */
	bool changed;
};

static void
doubt_card_access(struct idl_dossier *dossier, const char *reason)
{
	idl_check_set(&dossier->checks[IDL_CHECK_CARD_ACCESS], IDL_SKIPPED, "%s", reason);
	idl_dossier_lack(dossier, IDL_EF_CARD_ACCESS, IDL_ERR_TRANSMIT, reason);
}

static int
look_again(struct idl_licence *licence, struct second_look *look, bool *reached)
{
	int r;

	*reached = true;
	if (look->link_test.test_due &&
		((r = idl_connect(licence)) != IDL_OK ||
			(r = idl_link_test_run(licence, &look->link_test)) != IDL_OK))
		return r;
	if ((r = idl_card_access_reread(licence, &look->changed)) != IDL_OK ||
		licence->card_access.bytes.len > 0)
		return r;
	return idl_card_access_was_in_reach(licence, reached);
}

/*
 * EF.CardAccess comes in the clear, so it counts against a chip only if noise cannot explain why it is wrong
 * or absent.
 */
static int
confirm_card_access(struct idl_licence *licence, void *arg)
{
	enum idl_link_test_result result = IDL_UNDECIDED;
	struct second_look *look = arg;
	bool reached;
	int r;

	while (result == IDL_UNDECIDED && look->out_of_reach < IDL_MAX_OPTIONAL_FAILURES) {
		if ((r = look_again(licence, look, &reached)) != IDL_OK || look->changed)
			return r;
		if (reached)
			result = idl_link_test_count_miss(licence, &look->link_test);
		else
			look->out_of_reach++;
	}
	if (result == IDL_UNDECIDED)
		doubt_card_access(&licence->login.dossier,
			"DG14 offers PACE, but the chip's master file with EF.CardAccess could not be reached");
	else if (result == IDL_LINK_TOO_BAD)
		doubt_card_access(&licence->login.dossier,
			"EF.CardAccess differs from DG14, but the link is too bad to rely on that");
	return IDL_OK;
}

/* In the first session the next file's answer confirms the new keys, which saves a command. */
static int
authenticate_both(struct idl_licence *licence, void *first_try)
{
	struct idl_login *login = &licence->login;
	bool *first = first_try;
	int r;

	if (!login->chip.due)
		return IDL_OK;
	if (!*first || !login->connected)
		return idl_connect(licence);
	*first = false;
	if ((r = idl_chip_auth_run(licence, login->terminal.due)) == IDL_OK)
		r = idl_terminal_auth_run(licence);
	return r;
}

/* Sets *again where the chip was opened by an EF.CardAccess that now reads otherwise. */
static int
log_in(struct idl_licence *licence, const struct idl_input *input, bool *again)
{
	struct idl_login *login = &licence->login;
	struct second_look look = {0};
	bool first = true;
	int r;

	if ((r = begin(licence, input)) != IDL_OK || (r = idl_open_chip(licence)) != IDL_OK ||
		(r = read_security_files(licence)) != IDL_OK)
		return r;
	if (login->dossier.checks[IDL_CHECK_CARD_ACCESS].result == IDL_FAILED &&
		((r = idl_retry(licence, confirm_card_access, &look)) != IDL_OK || (*again = look.changed)))
		return r;
	if ((r = idl_chip_auth_choose_key(licence)) != IDL_OK || (r = idl_pace_cam_run(licence)) != IDL_OK)
		return r;
	idl_chip_auth_plan(licence);
	idl_terminal_auth_plan(licence);
	return idl_retry(licence, authenticate_both, &first);
}

int
idl_licence_login(struct idl_licence *licence, const struct idl_input *input)
{
	struct idl_login *login = &licence->login;
	bool again = true;
	int r = IDL_OK;

	if (licence->gone)
		return IDL_ERR_REMOVED;
	if (login->complete && (input == NULL || idl_input_equal(input, &login->input)))
		return IDL_OK;
	/* The first input is part of the listing. Each further one is the user's own doing. */
	if (input != NULL && licence->input_tried)
		licence->listing_budget = IDL_MAX_LISTING_COMMANDS;
	licence->input_tried |= input != NULL;
	for (int starts = 0; r == IDL_OK && again; starts++) {
		again = false;
		if (login->dossier.live)
			idl_licence_logout(licence);
		idl_start_listing(licence);
		r = starts < MAX_STARTS ? log_in(licence, input, &again)
					: idl_fail(&licence->why, IDL_ERR_TRANSMIT,
						  "EF.CardAccess reads differently each time");
	}
	if (r == IDL_ERR_LOCKED)
		idl_require_login(licence);
	login->complete = r == IDL_OK;
	if (r == IDL_OK) {
		idl_log(licence, "the licence is open%s%s", login->dossier.suite[0] != '\0' ? ": " : "",
			login->dossier.suite);
	} else {
		struct idl_why cause = licence->why;

		if (r == IDL_ERR_REJECTED && input != NULL && input->hint[0] != '\0')
			idl_fail(&cause, r, "%s: %s", idl_explain(&cause, r), input->hint);

		idl_licence_logout(licence);
		licence->why = cause;
	}
	return r;
}

static bool
outlived(struct idl_licence *licence, const struct idl_sm *session)
{
	licence->channel.sm = *session;
	return !idl_sm_active(session) || licence->channel.last.sw == 0 ||
		idl_send_probe(licence) != IDL_ERR_UNPROTECTED;
}

/* A plain command ends the session on most chips, and not every reader's reset does. So that comes first. */
void
idl_licence_close_session(struct idl_licence *licence)
{
	struct idl_sm session = licence->channel.sm;

	if (licence->login.session_on_chip) {
		size_t budget = MAX_CLOSING_COMMANDS;

		idl_disconnect(licence);
		licence->channel.budget = &budget;
		idl_select_application_once(licence);
		if (idl_subject_of(&licence->channel.last) != IDL_ABOUT_SESSION &&
			outlived(licence, &session))
			idl_reset_card(licence);
		idl_disconnect(licence);
		idl_start_listing(licence);
	}
	licence->login.session_on_chip = false;
	idl_sm_stop(&session);
}

void
idl_licence_logout(struct idl_licence *licence)
{
	idl_licence_close_session(licence);
	if (licence->login.complete)
		licence->listing_budget = IDL_MAX_LISTING_COMMANDS;
	idl_forget_login(licence);
}
