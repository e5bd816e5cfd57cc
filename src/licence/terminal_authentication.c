/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/terminal_authentication.h"

#include "lds/dg1.h"
#include "lds/eap.h"
#include "licence/session.h"
#include "protocols/eap.h"
#include "protocols/terminal_auth.h"

#define NO_CREDENTIALS "no terminal certificates and key are configured"
/* The two dates, each with its check digit, that end the input string of a three-line MRZ. */
#define DATES_IN_INPUT 14
/* Where a test card keeps EF.CVCA when it is not at the default. */
#define OTHER_CVCA_FID 0x001c

static struct idl_check *
terminal_check(struct idl_licence *licence)
{
	return &licence->login.dossier.checks[IDL_CHECK_TERMINAL];
}

int
idl_load_credentials(struct idl_licence *licence)
{
	const struct idl_settings *settings = licence->settings;
	struct idl_why *trouble = &licence->credentials_trouble, why = {0};
	int r;

	if (settings->terminal_certificates.count == 0 && settings->terminal_key.len == 0)
		return IDL_ERR_NOT_FOUND;
	if (trouble->error == IDL_OK && licence->credentials.file_key == NULL &&
		licence->credentials.token_key == NULL) {
		r = idl_credentials_load(&licence->crypto, &settings->terminal_certificates,
			idl_buf_text(&settings->terminal_key), &licence->credentials, &why);
		if (r == IDL_OK || r == IDL_ERR_MEMORY)
			return r;
		idl_fail(trouble, r == IDL_ERR_CREDENTIALS ? r : IDL_ERR_FILE, "%s", idl_explain(&why, r));
	}
	if (trouble->error != IDL_OK)
		licence->why = *trouble;
	return trouble->error;
}

static void
seek_cvca_at(struct idl_transfer *transfer, uint16_t fid, uint8_t sfi)
{
	idl_transfer_free(transfer);
	idl_transfer_init(
		transfer, &(struct idl_file_info){idl_ef_cvca.name, fid, sfi, 0}, false, IDL_NEED_OPTIONAL);
	idl_transfer_fix_size(transfer, IDL_CVCA_FILE_LEN);
}

static bool
is_announced(const struct idl_login *login)
{
	return login->dossier.infos.terminal_authentication || login->dossier.infos.eap;
}

/* DG14 need not announce it, so with credentials EF.CVCA has the last word. */
void
idl_terminal_auth_plan(struct idl_licence *licence)
{
	const struct idl_settings *settings = licence->settings;
	struct idl_login *login = &licence->login;
	const struct idl_security_infos *infos = &login->dossier.infos;
	bool configured = settings->terminal_certificates.count > 0 || settings->terminal_key.len > 0;

	login->terminal.due = configured && login->chip.due;
	if (!is_announced(login))
		idl_check_set(terminal_check(licence), IDL_SKIPPED, "the licence does not use it");
	else if (!configured)
		idl_check_set(terminal_check(licence), IDL_SKIPPED, NO_CREDENTIALS);
	else
		idl_check_set(terminal_check(licence), IDL_SKIPPED, "it needs Chip Authentication first");
	if (infos->cvca_fid != 0)
		seek_cvca_at(&login->terminal.cvca, infos->cvca_fid, infos->cvca_sfi);
	else if (!login->chip.choice.eap)
		seek_cvca_at(&login->terminal.cvca, idl_ef_cvca.fid, idl_ef_cvca.sfi);
}

bool
idl_terminal_auth_may_be_unannounced(const struct idl_licence *licence)
{
	const struct idl_login *login = &licence->login;

	return login->complete && login->chip.due && !is_announced(login) && !login->dossier.has_trust_points;
}

/* Leaves the transfer empty if the chip has no such file. */
int
idl_read_trust_points(struct idl_licence *licence)
{
	struct idl_transfer *cvca = &licence->login.terminal.cvca;

	while (cvca->file.fid != 0) {
		int r = idl_run_transfer(licence, cvca);
		struct idl_trust_points points;

		idl_trust_points_parse(idl_buf_span(&cvca->bytes), &points);
		licence->login.dossier.has_trust_points = points.count > 0;
		if (points.count > 0 && !licence->login.terminal.due)
			idl_check_set(terminal_check(licence), IDL_SKIPPED, NO_CREDENTIALS);
		if (r == IDL_OK || idl_error_is_retryable(r) || idl_error_is_external(r))
			return r;
		seek_cvca_at(cvca, cvca->file.fid == idl_ef_cvca.fid ? OTHER_CVCA_FID : 0, 0);
		if (!idl_sm_active(&licence->channel.sm))
			return IDL_ERR_AGAIN;
	}
	return IDL_OK;
}

