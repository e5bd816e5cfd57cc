/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/resume.h"

#include "base/tlv.h"
#include "verdict/obligations.h"

/*
 * This many bytes at the end of EF.SOD are always read again. They are of its signature, which no other
 * licence has.
 */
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

/* Habits only say which form to try first, so it does no harm if they are another card's. */
static void
adopt_habits(const struct idl_habits *kept, struct idl_habits *habits)
{
	for (enum idl_request request = 0; request < IDL_REQUEST_COUNT; request++)
		if (!idl_any_form_works(&habits->forms, request))
			habits->forms.of[request] = kept->forms.of[request];
	habits->forms.refused_selects |= kept->forms.refused_selects;
	habits->forms.reads_on = kept->forms.reads_on;
	idl_lengths_adopt(&habits->lengths, &kept->lengths);
}

void
idl_resume_begin(struct idl_resume *resume, struct idl_habits *habits)
{
	if (resume->has_habits)
		adopt_habits(&resume->habits, habits);
	resume->restored = 0;
	resume->same_sod = false;
}

void
idl_resume_end(struct idl_resume *resume, const struct idl_habits *habits, const struct idl_channel *channel,
	int result)
{
	resume->habits = *habits;
	resume->has_habits = true;
	if (result == IDL_ERR_REMOVED || result == IDL_ERR_TRANSMIT)
		idl_drops_note(
			&resume->drops, channel, idl_resume_size(resume), &resume->habits.lengths, result);
}

const struct idl_exchange *
idl_too_slow(const struct idl_resume *resume, enum idl_slow_protocol protocol)
{
	if (resume == NULL || resume->drops.too_slow[protocol].error == IDL_OK)
		return NULL;
	return &resume->drops.too_slow[protocol];
}

/*
 * A chip without a key can show only by its files that it is the same, so it has to give EF.SOD and DG1
 * again.
 */
void
idl_resume_restore(struct idl_resume *resume, enum idl_file file, struct idl_transfer *transfer)
{
	struct idl_span kept = idl_buf_span(&resume->files[file]);
	struct idl_extent extent;

	if (!resume->has_key && (file == IDL_EF_SOD || file == IDL_DG1))
		return;
	if (idl_tlv_measure(kept, &extent) != IDL_OK || !extent.exact)
		return;
	if (file == IDL_EF_SOD)
		kept.len -= IDL_MIN(kept.len, SOD_TAIL);
	idl_buf_add(&transfer->bytes, kept);
	transfer->extent = extent;
	resume->restored |= IDL_BIT(file);
}

bool
idl_resume_check_sod(struct idl_resume *resume, struct idl_span sod)
{
	bool restored = resume->restored != 0;

	resume->same_sod = sod.len > 0 && idl_span_equal(sod, idl_buf_span(&resume->files[IDL_EF_SOD]));
	if (resume->same_sod)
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

void
idl_resume_note_keys(struct idl_resume *resume, const struct idl_dossier *dossier)
{
	if (idl_dossier_lists(dossier, IDL_DG13) || dossier->infos.has_chip_key || dossier->infos.eap)
		resume->has_key = true;
}

bool
idl_resume_has_restored(const struct idl_resume *resume, enum idl_file file)
{
	return resume != NULL && (resume->restored & IDL_BIT(file)) != 0;
}

bool
idl_resume_has_same_sod(const struct idl_resume *resume)
{
	return resume != NULL && resume->same_sod;
}

bool
idl_resume_is_confirmed(const struct idl_resume *resume, const struct idl_dossier *dossier)
{
	if (resume->restored == 0)
		return true;
	if (dossier->checks[IDL_CHECK_HASHES].result != IDL_PASSED)
		return false;
	return !resume->has_key || idl_chip_is_proven(dossier);
}
