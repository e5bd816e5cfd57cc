/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Has the chip make each proof that its signed data announces, and weighs them against each other. */

#ifndef IDL_LICENCE_PROOFS_H
#define IDL_LICENCE_PROOFS_H

struct idl_licence;

int idl_prove_chip(struct idl_licence *licence);

#endif
