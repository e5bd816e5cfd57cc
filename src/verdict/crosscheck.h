/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The checks that compare one file of a licence with another. */

#ifndef IDL_VERDICT_CROSSCHECK_H
#define IDL_VERDICT_CROSSCHECK_H

#include "crypto/signature.h"
#include "verdict/dossier.h"
#include "verdict/non_match.h"

/* Sets the check of the hashes from the states of the groups that were read. */
void idl_check_hashes(struct idl_dossier *dossier);

/* Tells whether DG14 has PACE entries, with which the unsigned EF.CardAccess can be compared. */
bool idl_signs_card_access(const struct idl_dossier *dossier);
/* Makes that comparison, and sets the check and the state of EF.CardAccess. */
int idl_check_card_access(struct idl_dossier *dossier);
/* Tells whether EF.CardAccess has a PACE entry that a verified EF.CardSecurity lacks. */
bool idl_card_security_differs(const struct idl_dossier *dossier);

/*
 * Gives the key in DG13. If there is no usable key, it puts the reason into the check of Active
 * Authentication.
 */
int idl_active_key(struct idl_dossier *dossier, struct idl_public_key *key);
/* Sets the check of Active Authentication from the challenge and the answer in a saved folder. */
int idl_check_stored_answer(struct idl_dossier *dossier);

#endif
