/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the certificate whose key signed a SignedData. chain.h says whether that certificate is trusted. */

#ifndef IDL_PKI_SIGNER_H
#define IDL_PKI_SIGNER_H

#include "lds/signed_data.h"

/*
 * Sets data->signer to one of the file's own certificates, or to one of others, which may be NULL. Returns
 * IDL_ERR_SIGNATURE if the signature is disproven, IDL_ERR_NOT_FOUND if the signer's certificate is missing,
 * and any other error if the signature cannot be checked.
 */
int idl_signed_data_verify(const struct idl_crypto *crypto, struct idl_signed_data *data,
	const STACK_OF(X509) * others, struct idl_why *why);

#endif
