/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The inputs for validating a signer's certificate, and the place for its findings. */

#ifndef IDL_PKI_VALIDATION_H
#define IDL_PKI_VALIDATION_H

#include "base/date.h"
#include "pki/findings.h"
#include "pki/trust.h"

struct idl_validation {
	const struct idl_crypto *crypto;
	const struct idl_trust *trust;
	struct idl_period at;
	struct idl_findings *findings;
};

#endif
