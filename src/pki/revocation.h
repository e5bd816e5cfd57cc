/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Looks a signer and the authorities above it up in their CSCA's CRLs. */

#ifndef IDL_PKI_REVOCATION_H
#define IDL_PKI_REVOCATION_H

#include "pki/check.h"
#include "pki/inquiry.h"

/*
 * The authorities are those on every way from the signer to a trusted root, the roots included. The check
 * is unsupported if the limit on signature checks kept a CRL from being consulted.
 */
int idl_check_revocation(const struct idl_inquiry *inquiry, const X509 *signer,
	const STACK_OF(X509) * authorities, struct idl_check *check);

#endif
