/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What every question about a signer is asked with. */

#ifndef IDL_PKI_INQUIRY_H
#define IDL_PKI_INQUIRY_H

#include "base/date.h"
#include "pki/findings.h"
#include "pki/trust.h"

struct idl_inquiry {
	const struct idl_crypto *crypto;
	const struct idl_trust *trust;
	struct idl_period at;
	struct idl_findings *findings;
};

#endif
