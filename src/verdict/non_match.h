/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The non-match alert: whether the input from the card's face is the one that DG12 names. */

#ifndef IDL_VERDICT_NON_MATCH_H
#define IDL_VERDICT_NON_MATCH_H

#include "lds/input.h"
#include "verdict/dossier.h"

/* The group that DG12 points to, as a mask; 0 if it points to none. */
unsigned int idl_non_match_needs(const struct idl_dossier *dossier);
/* Sets the check, and notes its findings. The input has an empty string if there was none. */
void idl_check_non_match(struct idl_dossier *dossier, const struct idl_input *input);

#endif
