/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds EF.CardAccess, which lies in the master file and says how the chip runs PACE. */

#ifndef IDL_LICENCE_CARD_ACCESS_H
#define IDL_LICENCE_CARD_ACCESS_H

#include "base/buf.h"

struct idl_licence;

/* How far to go before the file counts as absent. Each includes the one before. */
enum idl_depth {
	IDL_DEPTH_NONE,
	IDL_DEPTH_DETECTION,  /* the first form of SELECT MF */
	IDL_DEPTH_FIRST_FORM, /* the first form that the chip accepts */
	IDL_DEPTH_EVERY_FORM, /* every form, and a reset unless the chip seems to be in the master file */
	IDL_DEPTH_EVIDENCE,   /* a reset too, and every form of reading a file */
};

struct idl_card_access {
	struct idl_buf bytes; /* empty unless it was found */
	enum idl_depth depth; /* of the search so far */
	bool not_found;       /* that is what the chip said after the first form that it accepted */
};

/* Leaves the bytes empty, without an error, if the chip shows no such file. */
int idl_card_access_seek(struct idl_licence *licence, enum idl_depth depth);
/*
 * After the first form has shown no such file: the status with which the chip answers for EF.SOD there, or 0.
 * If the application answers otherwise, the chip had left it, and no other form need be tried.
 */
int idl_card_access_ask_for_sod(struct idl_licence *licence, uint16_t *sw);
/* Reads the file again, since noise on the plain link may have changed or hidden it. */
int idl_card_access_reread(struct idl_licence *licence, bool *changed);
/*
 * Right after that: whether the chip shows that it has left the application, so that the file's absence
 * counts.
 */
int idl_card_access_was_in_reach(struct idl_licence *licence, bool *reached);

#endif
