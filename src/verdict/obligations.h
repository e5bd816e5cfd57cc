/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * All that a licence owes. Each obligation ends as proven (or not owed), as disproven, or without
 * evidence. docs/security.md gives the same list to users.
 */

#ifndef IDL_VERDICT_OBLIGATIONS_H
#define IDL_VERDICT_OBLIGATIONS_H

#include "verdict/dossier.h"

struct idl_obligation {
	struct idl_settlement (*settle)(const struct idl_dossier *dossier);
	/*
	 * A saved folder records how it ended. So it must not depend on the roots, signers, CRLs or date of
	 * the reader, which are for each verifier to choose.
	 */
	bool of_the_chip;
};

/* In the order in which their reasons are preferred, up to one without a function. */
extern const struct idl_obligation idl_obligations[];

/* Keeps the first that is disproven, or else the first without evidence. */
void idl_keep_worse(struct idl_settlement *worst, const struct idl_settlement *next);

/* The obligation on EF.CardSecurity's signature and signer. */
struct idl_settlement idl_settle_card_security(const struct idl_dossier *dossier);

/* Whether a live proof passed with a key that EF.SOD covers. */
bool idl_chip_is_proven(const struct idl_dossier *dossier);

#endif
