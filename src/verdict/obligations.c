/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/obligations.h"

#include "lds/dg1.h"
#include "verdict/crosscheck.h"

#define GROUPS(first, last) (IDL_BIT((last) + 1) - IDL_BIT(first))

static const struct idl_settlement met = {.check.result = IDL_PASSED};

void
idl_keep_worse(struct idl_settlement *worst, const struct idl_settlement *next)
{
	enum idl_result result = next->check.result;

	if (result != worst->check.result && result != IDL_PASSED && worst->check.result != IDL_FAILED)
		*worst = *next;
}

/* The cause is the one to give unless it is this program that could not make the check. */
static struct idl_settlement
without_evidence(const struct idl_check *check, enum idl_cause cause)
{
	struct idl_settlement settlement = {*check, check->unsupported ? IDL_CAUSE_UNSUPPORTED : cause};

	settlement.check.result = IDL_SKIPPED;
	return settlement;
}

/* For a check that can only speak against a licence. */
static struct idl_settlement
unless_disproven(const struct idl_check *check, enum idl_cause cause)
{
	return check->result == IDL_FAILED ? (struct idl_settlement){*check, cause} : met;
}

static struct idl_settlement
by_check(const struct idl_check *check, enum idl_cause if_failed, enum idl_cause if_skipped)
{
	if (check->result == IDL_SKIPPED)
		return without_evidence(check, if_skipped);
	return unless_disproven(check, if_failed);
}

/* For a file that is owed and was not to be had. */
static enum idl_cause
cause_of_lack(const struct idl_dossier_file *file)
{
	return file->trouble.error == IDL_ERR_LIMIT ? IDL_CAUSE_UNSUPPORTED : IDL_CAUSE_INCOMPLETE;
}

static struct idl_settlement
sod_is_signed(const struct idl_dossier *dossier)
{
	const struct idl_check *check = &dossier->checks[IDL_CHECK_SIGNATURE];

	if (dossier->sod.wrapper.cms == NULL)
		return without_evidence(check, cause_of_lack(&dossier->files[IDL_EF_SOD]));
	return by_check(check, IDL_CAUSE_ALTERED, IDL_CAUSE_ISSUER_UNKNOWN);
}

/* A chain that fails disproves nothing: the right root may be one that is not trusted here. */
static struct idl_settlement
signer_is_trusted(const struct idl_dossier *dossier)
{
	const struct idl_check *chain = &dossier->checks[IDL_CHECK_CHAIN];

	return chain->result == IDL_PASSED ? met : without_evidence(chain, IDL_CAUSE_ISSUER_UNKNOWN);
}

/* To have no CRL is the user's choice. One that a limit kept from being read may list the signer. */
static struct idl_settlement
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

/* Unlike the rest of the check of the hashes, this can be told without the signer's certificate. */
static struct idl_settlement
no_group_is_altered_or_withheld(const struct idl_dossier *dossier)
{
	const struct idl_check *check = &dossier->checks[IDL_CHECK_HASHES];

	if (has_altered_group(dossier))
		return unless_disproven(check, IDL_CAUSE_ALTERED);
	if (dossier->files[IDL_DG1].withheld)
		return unless_disproven(check, IDL_CAUSE_WITHHELD);
	return met;
}

static struct idl_settlement
groups_match(const struct idl_dossier *dossier)
{
	return by_check(&dossier->checks[IDL_CHECK_HASHES], IDL_CAUSE_ALTERED,
		cause_of_lack(&dossier->files[IDL_DG1]));
}

/* Whether the hash that a group has is signed is the matter of another obligation. */
static struct idl_settlement
group_has_its_hash(const struct idl_dossier *dossier, enum idl_file group)
{
	const struct idl_dossier_file *file = &dossier->files[group];
	struct idl_check check;

	if (file->state != IDL_UNREAD && file->trouble.error == IDL_OK)
		return met;
	idl_check_set(&check, IDL_SKIPPED, "%s is owed and not proven: %s", idl_files[group].name,
		file->trouble.error != IDL_OK ? file->trouble.text : "it was not checked");
	return without_evidence(&check, cause_of_lack(file));
}

static struct idl_settlement
dg1_is_there(const struct idl_dossier *dossier)
{
	return group_has_its_hash(dossier, IDL_DG1);
}

static struct idl_settlement
dg1_is_a_licences(const struct idl_dossier *dossier)
{
	static const struct idl_check other = {.reason = "DG1 is not that of a driving licence"};
	struct idl_span content = IDL_EMPTY;

	idl_dossier_content(dossier, IDL_DG1, &content);
	return idl_dg1_is_licence(content) ? met : without_evidence(&other, IDL_CAUSE_UNSUPPORTED);
}

/* EF.CVCA is not signed, so by itself it excuses only the groups that EACv1 was made for. */
static unsigned int
groups_that_may_be_locked(const struct idl_dossier *dossier)
{
	if (dossier->infos.eap)
		return GROUPS(IDL_DG2, IDL_DG11);
	if (dossier->infos.terminal_authentication)
		return GROUPS(IDL_DG5, IDL_DG11);
	return dossier->has_trust_points ? GROUPS(IDL_DG7, IDL_DG8) : 0;
}

