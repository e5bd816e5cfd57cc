/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Looks a chain up in the trusted CRLs. */

#ifndef IDL_PKI_REVOCATION_H
#define IDL_PKI_REVOCATION_H

#include <openssl/x509.h>

#include "base/date.h"
#include "pki/check.h"
#include "pki/trust.h"

/* The chain starts with the signer. */
void idl_check_revocation(const struct idl_crypto *crypto, const struct idl_trust *trust,
	STACK_OF(X509) * chain, struct idl_period at, struct idl_check *check);

#endif
