/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the access control that opens a chip: PACE where it can be run, and else BAP or none. */

#ifndef IDL_LICENCE_OPEN_H
#define IDL_LICENCE_OPEN_H

struct idl_licence;

/* Without an input, IDL_ERR_LOCKED unless the chip is open to all. */
int idl_open_chip(struct idl_licence *licence);

#endif
