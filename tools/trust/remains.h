/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What is left of a root in the store after its removal. */

#ifndef IDL_TOOLS_TRUST_REMAINS_H
#define IDL_TOOLS_TRUST_REMAINS_H

#include "tools/trust/store.h"

/*
 * Warns of each certificate through which the removed root's licences are still trusted, and of each CRL that
 * no longer counts.
 */
int remains_report(const struct store *store, struct idl_span removed);

#endif
