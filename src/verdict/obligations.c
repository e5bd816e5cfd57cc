/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/obligations.h"

#include "lds/dg1.h"
#include "verdict/crosscheck.h"

#define GROUPS(first, last) (IDL_BIT((last) + 1) - IDL_BIT(first))

static const struct idl_judgement met = {.check.result = IDL_PASSED};

void
idl_keep_worse(struct idl_judgement *worst, const struct idl_judgement *next)
{
	static const int severity[] = {[IDL_PASSED] = 0, [IDL_SKIPPED] = 1, [IDL_FAILED] = 2};

	if (severity[next->check.result] > severity[worst->check.result])
		*worst = *next;
}

/* If the check is beyond this program, the cause is IDL_CAUSE_UNSUPPORTED in place of the given one. */
static struct idl_judgement
without_evidence(const struct idl_check *check, enum idl_cause cause)
{
	struct idl_judgement judgement = {*check, cause};

	judgement.check.result = IDL_SKIPPED;
	if (check->unsupported)
		judgement.cause = IDL_CAUSE_UNSUPPORTED;
	return judgement;
}

/*
 * Judges a check that is optional: it counts against the licence if it has failed, and not if it was skipped.
 */
static struct idl_judgement
unless_disproven(const struct idl_check *check, enum idl_cause cause)
{
	if (check->result == IDL_FAILED)
		return (struct idl_judgement){*check, cause};
	return met;
}

/* Judges a check that must pass. */
static struct idl_judgement
by_check(const struct idl_check *check, enum idl_cause if_failed, enum idl_cause if_skipped)
{
	if (check->result == IDL_SKIPPED)
		return without_evidence(check, if_skipped);
	return unless_disproven(check, if_failed);
}

/* Returns the cause for a required file that could not be read. */
static enum idl_cause
cause_for_missing_file(const struct idl_dossier_file *file)
{
	return file->failure.error == IDL_ERR_LIMIT ? IDL_CAUSE_UNSUPPORTED : IDL_CAUSE_INCOMPLETE;
}

static struct idl_judgement
sod_is_signed(const struct idl_dossier *dossier)
{
	const struct idl_check *check = &dossier->checks[IDL_CHECK_SIGNATURE];

	if (dossier->sod.wrapper.cms == NULL)
		return without_evidence(check, cause_for_missing_file(&dossier->files[IDL_EF_SOD]));
	return by_check(check, IDL_CAUSE_ALTERED, IDL_CAUSE_ISSUER_UNKNOWN);
}

/* A chain that fails disproves nothing, because the signer may belong to a root that is not trusted here. */
static struct idl_judgement
signer_is_trusted(const struct idl_dossier *dossier)
{
	const struct idl_check *chain = &dossier->checks[IDL_CHECK_CHAIN];

	return chain->result == IDL_PASSED ? met : without_evidence(chain, IDL_CAUSE_ISSUER_UNKNOWN);
}

/*
 * A user may choose to have no CRL, so a skipped check is accepted. But a CRL that could not be read because
 * of a limit may list the signer.
 */
static struct idl_judgement
signer_is_not_revoked(const struct idl_dossier *dossier)
{
	const struct idl_check *check = &dossier->checks[IDL_CHECK_REVOCATION];

	if (check->unsupported)
		return without_evidence(check, IDL_CAUSE_UNSUPPORTED);
	return unless_disproven(check, IDL_CAUSE_REVOKED);
}

static bool
has_altered_group(const struct idl_dossier *dossier)
{
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++)
		if (dossier->files[group].state == IDL_MISMATCH)
			return true;
	return false;
}

/*
 * An altered or withheld group shows even without the signer's certificate, so a folder can record it. The
 * rest of the check of the hashes is in groups_match().
 */
static struct idl_judgement
no_group_is_altered_or_withheld(const struct idl_dossier *dossier)
{
	const struct idl_check *check = &dossier->checks[IDL_CHECK_HASHES];

	if (has_altered_group(dossier))
		return unless_disproven(check, IDL_CAUSE_ALTERED);
	if (dossier->files[IDL_DG1].withheld)
		return unless_disproven(check, IDL_CAUSE_WITHHELD);
	return met;
}

static struct idl_judgement
groups_match(const struct idl_dossier *dossier)
{
	return by_check(&dossier->checks[IDL_CHECK_HASHES], IDL_CAUSE_ALTERED,
		cause_for_missing_file(&dossier->files[IDL_DG1]));
}

/*
 * Checks only that the group was read and matches its hash. sod_is_signed() covers the signature over that
 * hash.
 */
static struct idl_judgement
group_has_its_hash(const struct idl_dossier *dossier, enum idl_file group)
{
	const struct idl_dossier_file *file = &dossier->files[group];
	struct idl_check check;

	if (file->state != IDL_UNREAD && file->failure.error == IDL_OK)
		return met;
	idl_check_set(&check, IDL_SKIPPED, "%s is required and not proven: %s", idl_files[group].name,
		file->failure.error != IDL_OK ? file->failure.text : "it was not checked");
	return without_evidence(&check, cause_for_missing_file(file));
}

