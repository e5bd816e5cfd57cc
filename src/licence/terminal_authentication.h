/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Proves the terminal's rights to the chip. Whatever goes wrong here, the unprotected groups still read. */

#ifndef IDL_LICENCE_TERMINAL_AUTHENTICATION_H
#define IDL_LICENCE_TERMINAL_AUTHENTICATION_H

#include "licence/session.h"

int idl_load_credentials(struct idl_licence *licence);
void idl_terminal_auth_plan(struct idl_licence *licence);
int idl_terminal_auth_run(struct idl_licence *licence);
/* Whether the chip may have Terminal Authentication although DG14 does not say so. */
bool idl_terminal_auth_may_be_unannounced(const struct idl_licence *licence);
/* From EF.CVCA. */
int idl_read_trust_points(struct idl_licence *licence);
void idl_explain_lock(struct idl_licence *licence, enum idl_file group);

#endif