/* Whether the chip reads other files by short EF identifier, but not EF.CVCA by the one in DG14. */
static bool
is_elsewhere_than_announced(const struct idl_licence *licence)
{
	const struct idl_form *usual = idl_known_form(&licence->habits.forms, IDL_SELECT_EF);

	return licence->login.dossier.infos.cvca_sfi != 0 && (usual->traits & IDL_FORM_SFI) != 0 &&
		!licence->login.terminal.cvca.found_by_sfi;
}

static int
build_chain(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;
	struct idl_terminal_auth_state *proof = &login->terminal;
	struct idl_eap_info info;
	int r;

	if (login->chip.choice.eap)
		idl_com_eap(idl_buf_span(&login->dossier.files[IDL_EF_COM].bytes), &info);
	else
		idl_trust_points_parse(idl_buf_span(&proof->cvca.bytes), &info.roots);
	if (info.roots.count == 0 || is_elsewhere_than_announced(licence))
		idl_findings_add(&login->dossier.noted, "trust_points",
			"the chip does not say which CVCA it trusts, or not where DG14 has it");
	if ((r = idl_load_credentials(licence)) != IDL_OK)
		return r == IDL_ERR_MEMORY
			? r
			: idl_fail(&licence->why, IDL_ERR_CREDENTIALS, "%s", idl_explain(&licence->why, r));
	if ((r = idl_cv_chain_build(&licence->crypto, &licence->credentials, &info.roots,
		     idl_settings_day(licence->settings), &proof->chain, &licence->why)) != IDL_OK)
		proof->chain.count = 0;
	return r;
}

static void
note_success(struct idl_licence *licence)
{
	static const char *const names[] = {"neither DG7 nor DG8", "DG7", "DG8", "DG7 and DG8"};
	const struct idl_cv_chain *chain = &licence->login.terminal.chain;
	unsigned int granted = idl_cv_chain_groups(chain) & licence->login.dossier.sod.groups;
	struct idl_cv_name holder = idl_cv_name(chain->links[0].holder);
	const char *rights = "no group";
	struct idl_buf groups = {0};

	idl_add_group_names(&groups, granted);
	if (!chain->links[0].eap)
		rights = names[chain->rights];
	else if (granted != 0)
		rights = idl_buf_text(&groups);
	idl_check_set(terminal_check(licence), IDL_PASSED, "the chip accepts %s, whose chain grants %s",
		holder.text, rights);
	idl_buf_free(&groups);
}

/* Leaves the buffer empty where the licence has nothing of that kind. */
static void
make_id_picc(const struct idl_login *login, enum idl_id_picc kind, struct idl_buf *id)
{
	struct idl_span input = idl_buf_span(&login->input.string), dg1, number = IDL_EMPTY;

	if (idl_dossier_content(&login->dossier, IDL_DG1, &dg1) &&
		!idl_dg1_element(dg1, IDL_LICENCE_NUMBER, &number))
		number = IDL_EMPTY;
	switch (kind) {
	case IDL_ID_EPHEMERAL_KEY:
		if (login->dossier.access == IDL_ACCESS_PACE && !login->chip.choice.eap)
			idl_buf_add_buf(id, &login->access.pace_result.chip_id);
		break;
	case IDL_ID_INPUT_STRING:
		idl_buf_add(id, input);
		break;
	case IDL_ID_NUMBER_AND_CHECK_DIGIT:
		idl_buf_add(id, number);
		if (number.len > 0)
			idl_buf_add_uint(id, idl_check_digit(number), 1);
		break;
	case IDL_ID_NUMBER_FIELD:
		if (idl_is_passport_style(input))
			idl_buf_add(id, idl_span_first(input, input.len - DATES_IN_INPUT));
		break;
	case IDL_ID_NUMBER:
		idl_buf_add(id, number);
		break;
	}
}

