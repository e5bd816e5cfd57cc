/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Has the chip prove its key by Chip Authentication. That passes on one answer which only the key can
 * give. It fails only when every form of it is refused under a MAC, or is met with a silence that the
 * link cannot explain.
 */

#ifndef IDL_LICENCE_CHIP_AUTHENTICATION_H
#define IDL_LICENCE_CHIP_AUTHENTICATION_H

#include "licence/session.h"

/* Finds the key in DG14, or puts into the check why there is none. */
int idl_chip_auth_choose_key(struct idl_licence *licence);
/* Decides whether every session runs Chip Authentication. The proof by PACE's mapping comes first. */
void idl_chip_auth_plan(struct idl_licence *licence);
/* Without confirm, the next answer confirms the new keys. */
int idl_chip_auth_run(struct idl_licence *licence, bool confirm);

#endif