static struct idl_settlement
chip_gives_its_groups(const struct idl_dossier *dossier)
{
	unsigned int owed = dossier->asked | GROUPS(IDL_DG12, IDL_DG14) | idl_non_match_needs(dossier);
	struct idl_settlement settlement = met;

	for (enum idl_file group = IDL_DG2; group <= IDL_DG14 && settlement.check.result == IDL_PASSED;
		group++) {
		bool excused = dossier->files[group].state == IDL_LOCKED &&
			(groups_that_may_be_locked(dossier) & IDL_BIT(group)) != 0;

		if (dossier->live && (owed & dossier->sod.groups & IDL_BIT(group)) != 0 && !excused)
			settlement = group_has_its_hash(dossier, group);
	}
	return settlement;
}

static struct idl_settlement
access_is_not_weakened(const struct idl_dossier *dossier)
{
	const struct idl_check *check = &dossier->checks[IDL_CHECK_CARD_ACCESS];

	if (dossier->live && idl_signs_card_access(dossier))
		return by_check(check, IDL_CAUSE_DOWNGRADED, IDL_CAUSE_INCOMPLETE);
	return unless_disproven(check, IDL_CAUSE_DOWNGRADED);
}

static struct idl_settlement
input_is_the_signed_one(const struct idl_dossier *dossier)
{
	return unless_disproven(&dossier->checks[IDL_CHECK_NON_MATCH], IDL_CAUSE_NON_MATCH);
}

static struct idl_settlement
unless_proof_fails(const struct idl_dossier *dossier, enum idl_check_id proof, enum idl_file key_file)
{
	return unless_disproven(&dossier->checks[proof],
		dossier->files[key_file].withheld ? IDL_CAUSE_WITHHELD : IDL_CAUSE_CLONED);
}

static struct idl_settlement
no_proof_fails(const struct idl_dossier *dossier)
{
	if (dossier->checks[IDL_CHECK_ACTIVE].result == IDL_FAILED)
		return unless_proof_fails(dossier, IDL_CHECK_ACTIVE, IDL_DG13);
	return unless_proof_fails(dossier, IDL_CHECK_CHIP, IDL_DG14);
}

struct idl_settlement
idl_settle_card_security(const struct idl_dossier *dossier)
{
	/* Once its signature has verified, only a CRL can make the check fail. */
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
	bool fresh = dossier->live || dossier->expected_challenge.len > 0;

	return fresh && (dossier->checks[IDL_CHECK_ACTIVE].result == IDL_PASSED || dossier->chip_key_proven);
}

/* A DG14 that is not understood may hold a key. PACE's mapping may have its key in EF.CardSecurity alone. */
static struct idl_settlement
chip_proves_itself(const struct idl_dossier *dossier)
{
	const struct idl_security_infos *infos = &dossier->infos;
	bool active = idl_dossier_lists(dossier, IDL_DG13);
	bool covered_key = active || infos->has_chip_key || infos->eap || dossier->infos_damaged;
	bool mapping_owed =
		idl_offers_pace_cam(infos) && dossier->checks[IDL_CHECK_CHIP].result != IDL_PASSED;
	const struct idl_check *proof = &dossier->checks[active ? IDL_CHECK_ACTIVE : IDL_CHECK_CHIP];
	struct idl_check check;

	if (!dossier->live || !(covered_key || mapping_owed) || idl_chip_is_proven(dossier))
		return met;
	idl_check_set(&check, IDL_SKIPPED,
		"the signed data announces a proof of the chip, which was not made: %s", proof->reason);
	check.unsupported = proof->unsupported;
	return without_evidence(&check, IDL_CAUSE_INCOMPLETE);
}

static bool
lacks_listed(const struct idl_dossier *dossier, enum idl_file group)
{
	return idl_dossier_lists(dossier, group) && dossier->files[group].bytes.len == 0;
}

/*
 * Release 0.2.0 recorded that a reading failed, and not the cause. An altered file shows again in the
 * folder, so the choice is among the other causes, by the traces that they leave.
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

static struct idl_settlement
reading_found_nothing_wrong(const struct idl_dossier *dossier)
{
	const struct idl_record *record = &dossier->record;

	if (!record->present)
		return met;
	if (record->cause != IDL_CAUSE_NONE)
		return (struct idl_settlement){record->outcome, record->cause};
	return by_check(&record->outcome, infer_cause_of_failure(dossier), IDL_CAUSE_INCOMPLETE);
}

/*
 * The fault that a reading found first comes first for its folder too. Where the files show that fault again,
 * they are the better evidence.
 */
static struct idl_settlement
reading_found_no_unseen_fault(const struct idl_dossier *dossier)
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
	{reading_found_no_unseen_fault, false},
	{dg1_is_there, false},
	{dg1_is_a_licences, false},
	{chip_gives_its_groups, true},
	{access_is_not_weakened, true},
	{input_is_the_signed_one, true},
	{no_proof_fails, true},
	{idl_settle_card_security, false},
	{chip_proves_itself, true},
	{reading_found_nothing_wrong, false},
	{NULL, false},
};
