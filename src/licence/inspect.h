/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads files on demand, and the whole inspection. */

#ifndef IDL_LICENCE_INSPECT_H
#define IDL_LICENCE_INSPECT_H

#include "licence/session.h"

/* Fails where the settings withhold data from a licence that is not authentic. */
int idl_require_authentic(struct idl_licence *licence);

#endif
