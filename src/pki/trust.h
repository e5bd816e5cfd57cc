/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The certificates and CRLs that the user trusts. They are kept as DER, and only the few whose name
 * fits a licence are ever given to OpenSSL, whose parser is slow.
 */

#ifndef IDL_PKI_TRUST_H
#define IDL_PKI_TRUST_H

#include "base/list.h"
#include "crypto/context.h"

struct idl_trust {
	struct idl_list certificates;
	struct idl_list crls;
	struct idl_list skipped; /* why files in a folder were passed over */
};

/* paths are files or folders of certificates, CRLs and master lists. */
int idl_trust_load(const struct idl_crypto *crypto, const struct idl_list *paths, struct idl_trust *trust,
	struct idl_why *why);
/* Adds all of one file's content, or nothing of it. */
int idl_trust_add(
	const struct idl_crypto *crypto, struct idl_trust *trust, struct idl_span file, struct idl_why *why);
void idl_trust_free(struct idl_trust *trust);

/* Whether a certificate's subject, or a CRL's issuer, is this name. */
bool idl_trust_is_named(struct idl_span der, const X509_NAME *name);

#endif
