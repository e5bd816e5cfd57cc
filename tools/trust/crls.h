/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which CRLs the store holds and takes. */

#ifndef IDL_TOOLS_TRUST_CRLS_H
#define IDL_TOOLS_TRUST_CRLS_H

#include "tools/trust/store.h"

/* The latest one that these roots signed, or NULL. */
X509_CRL *crls_newest(const struct store *store, const STACK_OF(X509) * roots);
/*
 * Stores a CRL if one of the roots signed it and it is newer than those that it succeeds. IDL_OK with
 * *stored false is for one that is there already. The address is where it came from, or NULL.
 */
int crls_offer(struct store *store, const STACK_OF(X509) * roots, struct idl_span der, const char *address,
	bool *stored, struct idl_why *why);

#endif
