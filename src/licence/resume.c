/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/resume.h"

#include "base/tlv.h"
#include "verdict/obligations.h"

/* EF.SOD ends in its signature, which no other licence has. */
#define SOD_TAIL 128

void
idl_salvage_free(struct idl_salvage *salvage)
{
	for (size_t i = 0; i < IDL_FILE_COUNT; i++)
		idl_buf_free(&salvage->files[i]);
	*salvage = (struct idl_salvage){0};
}

/* A chip without a key has nothing to show but its files, so it gives the two that matter most again. */
void
idl_salvage_lend(struct idl_salvage *salvage, enum idl_file file, struct idl_transfer *transfer)
{
	struct idl_span kept = idl_buf_span(&salvage->files[file]);
	struct idl_extent extent;

	if ((!salvage->has_key && (file == IDL_EF_SOD || file == IDL_DG1)) ||
		idl_tlv_measure(kept, &extent) != IDL_OK || !extent.exact)
		return;
	if (file == IDL_EF_SOD)
		kept.len -= IDL_MIN(kept.len, SOD_TAIL);
	idl_buf_add(&transfer->bytes, kept);
	transfer->read.extent = extent;
	transfer->read.offset = transfer->bytes.len;
	salvage->lent |= IDL_BIT(file);
}

bool
idl_salvage_fits(struct idl_salvage *salvage, struct idl_span sod)
{
	bool borrowed = salvage->lent != 0;

	if ((salvage->same_sod =
			    sod.len > 0 && idl_span_equal(sod, idl_buf_span(&salvage->files[IDL_EF_SOD]))))
		return true;
	idl_salvage_free(salvage);
	return !borrowed;
}

void
idl_salvage_keep(struct idl_salvage *salvage, enum idl_file file, struct idl_span bytes)
{
	if (idl_buf_set(&salvage->files[file], bytes) != IDL_OK)
		idl_buf_free(&salvage->files[file]);
}

bool
idl_salvage_is_confirmed(const struct idl_salvage *salvage, const struct idl_dossier *dossier)
{
	return salvage->lent == 0 ||
		(dossier->checks[IDL_CHECK_HASHES].result == IDL_PASSED &&
			(!salvage->has_key || idl_chip_is_proven(dossier)));
}
