/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds and loads the one PKCS #11 module that a URI names. */

#ifndef IDL_CRYPTO_TOKEN_MODULE_H
#define IDL_CRYPTO_TOKEN_MODULE_H

#include "crypto/p11_kit.h"

int idl_token_module_open(
	const struct idl_p11_kit *kit, P11KitUri *uri, CK_FUNCTION_LIST **module, struct idl_why *why);
void idl_token_module_close(const struct idl_p11_kit *kit, CK_FUNCTION_LIST *module);

#endif
