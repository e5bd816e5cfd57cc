/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/obligations.h"

#include "lds/dg1.h"
#include "verdict/crosscheck.h"

#define GROUPS(first, last) (IDL_BIT((last) + 1) - IDL_BIT(first))

static const struct idl_check met = {.result = IDL_PASSED};

static struct idl_check
without_evidence(const char *reason)
{
	struct idl_check check;

	idl_check_set(&check, IDL_SKIPPED, "%s", reason);
	return check;
}

/* For a check that can only speak against a licence. */
static struct idl_check
unless_disproven(const struct idl_check *check)
{
	return check->result == IDL_FAILED ? *check : met;
}

static struct idl_check
sod_is_signed(const struct idl_dossier *dossier)
{
	return dossier->checks[IDL_CHECK_SIGNATURE];
}

/* A chain that fails disproves nothing: the right root may be one that is not trusted here. */
static struct idl_check
signer_is_trusted(const struct idl_dossier *dossier)
{
	const struct idl_check *chain = &dossier->checks[IDL_CHECK_CHAIN];

	return chain->result == IDL_PASSED ? met : without_evidence(chain->reason);
}

static struct idl_check
signer_is_not_revoked(const struct idl_dossier *dossier)
{
	return unless_disproven(&dossier->checks[IDL_CHECK_REVOCATION]);
}

static struct idl_check
groups_match(const struct idl_dossier *dossier)
{
	return dossier->checks[IDL_CHECK_HASHES];
}

static struct idl_check
group_is_verified(const struct idl_dossier *dossier, enum idl_file group)
{
	const struct idl_dossier_file *file = &dossier->files[group];
	struct idl_check check = met;

	if (file->state != IDL_VERIFIED)
		idl_check_set(&check, IDL_SKIPPED, "%s is owed and not proven: %s", idl_files[group].name,
			file->trouble.error != IDL_OK ? file->trouble.text : "it was not checked");
	return check;
}

static struct idl_check
dg1_is_there(const struct idl_dossier *dossier)
{
	return group_is_verified(dossier, IDL_DG1);
}

static struct idl_check
dg1_is_a_licences(const struct idl_dossier *dossier)
{
	struct idl_span content = IDL_EMPTY;

	idl_dossier_content(dossier, IDL_DG1, &content);
	return idl_dg1_is_licence(content) ? met : without_evidence("DG1 is not that of a driving licence");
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

static struct idl_check
chip_gives_its_groups(const struct idl_dossier *dossier)
{
	unsigned int owed = dossier->asked | GROUPS(IDL_DG12, IDL_DG14) | idl_non_match_needs(dossier);
	struct idl_check check = met;

	for (enum idl_file group = IDL_DG2; group <= IDL_DG14 && check.result == IDL_PASSED; group++) {
		bool excused = dossier->files[group].state == IDL_LOCKED &&
			(groups_that_may_be_locked(dossier) & IDL_BIT(group)) != 0;

		if (dossier->live && (owed & dossier->sod.groups & IDL_BIT(group)) != 0 && !excused)
			check = group_is_verified(dossier, group);
	}
	return check;
}

static struct idl_check
access_is_not_weakened(const struct idl_dossier *dossier)
{
	const struct idl_check *check = &dossier->checks[IDL_CHECK_CARD_ACCESS];

	return dossier->live && idl_signs_card_access(dossier) ? *check : unless_disproven(check);
}

static struct idl_check
input_is_the_signed_one(const struct idl_dossier *dossier)
{
	return unless_disproven(&dossier->checks[IDL_CHECK_NON_MATCH]);
}

static struct idl_check
no_proof_fails(const struct idl_dossier *dossier)
{
	const struct idl_check *active = &dossier->checks[IDL_CHECK_ACTIVE];

	return unless_disproven(active->result == IDL_FAILED ? active : &dossier->checks[IDL_CHECK_CHIP]);
}

static struct idl_check
card_security_is_vouched_for(const struct idl_dossier *dossier)
{
	return dossier->card_security.cms != NULL ? dossier->card_security_check : met;
}

bool
idl_chip_is_proven(const struct idl_dossier *dossier)
{
	bool fresh = dossier->live || dossier->expected_challenge.len > 0;

	return fresh && (dossier->checks[IDL_CHECK_ACTIVE].result == IDL_PASSED || dossier->chip_key_proven);
}

/* A DG14 that is not understood may hold a key. PACE's mapping may have its key in EF.CardSecurity alone. */
static struct idl_check
chip_proves_itself(const struct idl_dossier *dossier)
{
	const struct idl_security_infos *infos = &dossier->infos;
	bool active = idl_dossier_lists(dossier, IDL_DG13);
	bool covered_key = active || infos->has_chip_key || infos->eap || dossier->infos_damaged;
	bool mapping_owed =
		idl_offers_pace_cam(infos) && dossier->checks[IDL_CHECK_CHIP].result != IDL_PASSED;
	struct idl_check check = met;

	if (dossier->live && (covered_key || mapping_owed) && !idl_chip_is_proven(dossier))
		idl_check_set(&check, IDL_SKIPPED,
			"the signed data announces a proof of the chip, which was not made: %s",
			dossier->checks[active ? IDL_CHECK_ACTIVE : IDL_CHECK_CHIP].reason);
	return check;
}

static struct idl_check
reading_found_nothing_wrong(const struct idl_dossier *dossier)
{
	return dossier->record.present ? dossier->record.outcome : met;
}

const struct idl_obligation idl_obligations[] = {
	{sod_is_signed, false},
	{signer_is_trusted, false},
	{signer_is_not_revoked, false},
	{groups_match, false},
	{dg1_is_there, false},
	{dg1_is_a_licences, false},
	{chip_gives_its_groups, true},
	{access_is_not_weakened, true},
	{input_is_the_signed_one, true},
	{no_proof_fails, true},
	{card_security_is_vouched_for, true},
	{chip_proves_itself, true},
	{reading_found_nothing_wrong, false},
	{NULL, false},
};
