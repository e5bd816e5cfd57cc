/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "drivers/common/binding.h"

#include "base/library.h"
#include "drivers/opensc.h"

static const struct idl_release *bound;

#ifdef IDL_OPENSC_HEADERS

/* The linker has already bound the functions, but perhaps to another release than the library that calls. */
bool
idl_opensc_bind(void *library)
{
	bound = NULL;
	if (strcmp(sc_get_version(), IDL_OPENSC_VERSION) == 0)
		bound = idl_release_of(library);
	return library != NULL;
}

#else

#define DEFINE(result, name, ...) __typeof__(name)(name);
#define RESOLVE(result, name, ...) found = idl_resolve(library, #name, &(name)) && found;

IDL_STABLE_FUNCTIONS(DEFINE)
IDL_CARD_FUNCTIONS(DEFINE)

bool
idl_opensc_bind(void *library)
{
	bool found = true;

	IDL_STABLE_FUNCTIONS(RESOLVE)
	if (!found)
		return false;
	IDL_CARD_FUNCTIONS(RESOLVE)
	bound = found ? idl_release_of(library) : NULL;
	return true;
}

#endif

const struct idl_release *
idl_opensc_release(void)
{
	return bound;
}

/* Without a card, sc_sm_stop() does nothing. It fails only if OpenSC was built without secure messaging. */
bool
idl_opensc_has_sm(void)
{
	return bound != NULL && sc_sm_stop(NULL) == SC_SUCCESS;
}