static struct idl_judgement
dg1_is_there(const struct idl_dossier *dossier)
{
	return group_has_its_hash(dossier, IDL_DG1);
}

static struct idl_judgement
dg1_is_of_a_licence(const struct idl_dossier *dossier)
{
	static const struct idl_check other = {.reason = "DG1 is not that of a driving licence"};
	struct idl_span content = IDL_EMPTY;

	idl_dossier_content(dossier, IDL_DG1, &content);
	return idl_dg1_is_licence(content) ? met : without_evidence(&other, IDL_CAUSE_UNSUPPORTED);
}

/*
 * Returns the groups that the licence's access control may cover. EF.CVCA is not signed, so without an entry
 * in DG14 it excuses only the two groups that EACv1 was made for.
 */
static unsigned int
groups_that_may_be_locked(const struct idl_dossier *dossier)
{
	if (dossier->infos.eap)
		return GROUPS(IDL_DG2, IDL_DG11);
	if (dossier->infos.terminal_authentication)
		return GROUPS(IDL_DG5, IDL_DG11);
	return dossier->has_trust_points ? GROUPS(IDL_DG7, IDL_DG8) : 0;
}

static struct idl_judgement
chip_gives_its_groups(const struct idl_dossier *dossier)
{
	unsigned int required = dossier->asked | GROUPS(IDL_DG12, IDL_DG14) | idl_non_match_needs(dossier);
	unsigned int lockable = groups_that_may_be_locked(dossier);

	if (!dossier->live)
		return met;
	for (enum idl_file group = IDL_DG2; group <= IDL_DG14; group++) {
		struct idl_judgement judgement;

		if (!idl_dossier_lists(dossier, group) || (required & IDL_BIT(group)) == 0)
			continue;
		if (dossier->files[group].state == IDL_LOCKED && (lockable & IDL_BIT(group)) != 0)
			continue;
		judgement = group_has_its_hash(dossier, group);
		if (judgement.check.result != IDL_PASSED)
			return judgement;
	}
	return met;
}

static struct idl_judgement
access_is_not_weakened(const struct idl_dossier *dossier)
{
	const struct idl_check *check = &dossier->checks[IDL_CHECK_CARD_ACCESS];

	if (dossier->live && idl_signs_card_access(dossier))
		return by_check(check, IDL_CAUSE_DOWNGRADED, IDL_CAUSE_INCOMPLETE);
	return unless_disproven(check, IDL_CAUSE_DOWNGRADED);
}

static struct idl_judgement
input_is_the_signed_one(const struct idl_dossier *dossier)
{
	return unless_disproven(&dossier->checks[IDL_CHECK_NON_MATCH], IDL_CAUSE_NON_MATCH);
}

static struct idl_judgement
unless_proof_fails(const struct idl_dossier *dossier, enum idl_check_id proof, enum idl_file key_file)
{
	return unless_disproven(&dossier->checks[proof],
		dossier->files[key_file].withheld ? IDL_CAUSE_WITHHELD : IDL_CAUSE_CLONED);
}

static struct idl_judgement
no_proof_fails(const struct idl_dossier *dossier)
{
	if (dossier->checks[IDL_CHECK_ACTIVE].result == IDL_FAILED)
		return unless_proof_fails(dossier, IDL_CHECK_ACTIVE, IDL_DG13);
	return unless_proof_fails(dossier, IDL_CHECK_CHIP, IDL_DG14);
}

struct idl_judgement
idl_judge_card_security(const struct idl_dossier *dossier)
{
	/* Once the signature of EF.CardSecurity has verified, only a CRL can make its check fail. */
	enum idl_cause if_failed =
		dossier->card_security.signer != NULL ? IDL_CAUSE_REVOKED : IDL_CAUSE_ALTERED;

	if (dossier->card_security.cms != NULL)
		return by_check(&dossier->card_security_check, if_failed, IDL_CAUSE_ISSUER_UNKNOWN);
	if (dossier->record.has_card_security)
		return without_evidence(&dossier->card_security_check, IDL_CAUSE_INCOMPLETE);
	return met;
}

bool
idl_chip_is_proven(const struct idl_dossier *dossier)
{
	/* A folder's answer could be a replay, unless its verifier chose the challenge. */
	if (!dossier->live && dossier->expected_challenge.len == 0)
		return false;
	return dossier->checks[IDL_CHECK_ACTIVE].result == IDL_PASSED || dossier->chip_key_proven;
}

