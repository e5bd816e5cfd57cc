/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds EF.CardAccess, which lies in the master file and says how the chip runs PACE. */

#ifndef IDL_LICENCE_CARD_ACCESS_H
#define IDL_LICENCE_CARD_ACCESS_H

#include "licence/context.h"

/* How far to go before the file counts as absent. Each depth includes the one before. */
enum idl_depth {
	IDL_DEPTH_NONE,
	IDL_DEPTH_DETECTION,  /* the first form of SELECT MF */
	IDL_DEPTH_FIRST_FORM, /* the first form that the chip accepts */
	IDL_DEPTH_EVERY_FORM, /* every form, and a reset unless the chip seems to be in the master file */
	IDL_DEPTH_EVIDENCE,   /* a reset in any case, and every form of reading a file */
};

struct idl_card_access {
	struct idl_buf bytes; /* empty unless the file was found */
	enum idl_depth depth; /* of the search so far */
	bool not_found;       /* the chip said "file not found" after the first form that it accepted */
};

/* It is no error if the chip shows no such file. */
int idl_card_access_find(struct idl_context *ctx, struct idl_card_access *card_access, enum idl_depth depth);
/* Reads the file again, since noise on the plain link may have changed or hidden it. */
int idl_card_access_reread(struct idl_context *ctx, struct idl_card_access *card_access, bool *changed);
void idl_card_access_free(struct idl_card_access *card_access);

bool idl_card_access_is_found(const struct idl_card_access *card_access);
struct idl_span idl_card_access_bytes(const struct idl_card_access *card_access);
/* Whether the file was found, or counts as absent after every form of SELECT MF. */
bool idl_card_access_is_settled(const struct idl_card_access *card_access);

/*
 * If the first form has shown no such file, gives the status with which the chip answers for EF.SOD there,
 * and else 0. A chip that answers otherwise in the application had left it, so the caller may then call
 * idl_card_access_settle_absent() in place of trying the other forms.
 */
int idl_card_access_ask_for_sod(
	struct idl_context *ctx, const struct idl_card_access *card_access, uint16_t *sw);
void idl_card_access_settle_absent(struct idl_card_access *card_access);
/*
 * Call this right after idl_card_access_reread() has found nothing. It tells whether the chip had left the
 * application, since only then does the file's absence count.
 */
int idl_card_access_was_in_reach(struct idl_context *ctx, bool *reached);

#endif
