/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the access control that opens a chip: PACE if it can be run, and else BAP or none. */

#ifndef IDL_LICENCE_OPEN_H
#define IDL_LICENCE_OPEN_H

#include "licence/access.h"
#include "licence/card_access.h"
#include "licence/master_file.h"

/* Without an input, it returns IDL_ERR_LOCKED unless the chip is open to all. */
int idl_open_chip(struct idl_context *ctx, struct idl_access_state *access,
	struct idl_card_access *card_access, struct idl_atr_info *atr_info);

#endif
