/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/inspect.h"

#include "licence/fetch.h"
#include "licence/proofs.h"
#include "verdict/crosscheck.h"
#include "verdict/report.h"
#include "verdict/verdict.h"

int
idl_licence_prepare(struct idl_licence *licence)
{
	int r;

	if ((r = idl_crypto_open(&licence->crypto)) != IDL_OK || (r = idl_load_trust(licence)) != IDL_OK)
		return r;
	r = idl_load_credentials(licence);
	return r == IDL_ERR_NOT_FOUND || r == IDL_ERR_CREDENTIALS ? IDL_OK : r;
}

static int
fetch_all(struct idl_licence *licence, unsigned int files)
{
	int r = IDL_OK;

	for (enum idl_file file = IDL_EF_COM; file <= IDL_DG14 && r == IDL_OK; file++)
		if ((files & IDL_BIT(file)) != 0)
			r = idl_fetch(licence, file);
	return r;
}

int
idl_licence_inspect(struct idl_licence *licence, unsigned int files)
{
	struct idl_dossier *dossier = &licence->login.dossier;
	unsigned int first;
	int r;

	if ((r = idl_require_login(licence)) != IDL_OK || (r = idl_load_trust(licence)) != IDL_OK)
		return r;
	idl_start_reading(licence);
	dossier->asked = files;
	licence->login.judged_at = 0;
	/* On some chips a denial ends the session, so the groups that are likely to be locked come last. */
	first = (files & ~idl_groups_without_right(licence)) | IDL_BIT(IDL_DG1) | IDL_BIT(IDL_DG12);
	if ((r = fetch_all(licence, first)) != IDL_OK ||
		(r = fetch_all(licence, idl_non_match_needs(dossier))) != IDL_OK ||
		(r = idl_prove_chip(licence)) != IDL_OK || (r = fetch_all(licence, files)) != IDL_OK)
		return r;
	idl_check_non_match(dossier, &licence->login.input);
	if ((r = idl_judge(dossier, &licence->trust, idl_period_of(licence->settings->date))) == IDL_OK)
		licence->login.judged_at = licence->channel.commands;
	return r;
}

static int
log_in_and_inspect(struct idl_licence *licence, const struct idl_input *input, unsigned int files)
{
	int r = idl_licence_login(licence, input);

	return r != IDL_OK ? r : idl_licence_inspect(licence, files);
}

int
idl_licence_examine(struct idl_licence *licence, const struct idl_input *input, unsigned int files,
	struct idl_resume *resume)
{
	int r;

	if (resume == NULL)
		return log_in_and_inspect(licence, input, files);
	idl_resume_adopt_habits(resume, &licence->habits);
	resume->restored = 0;
	resume->same_sod = false;
	licence->resume = resume;
	if ((r = log_in_and_inspect(licence, input, files)) == IDL_OK &&
		!idl_resume_is_confirmed(resume, &licence->login.dossier)) {
		idl_log(licence, "this may be another card, so it is read from the start");
		idl_licence_logout(licence);
		idl_resume_drop_files(resume);
		licence->has_identity = false;
		r = log_in_and_inspect(licence, input, files);
	}
	licence->resume = NULL;
	idl_resume_keep_habits(resume, &licence->habits);
	if (r == IDL_ERR_REMOVED || r == IDL_ERR_TRANSMIT)
		idl_drops_note(&resume->drops, &licence->channel, idl_resume_size(resume),
			&resume->habits.lengths, r);
	return r;
}

int
idl_require_authentic(struct idl_licence *licence)
{
	const struct idl_dossier *dossier = &licence->login.dossier;
	int r;

	if (!licence->settings->require_authentic)
		return IDL_OK;
	if (!licence->login.complete && !licence->gone)
		return idl_fail(
			&licence->why, IDL_ERR_LOCKED, "require_authentic is set, and the licence is locked");
	if (licence->login.complete && licence->login.judged_at == licence->channel.commands &&
		(~dossier->asked & IDL_ALL_GROUPS) == 0)
		r = IDL_OK;
	else
		r = idl_licence_inspect(licence, IDL_ALL_GROUPS);
	if (r != IDL_OK || dossier->verdict == IDL_VERDICT_AUTHENTIC)
		return r;
	return idl_fail(&licence->why, IDL_ERR_NOT_AUTHENTIC,
		"require_authentic is set, and the verdict is %s", idl_verdict_name(dossier->verdict));
}

static int
read_card_access(struct idl_licence *licence, struct idl_span *bytes)
{
	int r = licence->gone ? IDL_ERR_REMOVED : IDL_OK;

	idl_start_listing(licence);
	if (r == IDL_OK && !licence->login.complete)
		r = idl_card_access_seek(licence, IDL_DEPTH_FIRST_FORM);
	*bytes = idl_buf_span(&licence->card_access.bytes);
	return r == IDL_OK && bytes->len == 0 ? IDL_ERR_NOT_FOUND : r;
}

int
idl_licence_read(struct idl_licence *licence, enum idl_file file, struct idl_span *bytes)
{
	const struct idl_dossier *dossier = &licence->login.dossier;
	int r;

	if (file == IDL_EF_CARD_ACCESS)
		return read_card_access(licence, bytes);
	if ((r = idl_require_login(licence)) != IDL_OK)
		return r;
	if (idl_is_group(file) && dossier->checks[IDL_CHECK_SIGNATURE].result == IDL_FAILED)
		return idl_fail(
			&licence->why, IDL_ERR_FORGED, "%s", dossier->checks[IDL_CHECK_SIGNATURE].reason);
	if (idl_is_group(file) && dossier->sod.wrapper.cms == NULL)
		return idl_fail(
			&licence->why, IDL_ERR_MALFORMED, "%s", dossier->checks[IDL_CHECK_SIGNATURE].reason);
	if (idl_is_group(file) && !idl_dossier_lists(dossier, file))
		return idl_fail(
			&licence->why, IDL_ERR_NOT_FOUND, "EF.SOD does not list %s", idl_files[file].name);
	idl_start_reading(licence);
	if ((idl_is_group(file) && (r = idl_require_authentic(licence)) != IDL_OK) ||
		(r = idl_fetch(licence, file)) != IDL_OK)
		return r;
	return idl_dossier_get(dossier, file, bytes, &licence->why);
}
