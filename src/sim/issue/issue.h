/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Issues a fictitious licence, with a test PKI of its own. */

#ifndef IDL_SIM_ISSUE_ISSUE_H
#define IDL_SIM_ISSUE_ISSUE_H

#include "crypto/context.h"
#include "sim/card.h"

/* Fills the card as its switches say. */
int sim_issue(const struct idl_crypto *crypto, struct sim_card *card, struct idl_why *why);

#endif
