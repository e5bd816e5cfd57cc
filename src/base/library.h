/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Functions of a library that is loaded at run time. */

#ifndef IDL_BASE_LIBRARY_H
#define IDL_BASE_LIBRARY_H

#include <dlfcn.h>
#include <stdbool.h>
#include <string.h>

/* Looks up a function, and stores it in the pointer that "function" points to. Fails if library is NULL. */
static inline bool
idl_resolve(void *library, const char *name, void *function)
{
	void *symbol = library != NULL ? dlsym(library, name) : NULL;

	memcpy(function, &symbol, sizeof(symbol));
	return symbol != NULL;
}

#endif
