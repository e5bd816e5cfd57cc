/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Passive Authentication: from the signer of a verified file to a trusted root. */

#ifndef IDL_PKI_CHAIN_H
#define IDL_PKI_CHAIN_H

#include "base/date.h"
#include "lds/signed_data.h"
#include "pki/check.h"
#include "pki/trust.h"

struct idl_signer_status {
	struct idl_check chain, revocation;
	bool sha1; /* a certificate in the chain is signed with it */
};

/* Fails only if the checks could not be made. */
int idl_check_signer(const struct idl_crypto *crypto, const struct idl_trust *trust,
	const struct idl_signed_data *data, struct idl_period at, struct idl_signer_status *status);

#endif
