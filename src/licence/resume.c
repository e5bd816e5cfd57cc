/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/resume.h"

#include "base/tlv.h"
#include "verdict/obligations.h"

/* EF.SOD ends in its signature, which no other licence has. */
#define SOD_TAIL 128

void
idl_resume_free(struct idl_resume *resume)
{
	for (size_t i = 0; i < IDL_FILE_COUNT; i++)
		idl_buf_free(&resume->files[i]);
	*resume = (struct idl_resume){0};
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
	transfer->read.extent = extent;
	transfer->read.offset = transfer->bytes.len;
	resume->restored |= IDL_BIT(file);
}

bool
idl_resume_matches_sod(struct idl_resume *resume, struct idl_span sod)
{
	bool restored = resume->restored != 0;

	if ((resume->same_sod = sod.len > 0 && idl_span_equal(sod, idl_buf_span(&resume->files[IDL_EF_SOD]))))
		return true;
	idl_resume_free(resume);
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
