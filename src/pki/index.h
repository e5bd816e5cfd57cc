/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * An index entry for a certificate or CRL: its kind, and hashes of its names. It is made without OpenSSL,
 * whose parser is too slow for a large store. An entry only serves to skip objects that cannot match; equal
 * hashes prove nothing.
 */

#ifndef IDL_PKI_INDEX_H
#define IDL_PKI_INDEX_H

#include <openssl/x509.h>

#include "base/span.h"

enum idl_kind {
	IDL_KIND_OTHER,
	IDL_KIND_CERTIFICATE,
	IDL_KIND_CRL,
	IDL_KIND_CMS,
};

/* Names that differ only in serialNumber, case, spacing or string type have the same hash. */
typedef uint64_t idl_name_hash;

struct idl_index_entry {
	enum idl_kind kind;
	idl_name_hash issuer, subject;
};

struct idl_index_entry idl_index_entry_of(struct idl_span der);
idl_name_hash idl_name_hash_of(const X509_NAME *name);

#endif
