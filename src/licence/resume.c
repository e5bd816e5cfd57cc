/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/resume.h"

#include "base/tlv.h"
#include "verdict/obligations.h"

/* EF.SOD ends in its signature, which no other licence has. */
#define SOD_TAIL 128

void
idl_resume_drop_files(struct idl_resume *resume)
{
	for (size_t i = 0; i < IDL_FILE_COUNT; i++)
		idl_buf_free(&resume->files[i]);
	resume->has_key = resume->same_sod = false;
	resume->restored = 0;
}

void
idl_resume_free(struct idl_resume *resume)
{
	idl_resume_drop_files(resume);
	*resume = (struct idl_resume){0};
}

size_t
idl_resume_size(const struct idl_resume *resume)
{
	size_t size = 0;

	for (size_t i = 0; i < IDL_FILE_COUNT; i++)
		size += resume->files[i].len;
	return size;
}

void
idl_resume_keep_habits(struct idl_resume *resume, const struct idl_habits *habits)
{
	resume->habits = *habits;
	resume->has_habits = true;
}

void
idl_resume_adopt_habits(const struct idl_resume *resume, struct idl_habits *habits)
{
	if (!resume->has_habits)
		return;
	for (enum idl_request request = 0; request < IDL_REQUEST_COUNT; request++)
		if (habits->forms.of[request].state != IDL_FORM_WORKS)
			habits->forms.of[request] = resume->habits.forms.of[request];
	habits->forms.refused_selects |= resume->habits.forms.refused_selects;
	habits->forms.reads_on = resume->habits.forms.reads_on;
	idl_lengths_adopt(&habits->lengths, &resume->habits.lengths);
}

const struct idl_exchange *
idl_too_slow(const struct idl_resume *resume, enum idl_slow_protocol protocol)
{
	if (resume == NULL || resume->drops.too_slow[protocol].error == IDL_OK)
		return NULL;
	return &resume->drops.too_slow[protocol];
}

/* A chip without a key has nothing to show but its files, so it gives the two that matter most again. */
void
idl_resume_restore(struct idl_resume *resume, enum idl_file file, struct idl_transfer *transfer)
{
	struct idl_span kept = idl_buf_span(&resume->files[file]);
	struct idl_extent extent;

	if ((!resume->has_key && (file == IDL_EF_SOD || file == IDL_DG1)) ||
		idl_tlv_measure(kept, &extent) != IDL_OK || !extent.exact)
		return;
	if (file == IDL_EF_SOD)
		kept.len -= IDL_MIN(kept.len, SOD_TAIL);
	idl_buf_add(&transfer->bytes, kept);
	transfer->extent = extent;
	resume->restored |= IDL_BIT(file);
}

bool
idl_resume_matches_sod(struct idl_resume *resume, struct idl_span sod)
{
	bool restored = resume->restored != 0;

	if ((resume->same_sod = sod.len > 0 && idl_span_equal(sod, idl_buf_span(&resume->files[IDL_EF_SOD]))))
		return true;
	idl_resume_drop_files(resume);
	return !restored;
}

void
idl_resume_save(struct idl_resume *resume, enum idl_file file, struct idl_span bytes)
{
	if (idl_buf_set(&resume->files[file], bytes) != IDL_OK)
		idl_buf_free(&resume->files[file]);
}

bool
idl_resume_is_confirmed(const struct idl_resume *resume, const struct idl_dossier *dossier)
{
	return resume->restored == 0 ||
		(dossier->checks[IDL_CHECK_HASHES].result == IDL_PASSED &&
			(!resume->has_key || idl_chip_is_proven(dossier)));
}
