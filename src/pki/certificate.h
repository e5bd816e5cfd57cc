/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The properties of a single certificate. Each extension is read separately, because OpenSSL's cache of them
 * is invalid as soon as one is malformed, and many real certificates have malformed key identifiers.
 */

#ifndef IDL_PKI_CERTIFICATE_H
#define IDL_PKI_CERTIFICATE_H

#include "base/date.h"
#include "base/list.h"
#include "lds/signed_data.h"

/*
 * Whether the certificate may sign others. A root without basic constraints may if its key usage says so, or
 * if it is self-issued and of version 1.
 */
bool idl_is_authority(const X509 *certificate, bool as_root);
/* Returns how many authorities may stand below this one, or -1 for any number. */
long idl_path_limit(const X509 *certificate);
/*
 * Whether this is a link certificate: one that continues its issuer under a new key or name, and is not a
 * subordinate authority.
 */
bool idl_is_link(const X509 *certificate);

/*
 * These return the reason why a certificate cannot be relied on, or NULL. The second adds the checks for a
 * Document Signer.
 */
const char *idl_certificate_flaw(const X509 *certificate);
const char *idl_signer_flaw(const X509 *certificate);

/* Returns the subject's country, or an empty span. */
struct idl_span idl_country_of(const X509 *certificate);
/* Whether two names differ at most in their serialNumber. */
bool idl_names_equal_but_serial(const X509_NAME *a, const X509_NAME *b);
/* Appends the URIs of the certificate's CRL distribution points. */
int idl_crl_addresses(const X509 *certificate, struct idl_list *addresses);
/* Returns 0 for a time that cannot be read. */
idl_date idl_day_of(const ASN1_TIME *time);
/* These are false for a time that cannot be read, so that such a time never makes anything valid. */
bool idl_time_is_at_or_before(const ASN1_TIME *time, idl_instant instant);
bool idl_time_is_at_or_after(const ASN1_TIME *time, idl_instant instant);

#endif
