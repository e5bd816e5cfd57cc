/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/dossier_findings.h"

#include "lds/eap.h"
#include "pki/chain.h"
#include "pki/conformity.h"
#include "verdict/crosscheck.h"
#include "verdict/groups.h"

static void
compare_with_com(struct idl_dossier *dossier, enum idl_file group)
{
	bool listed = idl_dossier_lists(dossier, group);
	unsigned int groups;
	bool named;

	/* EF.COM names groups by their tags, so it cannot name one that has none. */
	if (idl_files[group].tag == 0 ||
		!idl_com_groups(idl_buf_span(&dossier->files[IDL_EF_COM].bytes), &groups))
		return;
	named = (groups & IDL_BIT(group)) != 0;
	if (named != listed)
		idl_findings_add(&dossier->findings, "com_differs",
			"EF.COM %s %s, unlike EF.SOD, which counts", named ? "names" : "leaves out",
			idl_files[group].name);
}

static void
check_group(struct idl_dossier *dossier, enum idl_file group)
{
	const struct idl_dossier_file *file = &dossier->files[group];
	bool listed = idl_dossier_lists(dossier, group);
	bool not_given = dossier->live && file->failure.error != IDL_OK && file->state != IDL_MISMATCH;

	if (!listed && file->bytes.len > 0)
		idl_findings_add(&dossier->findings, "group_unsigned", "%s", file->failure.text);
	else if (listed && not_given && file->state == IDL_LOCKED)
		idl_findings_add(&dossier->findings, "group_locked", "%s", file->failure.text);
	else if (listed && not_given)
		idl_findings_add(&dossier->findings, "group_unread", "%s", file->failure.text);
	else
		compare_with_com(dossier, group);
}

static void
check_unknown_groups(struct idl_dossier *dossier)
{
	for (size_t i = 0; i < dossier->sod.unknown_count; i++)
		idl_findings_add(&dossier->findings, "group_unknown",
			"EF.SOD lists DG%d, which is no known group of a licence; it is not read or checked",
			dossier->sod.unknown_groups[i]);
}

static void
check_folder(struct idl_dossier *dossier)
{
	struct idl_buf names = {0};
	unsigned int missing = 0;

	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++)
		if (idl_dossier_lists(dossier, group) && dossier->files[group].state == IDL_MISSING)
			missing |= IDL_BIT(group);
	idl_add_group_names(&names, missing);
	if (names.len > 0)
		idl_findings_add(&dossier->findings, "folder_incomplete",
			"the folder lacks %s, which EF.SOD lists", idl_buf_text(&names));
	dossier->findings.failed |= names.failed;
	idl_buf_free(&names);
}

static void
add_format_findings(struct idl_dossier *dossier, const struct idl_problems *problems)
{
	for (size_t i = 0; i < problems->texts.count; i++)
		idl_findings_add(
			&dossier->findings, "group_format", "%s", idl_buf_text(&problems->texts.items[i]));
}

/* Decodes every group only to collect its problems, so that they are findings in whatever way it is shown. */
static void
check_formats(struct idl_dossier *dossier)
{
	struct idl_view view = {.profiles = &(const struct idl_profiles){0}};
	struct idl_node unused = {0};
	struct idl_values values = {0};
	struct idl_decoded decoded;

	if (idl_decode_licence(dossier, view, &decoded) != IDL_OK)
		dossier->findings.failed = true;
	add_format_findings(dossier, &decoded.problems);
	idl_decoded_free(&decoded);

	idl_put_groups(&values, &unused, dossier, view);
	if (idl_values_status(&values) != IDL_OK)
		dossier->findings.failed = true;
	add_format_findings(dossier, &values.problems);
	idl_list_free(&values.problems.texts);
	idl_node_clear(&unused);
}

static void
check_image(struct idl_dossier *dossier, enum idl_file group)
{
	struct idl_span bytes;
	struct idl_why ignored;

	if (idl_dossier_get(dossier, group, &bytes, &ignored) == IDL_OK &&
		!idl_dossier_has_usable_image(dossier, group))
		idl_findings_add(&dossier->findings, "image_unusable",
			"the image in %s is missing, damaged, of an unknown format or past the limits",
			idl_files[group].name);
}

void
idl_add_dossier_findings(struct idl_dossier *dossier, const struct idl_trust *trust)
{
	struct idl_findings *findings = &dossier->findings;
	const struct idl_sod *sod = &dossier->sod;
	struct idl_eap_info eap;

	for (size_t i = 0; i < trust->skipped.count && i < IDL_MAX_ENTRIES; i++)
		idl_findings_add(
			findings, "trust_skipped", "passed over %s", idl_buf_text(&trust->skipped.items[i]));
	if (idl_com_eap(idl_buf_span(&dossier->files[IDL_EF_COM].bytes), &eap) && !dossier->infos.eap &&
		dossier->files[IDL_DG14].state != IDL_MISSING)
		idl_findings_add(findings, "com_differs", "EF.COM names EAP, unlike DG14, which counts");
	if (sod->wrapper.cms == NULL || dossier->checks[IDL_CHECK_SIGNATURE].result == IDL_FAILED)
		return;
	if (sod->hash == IDL_SHA1 || sod->wrapper.hash == IDL_SHA1)
		idl_findings_add(findings, "sha1", IDL_SHA1_FINDING);
	idl_check_sod_conformity(sod, idl_buf_span(&dossier->files[IDL_EF_SOD].bytes), findings);
	if (idl_card_security_differs(dossier))
		idl_findings_add(findings, "card_security_differs",
			"EF.CardAccess has a PACE entry that EF.CardSecurity lacks");
	check_formats(dossier);
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++)
		check_group(dossier, group);
	check_unknown_groups(dossier);
	for (enum idl_file group = IDL_DG4; group <= IDL_DG6; group++)
		check_image(dossier, group);
	if (!dossier->live)
		check_folder(dossier);
}
