/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The files of the master file besides EF.CardAccess: EF.ATR/INFO, EF.CardSecurity and EF.DIR. */

#ifndef IDL_LICENCE_MASTER_FILE_H
#define IDL_LICENCE_MASTER_FILE_H

#include "licence/transfer.h"

struct idl_licence;

/* Takes the chip's buffer sizes from it, where they would be of use. */
int idl_read_atr_info(struct idl_licence *licence, enum idl_need need);
/* Right after PACE. It puts the file, or the reason for its absence, into the dossier. */
int idl_fetch_card_security(struct idl_licence *licence);
/* Gives the application templates, one after the other. It reads where the chip is. */
int idl_read_ef_dir(struct idl_licence *licence, struct idl_buf *templates);

#endif
