/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * From the signer of a verified file to a trusted root. Names and signatures make the chain. Key
 * identifiers play no part, since those of real certificates are often wrong.
 */

#ifndef IDL_PKI_CHAIN_H
#define IDL_PKI_CHAIN_H

#include "lds/signed_data.h"
#include "pki/check.h"
#include "pki/validation.h"

#define IDL_SHA1_FINDING "the issuer uses SHA-1, for which collisions can be made"

struct idl_signer_status {
	struct idl_check chain, revocation;
};

/*
 * country is the issuing state that the signer speaks for, or NULL where that is not known. It fails
 * only if the checks could not be made.
 */
int idl_check_signer(const struct idl_validation *validation, const struct idl_signed_data *data,
	const struct idl_span *country, struct idl_signer_status *status);

#endif