static bool
lacks_announced_proof(const struct idl_dossier *dossier)
{
	const struct idl_security_infos *infos = &dossier->infos;

	if (idl_chip_is_proven(dossier))
		return false;
	if (idl_dossier_lists(dossier, IDL_DG13) || infos->has_chip_key || infos->eap)
		return true;
	/* A DG14 that cannot be decoded may hold a key. */
	if (dossier->infos_damaged)
		return true;
	/*
	 * The key for PACE-CAM may be only in EF.CardSecurity, which EF.SOD does not cover. Its proof then
	 * meets the obligation, although it does not make the chip genuine.
	 */
	return idl_offers_pace_cam(infos) && dossier->checks[IDL_CHECK_CHIP].result != IDL_PASSED;
}

static struct idl_judgement
chip_proves_itself(const struct idl_dossier *dossier)
{
	const struct idl_check *proof = &dossier->checks[IDL_CHECK_CHIP];
	struct idl_check check;

	if (!dossier->live || !lacks_announced_proof(dossier))
		return met;
	if (idl_dossier_lists(dossier, IDL_DG13))
		proof = &dossier->checks[IDL_CHECK_ACTIVE];
	idl_check_set(&check, IDL_SKIPPED,
		"the signed data announces a proof of the chip, which was not made: %s", proof->reason);
	check.unsupported = proof->unsupported;
	return without_evidence(&check, IDL_CAUSE_INCOMPLETE);
}

/*
 * A chip that proves nothing could be a clone, if an entry that is not understood was meant as its key or as
 * PACE-CAM.
 */
static struct idl_judgement
no_proof_is_overlooked(const struct idl_dossier *dossier)
{
	static const struct idl_check unclear = {
		.reason =
			"DG14 has an entry that is not understood, and that may announce a proof of the chip"};

	if (!dossier->live || !dossier->infos.may_announce_proof || idl_chip_is_proven(dossier))
		return met;
	return without_evidence(&unclear, IDL_CAUSE_UNSUPPORTED);
}

static bool
lacks_listed(const struct idl_dossier *dossier, enum idl_file group)
{
	return idl_dossier_lists(dossier, group) && dossier->files[group].bytes.len == 0;
}

/*
 * Release 0.2.0 recorded that a reading failed, but not the cause. An altered file is found again when the
 * folder is verified, so this infers one of the other causes from what the folder holds and lacks.
 */
static enum idl_cause
infer_cause_of_failure(const struct idl_dossier *dossier)
{
	if (lacks_listed(dossier, IDL_DG1))
		return IDL_CAUSE_WITHHELD;
	if (idl_signs_card_access(dossier) && dossier->checks[IDL_CHECK_CARD_ACCESS].result != IDL_PASSED)
		return IDL_CAUSE_DOWNGRADED;
	if (dossier->record.chip_failed &&
		(lacks_listed(dossier, IDL_DG13) || lacks_listed(dossier, IDL_DG14)))
		return IDL_CAUSE_WITHHELD;
	if (dossier->record.chip_failed)
		return IDL_CAUSE_CLONED;
	return idl_dossier_lists(dossier, IDL_DG12) ? IDL_CAUSE_NON_MATCH : IDL_CAUSE_REVOKED;
}

static struct idl_judgement
record_has_passed(const struct idl_dossier *dossier)
{
	const struct idl_record *record = &dossier->record;

	if (!record->present)
		return met;
	if (record->cause != IDL_CAUSE_NONE)
		return (struct idl_judgement){record->outcome, record->cause};
	return by_check(&record->outcome, infer_cause_of_failure(dossier), IDL_CAUSE_INCOMPLETE);
}

/*
 * A fault that the reading recorded ranks early, so that the folder gets the same cause as the reading. If
 * the folder's files show the same fault, it is left to their own obligation, whose reason does not depend on
 * the unsigned record.
 */
static struct idl_judgement
record_has_no_further_fault(const struct idl_dossier *dossier)
{
	const struct idl_record *record = &dossier->record;
	const struct idl_check *checks = dossier->checks;

	if (record->cause == IDL_CAUSE_NONE)
		return met;
	if (record->cause == IDL_CAUSE_CLONED && checks[IDL_CHECK_ACTIVE].result == IDL_FAILED)
		return met;
	if (record->cause == IDL_CAUSE_DOWNGRADED && checks[IDL_CHECK_CARD_ACCESS].result == IDL_FAILED)
		return met;
	return unless_disproven(&record->outcome, record->cause);
}

const struct idl_obligation idl_obligations[] = {
	{sod_is_signed, false},
	{signer_is_trusted, false},
	{signer_is_not_revoked, false},
	{no_group_is_altered_or_withheld, true},
	{groups_match, false},
	{record_has_no_further_fault, false},
	{dg1_is_there, false},
	{dg1_is_of_a_licence, false},
	{chip_gives_its_groups, true},
	{access_is_not_weakened, true},
	{input_is_the_signed_one, true},
	{no_proof_fails, true},
	{idl_judge_card_security, false},
	{chip_proves_itself, true},
	{no_proof_is_overlooked, true},
	{record_has_passed, false},
	{NULL, false},
};
