/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/remarks.h"

#include "lds/oids.h"
#include "pki/chain.h"

static void
remark_on_group(struct idl_dossier *dossier, enum idl_file group)
{
	const struct idl_dossier_file *file = &dossier->files[group];
	bool listed = idl_dossier_lists(dossier, group);
	unsigned int named;

	if (!listed && file->bytes.len > 0)
		idl_find(&dossier->findings, "group_unsigned", "%s", file->trouble.text);
	else if (listed && dossier->live && file->trouble.error != IDL_OK && file->state != IDL_MISMATCH)
		idl_find(&dossier->findings, file->state == IDL_LOCKED ? "group_locked" : "group_unread",
			"%s", file->trouble.text);
	else if (idl_com_groups(idl_buf_span(&dossier->files[IDL_EF_COM].bytes), &named) &&
		idl_files[group].tag != 0 && listed != ((named & IDL_BIT(group)) != 0))
		idl_find(&dossier->findings, "com_differs", "EF.COM %s %s, unlike EF.SOD, which counts",
			listed ? "leaves out" : "names", idl_files[group].name);
}

static void
remark_on_folder(struct idl_dossier *dossier)
{
	struct idl_buf names = {0};

	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++)
		if (idl_dossier_lists(dossier, group) && dossier->files[group].state == IDL_MISSING)
			idl_buf_printf(&names, "%s%s", names.len > 0 ? ", " : "", idl_files[group].name);
	if (names.len > 0)
		idl_find(&dossier->findings, "folder_incomplete", "the folder lacks %s, which EF.SOD lists",
			idl_buf_text(&names));
	dossier->findings.failed |= names.failed;
	idl_buf_free(&names);
}

static void
remark_on_image(struct idl_dossier *dossier, enum idl_file group)
{
	struct idl_image image;

	if (idl_dossier_image(dossier, group, &image) && !image.within_limits)
		idl_find(&dossier->findings, "image_unusable",
			"the image in %s is damaged, of an unknown format or past the limits",
			idl_files[group].name);
}

void
idl_add_remarks(struct idl_dossier *dossier, const struct idl_trust *trust)
{
	struct idl_findings *findings = &dossier->findings;
	const struct idl_sod *sod = &dossier->sod;

	for (size_t i = 0; i < trust->skipped.count && i < IDL_MAX_ENTRIES; i++)
		idl_find(findings, "trust_skipped", "passed over %s", idl_buf_text(&trust->skipped.items[i]));
	if (idl_dossier_has_eap(dossier))
		idl_find(findings, "eap",
			"the licence uses the older EAP, which is not supported: groups behind it stay locked");
	if (sod->wrapper.cms == NULL || dossier->checks[IDL_CHECK_SIGNATURE].result == IDL_FAILED)
		return;
	if (sod->hash == IDL_SHA1 || sod->wrapper.hash == IDL_SHA1)
		idl_find(findings, "sha1", IDL_SHA1_FINDING);
	if (!idl_span_equal(sod->wrapper.content_type, IDL_BYTES(IDL_OID_SECURITY_OBJECT)))
		idl_find(findings, "sod_format",
			"EF.SOD has another content type than the usual 2.23.136.1.1.1");
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++)
		remark_on_group(dossier, group);
	for (enum idl_file group = IDL_DG4; group <= IDL_DG6; group++)
		remark_on_image(dossier, group);
	if (!dossier->live)
		remark_on_folder(dossier);
}
