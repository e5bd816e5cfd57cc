/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/verdict.h"

#include <stdio.h>

#include "lds/oids.h"
#include "pki/chain.h"

const char *
idl_verdict_name(enum idl_verdict verdict)
{
	return verdict == IDL_VERDICT_AUTHENTIC ? "authentic"
		: verdict == IDL_VERDICT_FAILED ? "failed"
						: "unverified";
}

const char *
idl_chip_name(enum idl_chip chip)
{
	return chip == IDL_CHIP_GENUINE ? "genuine" : chip == IDL_CHIP_FAILED ? "failed" : "unproven";
}

static void
check_hashes(struct idl_dossier *dossier)
{
	struct idl_check *check = &dossier->checks[IDL_CHECK_HASHES];
	const struct idl_dossier_file *dg1 = &dossier->files[IDL_DG1], *altered = NULL;
	unsigned int listed = 0, verified = 0;

	for (enum idl_file group = IDL_DG14; group >= IDL_DG1; group--) {
		listed += idl_dossier_lists(dossier, group);
		verified += dossier->files[group].state == IDL_VERIFIED;
		if (dossier->files[group].state == IDL_MISMATCH)
			altered = &dossier->files[group];
	}
	if (dossier->checks[IDL_CHECK_SIGNATURE].result == IDL_FAILED)
		idl_check_set(check, IDL_SKIPPED, "hashes under a failed signature prove nothing");
	else if (altered != NULL)
		idl_check_set(check, IDL_FAILED, "%s", altered->trouble.text);
	else if (!idl_dossier_lists(dossier, IDL_DG1))
		idl_check_set(check, IDL_FAILED, "EF.SOD does not cover DG1, which every licence has");
	else if (dossier->live && dg1->state == IDL_MISSING)
		idl_check_set(check, IDL_FAILED, "the chip withholds DG1, which every licence has");
	else if (verified == 0)
		idl_check_set(check, IDL_SKIPPED, "no data group was checked against a signed hash");
	else
		idl_check_set(check, IDL_PASSED, "%u of the %u groups in EF.SOD were read, and all match",
			verified, listed);
}

static int
check_signers(struct idl_dossier *dossier, const struct idl_trust *trust, struct idl_period at)
{
	struct idl_signer_status status;
	int r;

	if (dossier->sod.wrapper.signer == NULL) {
		idl_check_set(
			&dossier->checks[IDL_CHECK_CHAIN], IDL_SKIPPED, "EF.SOD has no verified signer");
		dossier->checks[IDL_CHECK_REVOCATION] = dossier->checks[IDL_CHECK_CHAIN];
		return IDL_OK;
	}
	if ((r = idl_check_signer(dossier->crypto, trust, &dossier->sod.wrapper, at, &status)) != IDL_OK)
		return r;
	dossier->checks[IDL_CHECK_CHAIN] = status.chain;
	dossier->checks[IDL_CHECK_REVOCATION] = status.revocation;
	if ((status.sha1 || dossier->sod.hash == IDL_SHA1 || dossier->sod.wrapper.hash == IDL_SHA1) &&
		(r = idl_dossier_warn(dossier, "the issuer uses SHA-1, for which collisions can be made")) !=
			IDL_OK)
		return r;
	if (status.chain.result != IDL_PASSED || dossier->card_security.signer == NULL)
		return IDL_OK;
	if ((r = idl_check_signer(dossier->crypto, trust, &dossier->card_security, at, &status)) == IDL_OK &&
		(status.chain.result != IDL_PASSED || status.revocation.result == IDL_FAILED))
		idl_check_set(&dossier->checks[IDL_CHECK_CHIP], IDL_FAILED, "EF.CardSecurity: %s",
			status.chain.result != IDL_PASSED ? status.chain.reason : status.revocation.reason);
	return r;
}

static int
warn_about_group(struct idl_dossier *dossier, enum idl_file group)
{
	const struct idl_dossier_file *file = &dossier->files[group];
	unsigned int named;
	bool listed = idl_dossier_lists(dossier, group);

	if (file->trouble.error != IDL_OK &&
		(listed ? dossier->live && file->state != IDL_MISMATCH : file->bytes.len > 0))
		return idl_dossier_warn(dossier, "%s", file->trouble.text);
	if (idl_com_groups(idl_buf_span(&dossier->files[IDL_EF_COM].bytes), &named) &&
		idl_files[group].tag != 0 && listed != ((named & IDL_BIT(group)) != 0))
		return idl_dossier_warn(dossier, "EF.COM %s %s, unlike EF.SOD, which counts",
			listed ? "leaves out" : "names", idl_files[group].name);
	return IDL_OK;
}

