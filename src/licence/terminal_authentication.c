/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/terminal_authentication.h"

#include "lds/dg1.h"
#include "lds/eap.h"
#include "protocols/eap.h"
#include "protocols/terminal_auth.h"

#define NO_CREDENTIALS "no terminal certificates and key are configured"
#define MAX_TRIES 4
#define MAX_FAULTS 16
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
	idl_transfer_init(transfer, &(struct idl_file_info){idl_ef_cvca.name, fid, sfi, 0}, false);
	transfer->read.fixed_len = IDL_CVCA_FILE_LEN;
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
	idl_check_set(terminal_check(licence), IDL_SKIPPED, "%s",
		!is_announced(login)  ? "the licence does not use it"
			: !configured ? NO_CREDENTIALS
				      : "it needs Chip Authentication first");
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
	if (info.roots.count == 0 ||
		(proof->cvca.read.sfi_refused && !licence->quirks.no_sfi_in_application &&
			login->dossier.infos.cvca_sfi != 0))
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
	struct idl_buf groups = {0};

	idl_add_group_names(&groups, granted);
	idl_check_set(terminal_check(licence), IDL_PASSED, "the chip accepts %s, whose chain grants %s",
		holder.text,
		!chain->links[0].eap   ? names[chain->rights]
			: granted != 0 ? idl_buf_text(&groups)
				       : "no group");
	idl_buf_free(&groups);
}

static int
authenticate(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;
	const struct idl_terminal_auth_state *proof = &login->terminal;
	struct idl_span chip_id = idl_buf_span(&login->input.string), dg1;

	if (!login->chip.choice.eap) {
		if (login->dossier.access == IDL_ACCESS_PACE && !proof->static_binding)
			chip_id = idl_buf_span(&login->pace_result.chip_id);
		licence->channel.chain = idl_quirks_chain(&licence->quirks, false, proof->attempt);
		return idl_terminal_authenticate(&licence->channel, &licence->credentials, &proof->chain,
			chip_id, idl_buf_span(&login->chip.terminal_id));
	}
	if (!proof->static_binding && idl_dossier_content(&login->dossier, IDL_DG1, &dg1))
		idl_dg1_element(dg1, IDL_LICENCE_NUMBER, &chip_id);
	licence->channel.chain = true;
	return idl_eap_authenticate_terminal(
		&licence->channel, &licence->credentials, &proof->chain, chip_id);
}

/* A chip allows one attempt in a session, so each further one needs a new session. */
static bool
may_work_otherwise(struct idl_licence *licence, int error)
{
	struct idl_terminal_auth_state *proof = &licence->login.terminal;
	uint16_t sw = licence->channel.sw;

	licence->progress++;
	if (idl_error_is_retryable(error) ? ++proof->faults >= MAX_FAULTS : ++proof->failures >= MAX_TRIES)
		return false;
	if ((error == IDL_ERR_SIGNATURE || sw == IDL_SW_AUTHENTICATION_FAILED) &&
		(licence->login.dossier.access == IDL_ACCESS_PACE || licence->login.chip.choice.eap) &&
		!proof->static_binding)
		return proof->static_binding = true;
	if (error == IDL_ERR_REFUSED &&
		(sw == IDL_SW_AUTHENTICATION_FAILED || sw == IDL_SW_NO_REFERENCE ||
			!licence->quirks.reader_extended))
		return false;
	proof->attempt++;
	return error == IDL_ERR_REFUSED || idl_error_is_retryable(error);
}

int
idl_terminal_auth_run(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;
	struct idl_terminal_auth_state *proof = &login->terminal;
	int r = IDL_OK;

	if (!proof->due)
		return IDL_OK;
	if (proof->chain.count == 0 && (r = idl_read_trust_points(licence)) != IDL_OK)
		return r;
	if (!is_announced(login) && !login->dossier.has_trust_points) {
		proof->due = false;
		return IDL_OK;
	}
	if ((proof->chain.count > 0 || (r = build_chain(licence)) == IDL_OK) &&
		(r = authenticate(licence)) == IDL_OK) {
		proof->failures = proof->faults = 0;
		note_success(licence);
		return IDL_OK;
	}
	if (idl_error_is_external(r) && r != IDL_ERR_TRANSMIT)
		return r;
	if (r != IDL_ERR_CREDENTIALS && may_work_otherwise(licence, r))
		return idl_fail(&licence->why, IDL_ERR_AGAIN, "Terminal Authentication: %s",
			idl_explain(&licence->why, r));
	proof->due = false;
	idl_check_set(terminal_check(licence), IDL_FAILED, "%s", idl_explain(&licence->why, r));
	idl_log(licence, "Terminal Authentication failed: %s", terminal_check(licence)->reason);
	return idl_sm_active(&licence->channel.sm) ? IDL_OK : IDL_ERR_AGAIN;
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
