/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Compares two CRLs. Who signed them is for the caller to check. */

#ifndef IDL_TOOLS_TRUST_SUCCESSION_H
#define IDL_TOOLS_TRUST_SUCCESSION_H

#include <stdbool.h>

#include <openssl/x509.h>

/* Whether two CRLs have the same issuer name, and the same extensions that limit their scope. */
bool succession_same_scope(const X509_CRL *crl, const X509_CRL *other);
/*
 * The date decides, and the CRL number only between equal dates, since a CSCA may restart its numbers with a
 * new key.
 */
bool succession_is_newer(const X509_CRL *crl, const X509_CRL *other);
bool succession_has_lower_number(const X509_CRL *crl, const X509_CRL *other);
/* Whether crl lists every certificate that other does, each for the same reason. */
bool succession_repeats(X509_CRL *crl, X509_CRL *other);

#endif
