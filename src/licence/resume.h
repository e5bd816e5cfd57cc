/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * What is kept of a card that slips off the reader. It holds bytes alone: the card that comes next
 * passes every check anew, and gets them only if it shows the same EF.SOD.
 */

#ifndef IDL_LICENCE_RESUME_H
#define IDL_LICENCE_RESUME_H

#include "licence/transfer.h"
#include "verdict/dossier.h"

struct idl_resume {
	struct idl_buf files[IDL_FILE_COUNT]; /* whole, or as far as they came */
	struct idl_quirks quirks;             /* what was learnt of the chip, once there is an EF.SOD */
	bool has_key;                         /* with which the chip can prove that it is the same */
	unsigned int restored;                /* the files of which the present login has restored bytes */
	bool same_sod;                        /* the present login has met the EF.SOD that was kept */
};

void idl_resume_free(struct idl_resume *resume);
/* Starts a transfer with what is kept of its file. */
void idl_resume_restore(struct idl_resume *resume, enum idl_file file, struct idl_transfer *transfer);
/* Whether an EF.SOD that was read is as restored. If not, all that is kept is dropped. */
bool idl_resume_matches_sod(struct idl_resume *resume, struct idl_span sod);
void idl_resume_save(struct idl_resume *resume, enum idl_file file, struct idl_span bytes);
/* After the verdict: whether the restored bytes are shown to be this card's own. */
bool idl_resume_is_confirmed(const struct idl_resume *resume, const struct idl_dossier *dossier);

#endif
