/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * What is kept of a card that slips off the reader. The card that comes next has to pass every check anew,
 * and the kept bytes are used for it only if it shows the same EF.SOD.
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
	bool has_key;          /* the chip has a key, with which it can prove that it is the same */
	unsigned int restored; /* the files of which the present login has restored bytes */
	bool same_sod;         /* the present login has met the EF.SOD that was kept */
};

void idl_resume_free(struct idl_resume *resume);
void idl_resume_drop_files(struct idl_resume *resume);
/* The number of bytes that are kept. */
size_t idl_resume_size(const struct idl_resume *resume);
/* The command of this protocol at which the card is lost each time, or NULL. resume may be NULL. */
const struct idl_exchange *idl_too_slow(const struct idl_resume *resume, enum idl_slow_protocol protocol);

/*
 * Call these around each reading. The first gives the card the habits that are kept, and the second keeps its
 * own.
 */
void idl_resume_begin(struct idl_resume *resume, struct idl_habits *habits);
void idl_resume_end(struct idl_resume *resume, const struct idl_habits *habits,
	const struct idl_channel *channel, int result);

/* Starts a transfer with what is kept of its file. */
void idl_resume_restore(struct idl_resume *resume, enum idl_file file, struct idl_transfer *transfer);
/*
 * Drops the kept files unless this is the kept EF.SOD. Returns false if EF.SOD has to be read again, because
 * it began with restored bytes that may be another card's.
 */
bool idl_resume_check_sod(struct idl_resume *resume, struct idl_span sod);
void idl_resume_save(struct idl_resume *resume, enum idl_file file, struct idl_span bytes);
/* Notes whether the dossier names a key of the chip. */
void idl_resume_note_keys(struct idl_resume *resume, const struct idl_dossier *dossier);

/* These two ask about the present login. resume may be NULL. */
bool idl_resume_has_restored(const struct idl_resume *resume, enum idl_file file);
bool idl_resume_has_same_sod(const struct idl_resume *resume);
/* After the verdict: whether the restored bytes are shown to be this card's own. */
bool idl_resume_is_confirmed(const struct idl_resume *resume, const struct idl_dossier *dossier);

#endif
