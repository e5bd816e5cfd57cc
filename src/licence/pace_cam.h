/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The proof that PACE's Chip Authentication Mapping makes along the way. */

#ifndef IDL_LICENCE_PACE_CAM_H
#define IDL_LICENCE_PACE_CAM_H

#include "licence/session.h"

/* Checks it, after opening the chip anew where DG14 announces it and another suite was run. */
int idl_pace_cam_run(struct idl_licence *licence);

#endif
