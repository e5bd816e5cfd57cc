/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Checks that hold one file of a licence against another. */

#ifndef IDL_VERDICT_CROSSCHECK_H
#define IDL_VERDICT_CROSSCHECK_H

#include "crypto/signature.h"
#include "verdict/dossier.h"
#include "verdict/non_match.h"

/* Sums up the groups that were read. */
void idl_check_hashes(struct idl_dossier *dossier);

/* The PACE entries of the unsigned EF.CardAccess against those of DG14, if that has any. */
bool idl_signs_card_access(const struct idl_dossier *dossier);
int idl_check_card_access(struct idl_dossier *dossier);
bool idl_card_security_differs(const struct idl_dossier *dossier);

/* The key in DG13. If there is none to use, the check for Active Authentication says why. */
int idl_active_key(struct idl_dossier *dossier, struct idl_public_key *key);
int idl_check_stored_answer(struct idl_dossier *dossier);

#endif
