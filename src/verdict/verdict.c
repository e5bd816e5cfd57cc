/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/verdict.h"

#include <stdio.h>

#include "lds/dg1.h"
#include "pki/chain.h"
#include "verdict/crosscheck.h"
#include "verdict/dossier_findings.h"
#include "verdict/obligations.h"

const char *
idl_verdict_name(enum idl_verdict verdict)
{
	switch (verdict) {
	case IDL_VERDICT_AUTHENTIC:
		return "authentic";
	case IDL_VERDICT_FAILED:
		return "failed";
	default:
		return "unverified";
	}
}

const char *
idl_chip_name(enum idl_chip chip)
{
	switch (chip) {
	case IDL_CHIP_GENUINE:
		return "genuine";
	case IDL_CHIP_FAILED:
		return "failed";
	default:
		return "unproven";
	}
}

static int
check_card_security_signer(
	struct idl_dossier *dossier, const struct idl_validation *validation, const struct idl_span *country)
{
	struct idl_check *check = &dossier->card_security_check;
	struct idl_signer_status status;
	int r = idl_check_signer(validation, &dossier->card_security, country, &status);

	if (status.revocation.result == IDL_FAILED)
		idl_check_set(check, IDL_FAILED, "EF.CardSecurity: %s", status.revocation.reason);
	else if (status.revocation.unsupported)
		idl_check_set_unsupported(check, "EF.CardSecurity: %s", status.revocation.reason);
	else if (status.chain.unsupported)
		idl_check_set_unsupported(check, "EF.CardSecurity: %s", status.chain.reason);
	else if (status.chain.result == IDL_PASSED)
		idl_check_set(check, IDL_PASSED, "EF.CardSecurity: %s", status.chain.reason);
	else
		idl_check_set(check, IDL_SKIPPED, "EF.CardSecurity: %s", status.chain.reason);
	return r;
}

/*
 * Returns NULL if there is no licence's DG1. Otherwise returns storage, which is empty if DG1 names no
 * country.
 */
static const struct idl_span *
find_country(const struct idl_dossier *dossier, struct idl_span *storage)
{
	struct idl_span dg1;

	if (!idl_dossier_content(dossier, IDL_DG1, &dg1) || !idl_dg1_is_licence(dg1))
		return NULL;
	if (!idl_dg1_element(dg1, IDL_ISSUING_COUNTRY, storage))
		*storage = IDL_EMPTY;
	return storage;
}

static int
check_signers(struct idl_dossier *dossier, const struct idl_validation *validation)
{
	struct idl_span storage;
	const struct idl_span *country = find_country(dossier, &storage);
	struct idl_signer_status status;
	int r = IDL_OK;

	idl_check_set(&status.chain, IDL_SKIPPED, "EF.SOD has no verified signer");
	status.revocation = status.chain;
	if (dossier->sod.wrapper.signer != NULL)
		r = idl_check_signer(validation, &dossier->sod.wrapper, country, &status);
	dossier->checks[IDL_CHECK_CHAIN] = status.chain;
	dossier->checks[IDL_CHECK_REVOCATION] = status.revocation;
	if (r != IDL_OK || dossier->card_security.signer == NULL)
		return r;
	return check_card_security_signer(dossier, validation, country);
}

static enum idl_chip
judge_chip(const struct idl_dossier *dossier)
{
	const struct idl_check *checks = dossier->checks;

	if (checks[IDL_CHECK_ACTIVE].result == IDL_FAILED || checks[IDL_CHECK_CHIP].result == IDL_FAILED ||
		dossier->record.chip_failed)
		return IDL_CHIP_FAILED;
	/* A proof counts only with a key that a trusted signer has signed. */
	if (checks[IDL_CHECK_CHAIN].result != IDL_PASSED ||
		checks[IDL_CHECK_REVOCATION].result == IDL_FAILED || checks[IDL_CHECK_REVOCATION].unsupported)
		return IDL_CHIP_UNPROVEN;
	return idl_chip_is_proven(dossier) ? IDL_CHIP_GENUINE : IDL_CHIP_UNPROVEN;
}

int
idl_judge(struct idl_dossier *dossier, const struct idl_trust *trust, struct idl_period at)
{
	struct idl_validation validation = {dossier->crypto, trust, at, &dossier->findings};
	struct idl_judgement worst = {
		.check = {.result = IDL_PASSED, .reason = "the data is what a trusted issuer signed"}};
	int r;

	/* These values remain if an error ends the judging early. */
	dossier->verdict = IDL_VERDICT_UNVERIFIED;
	dossier->chip = IDL_CHIP_UNPROVEN;
	dossier->cause = IDL_CAUSE_INCOMPLETE;
	dossier->reading = (struct idl_judgement){.check.result = IDL_PASSED};
	idl_findings_free(&dossier->findings);
	idl_findings_append(&dossier->findings, &dossier->noted);
	if ((r = idl_dossier_find_signers(dossier, trust)) != IDL_OK ||
		(r = check_signers(dossier, &validation)) != IDL_OK)
		return r;
	idl_check_hashes(dossier);
	idl_add_dossier_findings(dossier, trust);
	if (dossier->findings.failed)
		return IDL_ERR_MEMORY;
	for (const struct idl_obligation *obligation = idl_obligations; obligation->judge != NULL;
		obligation++) {
		struct idl_judgement judgement = obligation->judge(dossier);

		idl_keep_worse(&worst, &judgement);
		if (obligation->is_recorded)
			idl_keep_worse(&dossier->reading, &judgement);
	}
	if (worst.check.result == IDL_PASSED)
		dossier->verdict = IDL_VERDICT_AUTHENTIC;
	else if (worst.check.result == IDL_FAILED)
		dossier->verdict = IDL_VERDICT_FAILED;
	dossier->cause = worst.cause;
	dossier->chip = judge_chip(dossier);
	snprintf(dossier->reason, sizeof(dossier->reason), "%s", worst.check.reason);
	return IDL_OK;
}
