/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Has the chip prove that it holds its key, by Chip Authentication or by PACE's mapping. A clone
 * and a disturbed link look alike once, so a proof fails only when it fails in every form, again
 * and again. It passes only on an answer that the key alone can give.
 */

#ifndef IDL_LICENCE_CHIP_PROOF_H
#define IDL_LICENCE_CHIP_PROOF_H

#include "licence/session.h"

int idl_check_mapping_proof(struct idl_licence *licence);
int idl_plan_chip_proof(struct idl_licence *licence);
int idl_run_chip_proof(struct idl_licence *licence, bool confirm);
int idl_ask_under_new_keys(struct idl_licence *licence);

#endif
