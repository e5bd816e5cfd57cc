/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The files of the master file besides EF.CardAccess: EF.ATR/INFO, EF.CardSecurity and EF.DIR. */

#ifndef IDL_LICENCE_MASTER_FILE_H
#define IDL_LICENCE_MASTER_FILE_H

#include "licence/context.h"

struct idl_atr_info {
	bool tried;       /* the file was read, or the chip would not give it */
	bool lacks_sizes; /* it was read, and states no buffer sizes that allow extended length */
};

/* Takes the chip's buffer sizes from EF.ATR/INFO, if they would be of use and it has not been tried yet. */
int idl_atr_info_read(struct idl_context *ctx, struct idl_atr_info *atr_info, enum idl_need need);
/* Has the next call try the file again, because the last one may not have reached the master file. */
void idl_atr_info_allow_retry(struct idl_atr_info *atr_info);
bool idl_atr_info_lacks_sizes(const struct idl_atr_info *atr_info);

/*
 * Puts EF.CardSecurity, or the reason for its absence, into the dossier. Call it right after PACE. The
 * transfer starts as all zeros, and lets a later session go on where this one broke off.
 */
int idl_fetch_card_security(struct idl_context *ctx, struct idl_transfer *transfer);
/* Reads EF.DIR in the chip's current directory, and gives its application templates one after the other. */
int idl_read_ef_dir(struct idl_context *ctx, struct idl_buf *templates);

#endif
