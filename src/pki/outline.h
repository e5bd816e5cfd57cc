/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * A first look at a certificate or CRL, without OpenSSL, whose parser is too slow for a large store.
 * It serves to pass over what cannot matter, and proves nothing.
 */

#ifndef IDL_PKI_OUTLINE_H
#define IDL_PKI_OUTLINE_H

#include <openssl/x509.h>

#include "base/span.h"

enum idl_kind {
	IDL_KIND_OTHER,
	IDL_KIND_CERTIFICATE,
	IDL_KIND_CRL,
	IDL_KIND_CMS,
};

/* Names that differ only in serialNumber, case, spacing or string type have the same stem. */
typedef uint64_t idl_stem;

struct idl_outline {
	enum idl_kind kind;
	idl_stem issuer, subject;
};

struct idl_outline idl_outline_of(struct idl_span der);
idl_stem idl_stem_of(const X509_NAME *name);

#endif
