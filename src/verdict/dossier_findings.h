/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The findings on a dossier as a whole. */

#ifndef IDL_VERDICT_DOSSIER_FINDINGS_H
#define IDL_VERDICT_DOSSIER_FINDINGS_H

#include "verdict/dossier.h"

void idl_add_dossier_findings(struct idl_dossier *dossier, const struct idl_trust *trust);

#endif
