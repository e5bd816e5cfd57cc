/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Builds and validates the certification path from the signer of a verified file to a trusted root. Only
 * names and signatures connect the certificates. Key identifiers are not used, because those of real
 * certificates are often wrong.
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
 * Checks the chain and the revocation of data->signer. country is the state that the licence names, or NULL
 * if that is not known. The results are in *status; an error means that the checks could not be made.
 */
int idl_check_signer(const struct idl_validation *validation, const struct idl_signed_data *data,
	const struct idl_span *country, struct idl_signer_status *status);

#endif