/* The kinds of ID_PICC that this licence has, without those that come to the same bytes as an earlier one. */
static int
find_id_piccs(const struct idl_login *login, unsigned int *usable)
{
	struct idl_list seen = {0};
	int r = IDL_OK;

	*usable = 0;
	for (enum idl_id_picc kind = 0; kind < idl_requests[IDL_ID_PICC].count && r == IDL_OK; kind++) {
		struct idl_buf id = {0};

		make_id_picc(login, kind, &id);
		if ((r = idl_buf_status(&id)) == IDL_OK && id.len > 0 &&
			idl_list_find(&seen, idl_buf_span(&id)) == seen.count) {
			*usable |= IDL_FORM_BIT(kind);
			r = idl_list_add(&seen, idl_buf_span(&id));
		}
		idl_buf_free(&id);
	}
	idl_list_free(&seen);
	if (*usable == 0)
		*usable = IDL_FORM_BIT(IDL_ID_INPUT_STRING);
	return r;
}

static int
start_searches(struct idl_licence *licence)
{
	struct idl_terminal_auth_state *terminal = &licence->login.terminal;
	const struct idl_lengths *lengths = &licence->habits.lengths;
	unsigned int extended = idl_forms_with(IDL_LONG_COMMAND, IDL_FORM_EXTENDED);
	unsigned int usable = idl_all_forms(IDL_LONG_COMMAND);
	bool eap = licence->login.chip.choice.eap;
	int r;

	if (!lengths->reader_extended)
		usable &= ~extended;
	if (terminal->long_command.usable == 0)
		idl_search_start(&terminal->long_command, &licence->habits.forms, IDL_LONG_COMMAND, usable,
			!eap && lengths->max_command > IDL_SHORT_DATA ? extended : 0, IDL_EFFORT_NORMAL);
	if (terminal->id_picc.usable != 0)
		return IDL_OK;
	if ((r = find_id_piccs(&licence->login, &usable)) == IDL_OK)
		idl_search_start(&terminal->id_picc, &licence->habits.forms, IDL_ID_PICC, usable,
			eap ? IDL_FORM_BIT(IDL_ID_NUMBER) : 0, IDL_EFFORT_NORMAL);
	return r;
}

static int
authenticate(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;
	struct idl_terminal_auth_state *terminal = &login->terminal;
	const struct idl_exchange *too_slow = idl_too_slow(licence->resume, IDL_SLOW_TERMINAL_AUTHENTICATION);
	struct idl_channel *channel = &licence->channel;
	struct idl_buf id = {0};
	int r;

	if (too_slow != NULL)
		return idl_fail(
			&licence->why, IDL_ERR_UNSUPPORTED, "%s", idl_explain_slowness(too_slow).text);
	if ((r = start_searches(licence)) != IDL_OK)
		return r;
	channel->chain = (idl_search_form(&terminal->long_command)->traits & IDL_FORM_EXTENDED) == 0;
	make_id_picc(login, (enum idl_id_picc)terminal->id_picc.index, &id);
	if ((r = idl_buf_status(&id)) == IDL_OK && login->chip.choice.eap)
		r = idl_eap_authenticate_terminal(
			channel, &licence->credentials, &terminal->chain, idl_buf_span(&id));
	else if (r == IDL_OK)
		r = idl_terminal_authenticate(channel, &licence->credentials, &terminal->chain,
			idl_buf_span(&id), idl_buf_span(&login->chip.terminal_id));
	idl_buf_free(&id);
	return r;
}

/*
 * Without trust points, the chip shows where its trust starts by the first certificate that it takes. It may
 * also have taken a link certificate whose answer was lost.
 */
static bool
start_at_another_link(struct idl_terminal_auth_state *terminal)
{
	struct idl_cv_chain *chain = &terminal->chain;

	terminal->denied_links |= 1U << chain->first;
	for (size_t link = 1; link < chain->count; link++) {
		if ((terminal->denied_links & 1U << link) == 0) {
			chain->first = link;
			return true;
		}
	}
	terminal->denied_links = 0;
	return false;
}

