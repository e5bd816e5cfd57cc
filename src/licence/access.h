/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Opens the chip with PACE, BAP or nothing. */

#ifndef IDL_LICENCE_ACCESS_H
#define IDL_LICENCE_ACCESS_H

#include "licence/session.h"

/* Finds the protocol that opens this chip, and runs it. */
int idl_open_chip(struct idl_licence *licence);
/* Runs this protocol, and keeps to it from now on. PACE takes the suite in licence->login. */
int idl_open_with(struct idl_licence *licence, enum idl_access access, const char *suite);
struct idl_pace_needs idl_pace_needs_of(const struct idl_licence *licence);
bool idl_uses_pace_cam(const struct idl_login *login);
/* Runs the protocol that was found once more. */
idl_step idl_authenticate;

#endif
