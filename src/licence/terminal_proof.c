/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/terminal_proof.h"

#include "protocols/terminal_auth.h"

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

int
idl_plan_terminal_proof(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;
	const struct idl_security_infos *infos = &login->dossier.infos;
	struct idl_check *check = terminal_check(licence);
	int r;

	if (!infos->terminal_authentication)
		idl_check_set(check, IDL_SKIPPED, "%s",
			infos->eap ? "the licence uses the older EAP, which is not supported"
				   : "the licence does not use it");
	else if ((r = idl_load_credentials(licence)) == IDL_ERR_MEMORY)
		return r;
	else if (r == IDL_ERR_NOT_FOUND)
		idl_check_set(check, IDL_SKIPPED, "no terminal certificates and key are configured");
	else if (r != IDL_OK)
		idl_check_set(check, IDL_FAILED, "%s", idl_explain(&licence->why, r));
	else if (!login->chip.due)
		idl_check_set(check, IDL_SKIPPED, "it needs Chip Authentication first");
	else
		login->terminal.due = true;
	if (infos->cvca_fid != 0)
		seek_cvca_at(&login->terminal.cvca, infos->cvca_fid, infos->cvca_sfi);
	else
		seek_cvca_at(&login->terminal.cvca, idl_ef_cvca.fid, idl_ef_cvca.sfi);
	return IDL_OK;
}

bool
idl_may_hide_terminal_proof(const struct idl_licence *licence)
{
	const struct idl_login *login = &licence->login;

	return login->complete && login->chip.due && !login->dossier.infos.terminal_authentication &&
		!login->dossier.infos.eap;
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
		if (r == IDL_OK || idl_is_fault(r) || idl_is_mishap(r))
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
	struct idl_terminal_proof *proof = &licence->login.terminal;
	idl_date today = idl_settings_day(licence->settings);
	struct idl_trust_points points;
	int r;

	idl_trust_points_parse(idl_buf_span(&proof->cvca.bytes), &points);
	if ((r = idl_cv_chain_build(&licence->crypto, &licence->credentials, &points, today, &proof->chain,
		     &licence->why)) != IDL_OK)
		proof->chain.count = 0;
	return r;
}

static const char *
name_rights(unsigned int rights)
{
	static const char *const names[] = {"neither DG7 nor DG8", "DG7", "DG8", "DG7 and DG8"};

	return names[rights & (IDL_RIGHT_DG7 | IDL_RIGHT_DG8)];
}

/* A chip allows one attempt in a session, so each further one needs a new session. */
static bool
may_work_otherwise(struct idl_licence *licence, int error)
{
	struct idl_terminal_proof *proof = &licence->login.terminal;
	uint16_t sw = licence->channel.sw;

	licence->progress++;
	if (idl_is_fault(error) ? ++proof->faults >= MAX_FAULTS : ++proof->failures >= MAX_TRIES)
		return false;
	if ((error == IDL_ERR_SIGNATURE || sw == IDL_SW_AUTHENTICATION_FAILED) &&
		licence->login.dossier.access == IDL_ACCESS_PACE && !proof->static_binding)
		return proof->static_binding = true;
	if (error == IDL_ERR_REFUSED &&
		(sw == IDL_SW_AUTHENTICATION_FAILED || sw == IDL_SW_NO_REFERENCE ||
			!licence->quirks.reader_extended))
		return false;
	proof->attempt++;
	return error == IDL_ERR_REFUSED || idl_is_fault(error);
}

int
idl_run_terminal_proof(struct idl_licence *licence)
{
	struct idl_login *login = &licence->login;
	struct idl_terminal_proof *proof = &login->terminal;
	bool dynamic = login->dossier.access == IDL_ACCESS_PACE && !proof->static_binding;
	int r = IDL_OK;

	if (!proof->due)
		return IDL_OK;
	if (proof->chain.count == 0 && (r = idl_read_trust_points(licence)) != IDL_OK)
		return r;
	if (proof->chain.count > 0 || (r = build_chain(licence)) == IDL_OK) {
		licence->channel.chain = idl_quirks_chain(&licence->quirks, false, proof->attempt);
		r = idl_terminal_authenticate(&licence->channel, &licence->credentials, &proof->chain,
			idl_buf_span(dynamic ? &login->pace_result.chip_id : &login->input.string),
			idl_buf_span(&login->chip.terminal_id));
	}
	if (r == IDL_OK) {
		struct idl_cv_name holder = idl_cv_name(proof->chain.links[0].holder);

		proof->failures = proof->faults = 0;
		idl_check_set(terminal_check(licence), IDL_PASSED,
			"the chip accepts %s, whose chain grants %s", holder.text,
			name_rights(proof->chain.rights));
		return IDL_OK;
	}
	if (idl_is_mishap(r) && r != IDL_ERR_TRANSMIT)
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
	const struct idl_check *check = terminal_check(licence);
	const char *name = idl_files[group].name;

	if (idl_dossier_has_eap(&licence->login.dossier))
		idl_fail(&licence->why, IDL_ERR_LOCKED,
			"%s is locked by the older EAP, which is not supported", name);
	else if (check->result == IDL_PASSED)
		idl_fail(&licence->why, IDL_ERR_LOCKED,
			"%s is locked: the terminal's certificates do not grant the right to it", name);
	else if (licence->login.dossier.infos.terminal_authentication ||
		licence->login.dossier.has_trust_points)
		idl_fail(&licence->why, IDL_ERR_LOCKED, "%s is locked without Terminal Authentication: %s",
			name, check->reason);
	else
		idl_fail(&licence->why, IDL_ERR_LOCKED,
			"%s is locked, and the licence names no way to open it", name);
}
