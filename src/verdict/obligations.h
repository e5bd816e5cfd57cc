/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * All that a licence owes. Each obligation ends as proven (or not owed), as disproven, or without
 * evidence. docs/security.md gives the same list to users.
 */

#ifndef IDL_VERDICT_OBLIGATIONS_H
#define IDL_VERDICT_OBLIGATIONS_H

#include "verdict/dossier.h"

struct idl_obligation {
	struct idl_check (*settle)(const struct idl_dossier *dossier);
	bool of_the_chip; /* a saved folder cannot be held to it again */
};

/* In the order in which their reasons are preferred, up to one without a function. */
extern const struct idl_obligation idl_obligations[];

/* Whether a live proof passed with a key that EF.SOD covers. */
bool idl_chip_is_proven(const struct idl_dossier *dossier);

#endif
