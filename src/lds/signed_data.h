/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* CMS SignedData: the wrapper of EF.SOD, EF.CardSecurity and master lists. */

#ifndef IDL_LDS_SIGNED_DATA_H
#define IDL_LDS_SIGNED_DATA_H

#include <openssl/cms.h>

#include "crypto/context.h"

struct idl_signed_data {
	CMS_ContentInfo *cms;
	STACK_OF(X509) * certificates;
	struct idl_span content_type, content;
	X509 *signer;       /* NULL until the signature has verified */
	enum idl_hash hash; /* the weaker of the hashes that the signature relies on */
};

int idl_signed_data_parse(const struct idl_crypto *crypto, struct idl_span der, struct idl_signed_data *data,
	struct idl_why *why);
void idl_signed_data_free(struct idl_signed_data *data);

struct idl_span idl_oid_span(const ASN1_OBJECT *oid);
struct idl_span idl_string_span(const ASN1_STRING *string);

/* NULL if the bytes are no certificate, or no CRL. */
X509 *idl_certificate_parse(const struct idl_crypto *crypto, struct idl_span der);
X509_CRL *idl_crl_parse(const struct idl_crypto *crypto, struct idl_span der);
int idl_certificate_encode(const X509 *certificate, struct idl_buf *der);
/* Appends a name as RFC 2253 has it, in printable ASCII. */
void idl_add_name(struct idl_buf *out, const X509_NAME *name);

#endif
