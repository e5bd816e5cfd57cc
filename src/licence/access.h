/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Opens the chip with PACE, BAP or nothing. */

#ifndef IDL_LICENCE_ACCESS_H
#define IDL_LICENCE_ACCESS_H

#include "licence/session.h"

/* Finds the protocol that opens this chip, and runs it. */
int idl_open_chip(struct idl_licence *licence);
/* Runs the protocol that was found once more. */
idl_step idl_authenticate;

#endif
