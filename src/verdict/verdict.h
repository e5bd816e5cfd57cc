/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Derives the verdict from the evidence in a dossier, by the list in obligations.c. */

#ifndef IDL_VERDICT_VERDICT_H
#define IDL_VERDICT_VERDICT_H

#include "base/date.h"
#include "pki/trust.h"
#include "verdict/dossier.h"

/* Makes the checks that need the trusted roots or all files, then sets verdict, cause, chip and reason. */
int idl_judge(struct idl_dossier *dossier, const struct idl_trust *trust, struct idl_period at);

const char *idl_verdict_name(enum idl_verdict verdict);
const char *idl_chip_name(enum idl_chip chip);

#endif
