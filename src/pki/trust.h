/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The certificates and CRLs that the user trusts. They are kept as DER, and only the few whose name
 * fits a licence are ever given to OpenSSL, whose parser is slow.
 */

#ifndef IDL_PKI_TRUST_H
#define IDL_PKI_TRUST_H

#include <openssl/cms.h>

#include "base/list.h"
#include "crypto/context.h"
#include "pki/index.h"

struct idl_trust {
	struct idl_list certificates;
	struct idl_buf index_entries; /* an array, with one for each certificate */
	struct idl_list crls;
	size_t bytes;
	struct idl_list skipped; /* for each file in a folder that was skipped, the reason */
};

/* paths are files or folders of certificates, CRLs, PKCS #7 bundles and master lists. */
int idl_trust_load(const struct idl_crypto *crypto, const struct idl_list *paths, struct idl_trust *trust,
	struct idl_why *why);
/* Adds all of one file's content, or nothing of it. */
int idl_trust_add(
	const struct idl_crypto *crypto, struct idl_trust *trust, struct idl_span file, struct idl_why *why);
void idl_trust_free(struct idl_trust *trust);

typedef bool idl_trust_filter(
	void *arg, struct idl_span der, size_t index, const struct idl_index_entry *index_entry);

/*
 * Parses the certificates that pass the filter, and drops duplicates. Returns IDL_ERR_LIMIT if there are more
 * than IDL_MAX_SAME_NAME. Free *found with idl_certificates_free(), even after an error.
 */
int idl_trust_select(const struct idl_crypto *crypto, const struct idl_trust *trust, idl_trust_filter *filter,
	void *arg, STACK_OF(X509) * *found);
/* As idl_trust_select(), for the certificates that may be the signer of a SignedData. */
int idl_trust_signers(const struct idl_crypto *crypto, const struct idl_trust *trust, CMS_ContentInfo *cms,
	STACK_OF(X509) * *found);

/* Adds a reference to the certificate, unless an equal one is in the list. */
int idl_certificates_add(STACK_OF(X509) * certificates, X509 *certificate);
void idl_certificates_free(STACK_OF(X509) * certificates);

#endif
