/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds and loads the one PKCS #11 module that a URI names. */

#ifndef IDL_PROTOCOLS_TOKEN_MODULE_H
#define IDL_PROTOCOLS_TOKEN_MODULE_H

#include <p11-kit/p11-kit.h>
#include <p11-kit/uri.h>

#include "base/error.h"

int idl_token_module_open(P11KitUri *uri, CK_FUNCTION_LIST **module, struct idl_why *why);
void idl_token_module_close(CK_FUNCTION_LIST *module);

#endif
