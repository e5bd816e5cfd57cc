/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * What is kept of a card that slips off the reader. It holds bytes alone: the card that comes next
 * passes every check anew, and gets them only if it shows the same EF.SOD.
 */

#ifndef IDL_LICENCE_RESUME_H
#define IDL_LICENCE_RESUME_H

#include "licence/transfer.h"
#include "verdict/dossier.h"

struct idl_salvage {
	struct idl_buf files[IDL_FILE_COUNT]; /* whole, or as far as they came */
	struct idl_quirks quirks;             /* what was learnt of the chip, once there is an EF.SOD */
	bool has_key;                         /* with which the chip can prove that it is the same */
	unsigned int lent;                    /* the files of which the present login has borrowed bytes */
	bool same_sod;                        /* the present login has met the EF.SOD that was kept */
};

void idl_salvage_free(struct idl_salvage *salvage);
/* Starts a transfer with what is kept of its file. */
void idl_salvage_lend(struct idl_salvage *salvage, enum idl_file file, struct idl_transfer *transfer);
/* Whether an EF.SOD that was read is as lent. If not, all that is kept is dropped. */
bool idl_salvage_fits(struct idl_salvage *salvage, struct idl_span sod);
void idl_salvage_keep(struct idl_salvage *salvage, enum idl_file file, struct idl_span bytes);
/* After the verdict: whether the borrowed bytes are shown to be this card's own. */
bool idl_salvage_is_confirmed(const struct idl_salvage *salvage, const struct idl_dossier *dossier);

#endif
