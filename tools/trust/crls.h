/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Looks up the CRLs in the store, and decides whether a new one is stored and which it replaces. */

#ifndef IDL_TOOLS_TRUST_CRLS_H
#define IDL_TOOLS_TRUST_CRLS_H

#include "tools/trust/store.h"

struct crls_outcome {
	bool stored; /* false for a CRL that was there already */
	/*
	 * Why the CRL does not count as a renewal, although it is kept for what it revokes. For a renewal,
	 * the error is IDL_OK.
	 */
	struct idl_why flaw;
};

/* Whether one of the roots signed the CRL of this index in the store. */
bool crls_is_signed_by(const struct store *store, const STACK_OF(X509) * roots, size_t index);
/* The newest CRL that one of these roots signed, or NULL. The caller frees it. */
X509_CRL *crls_newest(const struct store *store, const STACK_OF(X509) * roots);
/*
 * Stores a CRL if one of the roots signed it, and it is newer than those of the same key and scope. It
 * replaces no others. Every CRL enters the store through this function. Unless the CRL is held already, it
 * takes the lock, and so reads the store again.
 */
int crls_offer(struct store *store, const STACK_OF(X509) * roots, struct idl_span der,
	struct crls_outcome *outcome, struct idl_why *why);

#endif
