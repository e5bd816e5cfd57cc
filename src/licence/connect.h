/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Opens the chip again when a session is lost. */

#ifndef IDL_LICENCE_CONNECT_H
#define IDL_LICENCE_CONNECT_H

#include "licence/session.h"

/* Leaves the application selected in a session with all rights that the login had. */
int idl_connect(struct idl_licence *licence);
idl_step idl_chip_auth_confirm;

#endif