static int
add_warnings(struct idl_dossier *dossier, const struct idl_trust *trust)
{
	int r = IDL_OK;

	for (size_t i = 0; i < trust->skipped.count && r == IDL_OK; i++)
		r = idl_dossier_warn(dossier, "passed over %s", idl_buf_text(&trust->skipped.items[i]));
	if (r == IDL_OK && idl_dossier_has_eap(dossier))
		r = idl_dossier_warn(dossier,
			"the licence uses the older EAP, which is not supported: groups behind it stay locked");
	if (dossier->checks[IDL_CHECK_SIGNATURE].result == IDL_FAILED)
		return r;
	if (r == IDL_OK &&
		!idl_span_equal(dossier->sod.wrapper.content_type, IDL_BYTES(IDL_OID_SECURITY_OBJECT)))
		r = idl_dossier_warn(
			dossier, "EF.SOD has another content type than the usual 2.23.136.1.1.1");
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14 && r == IDL_OK; group++)
		r = warn_about_group(dossier, group);
	return r;
}

/* A missing chain only leaves a doubt, and Terminal Authentication is about the terminal. */
static const char *
find_failure(const struct idl_dossier *dossier)
{
	for (size_t i = 0; i < IDL_CHECK_COUNT; i++)
		if (dossier->checks[i].result == IDL_FAILED && i != IDL_CHECK_CHAIN &&
			i != IDL_CHECK_TERMINAL)
			return dossier->checks[i].reason;
	return NULL;
}

static const char *
find_doubt(const struct idl_dossier *dossier, bool proven)
{
	static const enum idl_check_id required[] = {IDL_CHECK_SIGNATURE, IDL_CHECK_CHAIN, IDL_CHECK_HASHES};

	for (size_t i = 0; i < IDL_COUNT(required); i++)
		if (dossier->checks[required[i]].result != IDL_PASSED)
			return dossier->checks[required[i]].reason;
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++)
		if (dossier->files[group].state == IDL_UNREAD &&
			dossier->files[group].trouble.error != IDL_OK)
			return dossier->files[group].trouble.text;
	if (dossier->live && dossier->proof_owed && !proven)
		return "EF.SOD covers a key, but the chip could not be made to prove that it holds it";
	return NULL;
}

int
idl_judge(struct idl_dossier *dossier, const struct idl_trust *trust, struct idl_period at)
{
	const struct idl_check *checks = dossier->checks;
	const char *reason;
	bool proven;
	int r;

	dossier->verdict = IDL_VERDICT_UNVERIFIED;
	dossier->chip = IDL_CHIP_UNPROVEN;
	check_hashes(dossier);
	if ((r = check_signers(dossier, trust, at)) != IDL_OK || (r = add_warnings(dossier, trust)) != IDL_OK)
		return r;
	proven = dossier->live &&
		(checks[IDL_CHECK_ACTIVE].result == IDL_PASSED ||
			(checks[IDL_CHECK_CHIP].result == IDL_PASSED && dossier->chip_key_proven));
	if (checks[IDL_CHECK_ACTIVE].result == IDL_FAILED || checks[IDL_CHECK_CHIP].result == IDL_FAILED)
		dossier->chip = IDL_CHIP_FAILED;
	else if (proven && checks[IDL_CHECK_CHAIN].result == IDL_PASSED &&
		checks[IDL_CHECK_REVOCATION].result != IDL_FAILED)
		dossier->chip = IDL_CHIP_GENUINE;
	if ((reason = find_failure(dossier)) != NULL) {
		dossier->verdict = IDL_VERDICT_FAILED;
	} else if ((reason = find_doubt(dossier, proven)) == NULL) {
		dossier->verdict = IDL_VERDICT_AUTHENTIC;
		reason = "the data is what a trusted issuer signed";
	}
	snprintf(dossier->reason, sizeof(dossier->reason), "%s", reason);
	return IDL_OK;
}
