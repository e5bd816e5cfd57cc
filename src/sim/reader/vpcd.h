/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Puts a virtual licence into the reader that vsmartcard's vpcd gives pcscd. */

#ifndef IDL_SIM_READER_VPCD_H
#define IDL_SIM_READER_VPCD_H

#include "sim/reader/slot.h"

#define SIM_VPCD_PORT 35963

/*
 * Connects on the loopback address and answers until vpcd hangs up. A change to the folder's
 * SIM_SWITCHES_FILE takes effect at the next command, and restarts the count of commands.
 */
int sim_vpcd_serve(struct sim_slot *slot, const char *folder, uint16_t port, struct idl_why *why);

#endif
