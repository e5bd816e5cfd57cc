/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * What is kept of a card that slips off the reader. The card that comes next
 * passes every check anew, and gets the bytes only if it shows the same EF.SOD.
 */

#ifndef IDL_LICENCE_RESUME_H
#define IDL_LICENCE_RESUME_H

#include "licence/drops.h"
#include "licence/transfer.h"
#include "verdict/dossier.h"

struct idl_resume {
	struct idl_buf files[IDL_FILE_COUNT]; /* whole, or as far as they came */
	struct idl_habits habits;
	bool has_habits;
	struct idl_drops drops;
	bool has_key;          /* with which the chip can prove that it is the same */
	unsigned int restored; /* the files of which the present login has restored bytes */
	bool same_sod;         /* the present login has met the EF.SOD that was kept */
};

void idl_resume_free(struct idl_resume *resume);
void idl_resume_drop_files(struct idl_resume *resume);
/* The bytes that are kept. */
size_t idl_resume_size(const struct idl_resume *resume);
/* Habits only say which form to try first, so another card loses nothing by them. */
void idl_resume_keep_habits(struct idl_resume *resume, const struct idl_habits *habits);
void idl_resume_adopt_habits(const struct idl_resume *resume, struct idl_habits *habits);
/* The command at which the card is dropped again and again in this protocol, or NULL. resume may be NULL. */
const struct idl_exchange *idl_too_slow(const struct idl_resume *resume, enum idl_slow_protocol protocol);

/* Starts a transfer with what is kept of its file. */
void idl_resume_restore(struct idl_resume *resume, enum idl_file file, struct idl_transfer *transfer);
/* Whether an EF.SOD that was read is as restored. If not, the files that are kept are dropped. */
bool idl_resume_matches_sod(struct idl_resume *resume, struct idl_span sod);
void idl_resume_save(struct idl_resume *resume, enum idl_file file, struct idl_span bytes);
/* After the verdict: whether the restored bytes are shown to be this card's own. */
bool idl_resume_is_confirmed(const struct idl_resume *resume, const struct idl_dossier *dossier);

#endif
