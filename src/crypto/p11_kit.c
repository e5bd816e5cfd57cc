/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "crypto/p11_kit.h"

#include <dlfcn.h>
#include <stdbool.h>

#include "base/library.h"

#define LIBRARY "libp11-kit.so.0"

int
idl_p11_kit_load(struct idl_p11_kit *kit, struct idl_why *why)
{
	void *library = dlopen(LIBRARY, RTLD_NOW | RTLD_NODELETE);
	bool resolved = library != NULL;

#define RESOLVE(name) resolved = resolved && idl_resolve(library, "p11_kit_" #name, &kit->name);
	IDL_P11_KIT_CALLS(RESOLVE)
	if (library != NULL)
		dlclose(library);
	if (!resolved)
		return idl_fail(
			why, IDL_ERR_CREDENTIALS, "a pkcs11: URI needs " LIBRARY ", 0.23.15 or later");
	return IDL_OK;
}
