/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The states of ISO 3166-1, which certificates name by two letters and DG1 by three. */

#ifndef IDL_LDS_STATE_H
#define IDL_LDS_STATE_H

#include "base/span.h"

#define IDL_NO_STATE 0

/* A number that is the same for both codes of a state, in any case; IDL_NO_STATE if none is assigned. */
size_t idl_state_of(struct idl_span code);

#endif
