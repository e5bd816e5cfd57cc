/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The trusted certificates and CRLs, which are loaded when they are first needed. */

#ifndef IDL_LICENCE_ROOTS_H
#define IDL_LICENCE_ROOTS_H

#include "licence/context.h"
#include "pki/trust.h"

struct idl_roots {
	struct idl_trust trust;
	bool loaded;
};

int idl_roots_load(struct idl_context *ctx, struct idl_roots *roots);
/* Empty until idl_roots_load() has succeeded. */
const struct idl_trust *idl_roots_trust(const struct idl_roots *roots);
/* If a signed file in the dossier lacks its signer's certificate, looks for it among the trusted ones. */
int idl_roots_find_signers(struct idl_context *ctx, struct idl_roots *roots);
void idl_roots_free(struct idl_roots *roots);

#endif
