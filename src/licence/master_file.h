/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The master file, and what can be read there outside the application. */

#ifndef IDL_LICENCE_MASTER_FILE_H
#define IDL_LICENCE_MASTER_FILE_H

#include "licence/session.h"

int idl_select_master_file(struct idl_licence *licence);
/* A glance costs two commands and may miss the file on an odd chip. */
int idl_seek_card_access(struct idl_licence *licence, bool glance);
/* Reads the file again, since noise on the plain link may have changed it. */
int idl_reread_card_access(struct idl_licence *licence, bool *changed);
int idl_read_atr_info(struct idl_licence *licence);
/* Right after PACE. It puts the file, or the reason for its absence, into the dossier. */
int idl_fetch_card_security(struct idl_licence *licence);

#endif
