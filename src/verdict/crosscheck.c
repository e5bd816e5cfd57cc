/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/crosscheck.h"

#include "protocols/active_auth.h"
#include "protocols/pace_choice.h"

void
idl_check_hashes(struct idl_dossier *dossier)
{
	enum idl_result signature = dossier->checks[IDL_CHECK_SIGNATURE].result;
	struct idl_check *check = &dossier->checks[IDL_CHECK_HASHES];
	const struct idl_dossier_file *altered = NULL;
	unsigned int listed = 0, verified = 0;

	/*
	 * The loop runs backwards, so that the altered group with the lowest number is the one to be named.
	 */
	for (enum idl_file group = IDL_DG14; group >= IDL_DG1; group--) {
		if (idl_dossier_lists(dossier, group))
			listed++;
		if (dossier->files[group].state == IDL_VERIFIED)
			verified++;
		if (dossier->files[group].state == IDL_MISMATCH)
			altered = &dossier->files[group];
	}
	if (signature == IDL_FAILED)
		idl_check_set(check, IDL_SKIPPED, "hashes under a failed signature prove nothing");
	else if (altered != NULL)
		idl_check_set(check, IDL_FAILED, "%s", altered->failure.text);
	else if (signature == IDL_PASSED && !idl_dossier_lists(dossier, IDL_DG1))
		idl_check_set(check, IDL_FAILED, "EF.SOD does not cover DG1, which every licence has");
	else if (dossier->files[IDL_DG1].withheld)
		idl_check_set(check, IDL_FAILED, "the chip withholds DG1, which every licence has");
	else if (verified == 0)
		idl_check_set(check, IDL_SKIPPED, "no data group was checked against a signed hash");
	else
		idl_check_set(check, IDL_PASSED, "%u of the %u groups in EF.SOD were read, and all match",
			verified, listed);
}

static bool
has_entry(const struct idl_security_infos *infos, const struct idl_info *wanted)
{
	for (size_t i = 0; i < infos->count; i++) {
		const struct idl_info *info = &infos->entries[i];

		if (idl_span_equal(info->oid, wanted->oid) && info->version == wanted->version &&
			info->id == wanted->id && idl_span_equal(info->value, wanted->value))
			return true;
	}
	return false;
}

static bool
has_kind(const struct idl_security_infos *infos, enum idl_info_kind kind)
{
	for (size_t i = 0; i < infos->count; i++)
		if (infos->entries[i].kind == kind)
			return true;
	return false;
}

/* Tells whether infos has an entry of that kind which the others lack. */
static bool
has_extra_entry(const struct idl_security_infos *infos, enum idl_info_kind kind,
	const struct idl_security_infos *others)
{
	for (size_t i = 0; i < infos->count; i++)
		if (infos->entries[i].kind == kind && !has_entry(others, &infos->entries[i]))
			return true;
	return false;
}

/* DG14 need not repeat the domain parameters, so they are compared only if it has some. */
static bool
offers_unsigned_pace(const struct idl_security_infos *offered, const struct idl_security_infos *signed_infos)
{
	if (has_extra_entry(offered, IDL_INFO_PACE, signed_infos))
		return true;
	return has_kind(signed_infos, IDL_INFO_PACE_DOMAIN) &&
		has_extra_entry(offered, IDL_INFO_PACE_DOMAIN, signed_infos);
}

bool
idl_signs_card_access(const struct idl_dossier *dossier)
{
	return has_kind(&dossier->infos, IDL_INFO_PACE);
}

bool
idl_card_security_differs(const struct idl_dossier *dossier)
{
	struct idl_security_infos offered, signed_infos;

	idl_security_infos_parse(idl_buf_span(&dossier->files[IDL_EF_CARD_ACCESS].bytes), &offered);
	idl_security_infos_parse(dossier->card_security.content, &signed_infos);
	return dossier->card_security.signer != NULL &&
		has_extra_entry(&offered, IDL_INFO_PACE, &signed_infos);
}

