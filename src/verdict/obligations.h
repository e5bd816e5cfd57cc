/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The obligations: all that a licence must show to be authentic. Each ends as proven (IDL_PASSED, also if it
 * does not apply), as disproven (IDL_FAILED), or without evidence (IDL_SKIPPED). docs/security.md gives the
 * same list to users.
 */

#ifndef IDL_VERDICT_OBLIGATIONS_H
#define IDL_VERDICT_OBLIGATIONS_H

#include "verdict/dossier.h"

struct idl_obligation {
	struct idl_judgement (*judge)(const struct idl_dossier *dossier);
	/*
	 * A saved folder records the result of this obligation. The result must then not depend on the
	 * reader's roots, signers, CRLs or date, because each verifier chooses its own.
	 */
	bool is_recorded;
};

/*
 * The table ends with a NULL function. Among equally bad results, the earliest gives the reason and the
 * cause.
 */
extern const struct idl_obligation idl_obligations[];

/* Replaces worst if next is worse. A disproven obligation is worse than one without evidence. */
void idl_keep_worse(struct idl_judgement *worst, const struct idl_judgement *next);

/* Judges the obligation that EF.CardSecurity has a valid signature by a trusted signer. */
struct idl_judgement idl_judge_card_security(const struct idl_dossier *dossier);

/* Whether a live proof passed with a key that EF.SOD covers. */
bool idl_chip_is_proven(const struct idl_dossier *dossier);

#endif
