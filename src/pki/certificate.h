/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * What a certificate says of itself. Each extension is read alone: OpenSSL's summary of them is void
 * once one is malformed, as the key identifiers of many real certificates are.
 */

#ifndef IDL_PKI_CERTIFICATE_H
#define IDL_PKI_CERTIFICATE_H

#include "base/date.h"
#include "base/list.h"
#include "lds/signed_data.h"

/* Whether it may sign certificates. A root may show that by its key usage, or by being of version 1. */
bool idl_is_authority(const X509 *certificate, bool as_root);
/* How many authorities may stand below it, or -1 for any number. */
long idl_path_limit(const X509 *certificate);
/* Whether it continues its issuer under a new key or name, and is no authority below that. */
bool idl_is_link(const X509 *certificate);

/* These return why a certificate cannot be relied on, or NULL. */
const char *idl_certificate_flaw(const X509 *certificate);
const char *idl_signer_flaw(const X509 *certificate);

/* The subject's country, or nothing. */
struct idl_span idl_country_of(const X509 *certificate);
/* Whether two names differ at most in their serialNumber. */
bool idl_names_equal_but_serial(const X509_NAME *a, const X509_NAME *b);
/* Appends the URIs of its CRL. */
int idl_crl_addresses(const X509 *certificate, struct idl_list *addresses);
/* 0 for a time that cannot be read. */
idl_date idl_day_of(const ASN1_TIME *time);
/* As ASN1_TIME_cmp_time_t: -1, 0 or 1, and -2 for a time that cannot be read. */
int idl_time_compare(const ASN1_TIME *time, idl_instant instant);

#endif
