/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The master file, and what can be read there before the chip is open. */

#ifndef IDL_LICENCE_MASTER_H
#define IDL_LICENCE_MASTER_H

#include "licence/session.h"

int idl_enter_master(struct idl_licence *licence);
/* A glance costs two commands and may miss the file on an odd chip. */
int idl_seek_card_access(struct idl_licence *licence, bool glance);
/* Reads the file again, since noise on the plain link may have changed it. */
int idl_reread_card_access(struct idl_licence *licence, bool *changed);
int idl_seek_declaration(struct idl_licence *licence);

#endif