int
idl_check_card_access(struct idl_dossier *dossier)
{
	struct idl_dossier_file *file = &dossier->files[IDL_EF_CARD_ACCESS];
	struct idl_check *check = &dossier->checks[IDL_CHECK_CARD_ACCESS];
	const struct idl_security_infos *signed_infos = &dossier->infos;
	struct idl_security_infos offered;
	uint64_t signed_strength, offered_strength;
	int r;

	idl_security_infos_parse(idl_buf_span(&file->bytes), &offered);
	if ((r = idl_pace_strength(dossier->crypto, signed_infos, &signed_strength)) != IDL_OK ||
		(r = idl_pace_strength(dossier->crypto, &offered, &offered_strength)) != IDL_OK)
		return r;
	if (!idl_signs_card_access(dossier) && file->bytes.len > 0)
		idl_check_set(check, IDL_SKIPPED, "no signed DG14 has PACE entries to compare with");
	else if (!idl_signs_card_access(dossier))
		idl_check_set(check, IDL_SKIPPED, "the licence does not offer PACE");
	else if (file->bytes.len == 0 && !dossier->live)
		idl_check_set(check, IDL_SKIPPED, "the folder has no EF.CardAccess");
	else if (file->bytes.len == 0)
		idl_check_set(check, IDL_FAILED, "DG14 offers PACE, but the chip shows no EF.CardAccess");
	else if (offered_strength < signed_strength)
		idl_check_set(
			check, IDL_FAILED, "EF.CardAccess lacks the strongest PACE entry that DG14 has");
	else if (offers_unsigned_pace(&offered, signed_infos))
		idl_check_set(check, IDL_FAILED, "EF.CardAccess has a PACE entry that DG14 lacks");
	else if (has_extra_entry(signed_infos, IDL_INFO_PACE, &offered))
		idl_check_set(
			check, IDL_PASSED, "EF.CardAccess offers the strongest of the PACE entries in DG14");
	else
		idl_check_set(check, IDL_PASSED, "EF.CardAccess and DG14 offer the same PACE entries");

	/* An EF.CardAccess that agrees with DG14 is verified exactly as far as DG14 is. */
	if (check->result == IDL_PASSED)
		file->state = dossier->files[IDL_DG14].state;
	else if (check->result == IDL_FAILED && file->bytes.len > 0)
		file->state = IDL_MISMATCH;
	return IDL_OK;
}

int
idl_active_key(struct idl_dossier *dossier, struct idl_public_key *key)
{
	struct idl_check *check = &dossier->checks[IDL_CHECK_ACTIVE];
	struct idl_span file = IDL_EMPTY, spki = IDL_EMPTY;
	struct idl_why why;
	int r;

	*key = (struct idl_public_key){0};
	if (!idl_dossier_lists(dossier, IDL_DG13)) {
		idl_check_set(check, IDL_SKIPPED, "the licence has no Active Authentication key");
		return IDL_ERR_NOT_FOUND;
	}
	if ((r = idl_dossier_get(dossier, IDL_DG13, &file, &why)) != IDL_OK) {
		if (dossier->files[IDL_DG13].withheld)
			idl_check_set(check, IDL_FAILED, "the chip withholds a key that EF.SOD lists: %s",
				why.text);
		else
			idl_check_set(check, IDL_SKIPPED, "%s", why.text);
		return r;
	}
	idl_file_content(IDL_DG13, file, &spki);
	r = idl_public_key_parse(dossier->crypto, spki, key);
	if (r != IDL_OK && r != IDL_ERR_MEMORY)
		idl_check_set_unsupported(check, "the key in DG13 cannot be used: %s", idl_strerror(r));
	return r;
}

static void
note_valid_answer(struct idl_dossier *dossier, struct idl_check *check)
{
	if (dossier->expected_challenge.len == 0) {
		idl_check_set(check, IDL_PASSED,
			"the stored answer verifies; it does not show that the chip is here now");
	} else if (idl_span_equal(dossier->expected_challenge, idl_buf_span(&dossier->challenge))) {
		idl_check_set(check, IDL_PASSED,
			"the stored answer verifies, and is to the challenge that was given");
	} else {
		idl_check_set(check, IDL_SKIPPED,
			"the stored answer is to another challenge than the one that was given");
		idl_findings_add(&dossier->noted, "challenge_differs", "%s", check->reason);
	}
}

static int
verify_stored_answer(struct idl_dossier *dossier, const struct idl_public_key *key)
{
	struct idl_check *check = &dossier->checks[IDL_CHECK_ACTIVE];
	struct idl_chip_signature signature = {0};
	int r = idl_active_auth_verify(dossier->crypto, key, dossier->infos.active_authentication_hash,
		idl_buf_span(&dossier->challenge), idl_buf_span(&dossier->response), &signature);

	idl_buf_free(&signature.bytes);
	if (r == IDL_OK)
		note_valid_answer(dossier, check);
	else if (r == IDL_ERR_SIGNATURE)
		idl_check_set(check, IDL_FAILED, "the stored answer does not verify");
	else if (r == IDL_ERR_POLICY)
		idl_check_set_unsupported(check, "the stored answer cannot be checked: %s", idl_strerror(r));
	else
		return r;
	return IDL_OK;
}

int
idl_check_stored_answer(struct idl_dossier *dossier)
{
	struct idl_public_key key;
	int r;

	if ((r = idl_active_key(dossier, &key)) != IDL_OK)
		return r == IDL_ERR_MEMORY ? r : IDL_OK;
	if (dossier->challenge.data == NULL || dossier->response.data == NULL)
		idl_check_set(&dossier->checks[IDL_CHECK_ACTIVE], IDL_SKIPPED,
			"the folder has no challenge with its answer");
	else
		r = verify_stored_answer(dossier, &key);
	idl_public_key_free(&key);
	return r;
}
