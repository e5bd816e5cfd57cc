/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The proof of the chip that PACE makes when it runs with Chip Authentication Mapping. */

#ifndef IDL_LICENCE_PACE_CAM_H
#define IDL_LICENCE_PACE_CAM_H

#include "licence/connection.h"
#include "licence/roots.h"

/* Checks that proof. If DG14 announces PACE-CAM and another suite was run, the chip is opened anew first. */
int idl_pace_cam_run(struct idl_context *ctx, struct idl_connection *connection, struct idl_roots *roots);

#endif
