/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Compares two CRLs. Who signed them is for the caller to check. */

#ifndef IDL_TOOLS_TRUST_SUCCESSION_H
#define IDL_TOOLS_TRUST_SUCCESSION_H

#include <stdbool.h>

#include <openssl/x509.h>

/* Whether they have one issuer's name, and the same extensions that limit a scope. */
bool succession_same_scope(const X509_CRL *crl, const X509_CRL *other);
/* The date decides, and then the CRL number: a CSCA may start its numbers anew with a new key. */
bool succession_is_newer(const X509_CRL *crl, const X509_CRL *other);
bool succession_has_lower_number(const X509_CRL *crl, const X509_CRL *other);
/* Whether the first lists all that the other does, each for the same reason. */
bool succession_repeats(X509_CRL *crl, X509_CRL *other);

#endif
