/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Active Authentication: for the verdict, and as the signature that PKCS #11 asks for. */

#ifndef IDL_LICENCE_ACTIVE_AUTHENTICATION_H
#define IDL_LICENCE_ACTIVE_AUTHENTICATION_H

#include "licence/session.h"

int idl_active_auth_run(struct idl_licence *licence);

#endif