/* A chip allows one attempt in a session, so each further one needs a new session. */
static bool
may_work_otherwise(struct idl_licence *licence, int error)
{
	struct idl_terminal_auth_state *terminal = &licence->login.terminal;
	const struct idl_exchange *last = &licence->channel.last;
	struct idl_search *search = &terminal->long_command;
	bool denied = idl_classify(last, (struct idl_history){0}) == IDL_ANSWER_DENIAL;
	int r;

	if (!idl_error_may_be_mended(&licence->channel, error))
		return false;
	licence->progress++;
	if (denied && terminal->chain.accepted == 0 && !licence->login.chip.choice.eap &&
		start_at_another_link(terminal))
		return true;
	if (denied && last->ins == IDL_INS_EXTERNAL_AUTHENTICATE && (last->cla & IDL_CLA_CHAIN) == 0) {
		idl_fail(&licence->why, error, "the chip rejected the terminal's signature (status %04X)",
			last->sw);
		idl_search_succeed(&terminal->long_command, &licence->habits.forms);
		search = &terminal->id_picc;
	}
	if ((r = idl_search_fail(search, &licence->channel, error)) != IDL_OK)
		idl_fail(&licence->why, error, "%s", idl_explain(&licence->why, r));
	return r != IDL_ERR_REFUSED;
}

int
idl_terminal_auth_run(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;
	struct idl_terminal_auth_state *terminal = &login->terminal;
	int r = IDL_OK;

	if (!terminal->due)
		return IDL_OK;
	if (terminal->chain.count == 0 && (r = idl_read_trust_points(licence)) != IDL_OK)
		return r;
	if (!is_announced(login) && !login->dossier.has_trust_points) {
		terminal->due = false;
		return IDL_OK;
	}
	if (terminal->chain.count == 0)
		r = build_chain(licence);
	if (r == IDL_OK && (r = authenticate(licence)) == IDL_OK) {
		idl_search_succeed(&terminal->long_command, &licence->habits.forms);
		idl_search_succeed(&terminal->id_picc, &licence->habits.forms);
		note_success(licence);
		return IDL_OK;
	}
	if (idl_channel_is_spent(&licence->channel) ||
		(idl_error_is_external(r) && !idl_error_is_retryable(r)))
		return r;
	if (terminal->chain.count > 0 && may_work_otherwise(licence, r))
		return idl_fail(&licence->why, IDL_ERR_AGAIN, "Terminal Authentication: %s",
			idl_explain(&licence->why, r));
	terminal->due = false;
	idl_check_set(terminal_check(licence), IDL_FAILED, "%s", idl_explain(&licence->why, r));
	idl_log(licence, "Terminal Authentication failed: %s", terminal_check(licence)->reason);
	return idl_sm_active(&licence->channel.sm) ? IDL_OK : IDL_ERR_AGAIN;
}

unsigned int
idl_groups_without_right(const struct idl_licence *licence)
{
	const struct idl_login *login = &licence->login;
	unsigned int groups = IDL_BIT(IDL_DG7) | IDL_BIT(IDL_DG8);

	if (login->dossier.checks[IDL_CHECK_TERMINAL].result == IDL_PASSED)
		groups &= ~idl_cv_chain_groups(&login->terminal.chain);
	return groups;
}

void
idl_explain_lock(struct idl_licence *licence, enum idl_file group)
{
	const struct idl_login *login = &licence->login;
	const struct idl_check *check = terminal_check(licence);
	const char *name = idl_files[group].name;

	if (check->result == IDL_PASSED)
		idl_fail(&licence->why, IDL_ERR_LOCKED, "%s is locked: %s", name,
			(idl_cv_chain_groups(&login->terminal.chain) & IDL_BIT(group)) == 0
				? "the terminal's certificates do not grant the right to it"
				: "the chip refuses it although the terminal's certificates allow it");
	else if (is_announced(login) || login->dossier.has_trust_points)
		idl_fail(&licence->why, IDL_ERR_LOCKED, "%s is locked without Terminal Authentication%s: %s",
			name, login->dossier.infos.eap ? " (EAP)" : "", check->reason);
	else
		idl_fail(&licence->why, IDL_ERR_LOCKED,
			"%s is locked, and no signed data names a way to open it", name);
}
