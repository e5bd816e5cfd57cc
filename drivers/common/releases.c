/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "drivers/common/releases.h"

#include "base/library.h"

/*
 * Even a patch release can move a member, so only releases that were measured are listed. A version is spelt
 * as sc_get_version() gives it: the tag 0.27.0-rc1 builds as 0.27.0rc1, unless OpenSC's bootstrap.ci has
 * renamed it. configure reads this table, and needs each row on a line of its own.
 */
const struct idl_release idl_releases[] = {
#ifdef IDL_OPENSC_HEADERS
	{IDL_OPENSC_VERSION, IDL_OPENSC_ABI, "glue.so"},
#elif !defined(IDL_NO_DRIVER)
	{"0.23.0", 2300, "glue-2300.so"},
	{"0.24.0-rc1", 2400, "glue-2400.so"},
	{"0.24.0-rc2", 2400, "glue-2400.so"},
	{"0.24.0", 2400, "glue-2400.so"},
	{"0.25.0-rc1", 2500, "glue-2500.so"},
	{"0.25.0", 2500, "glue-2500.so"},
	{"0.25.1", 2500, "glue-2500.so"},
	{"0.26.0-rc1", 2500, "glue-2500.so"},
	{"0.26.0", 2500, "glue-2500.so"},
	{"0.26.1", 2601, "glue-2601.so"},
	{"0.27.0rc1", 2700, "glue-2700.so"},
	{"0.27.0-rc1", 2700, "glue-2700.so"},
	{"0.27.0-rc2", 2700, "glue-2700.so"},
	{"0.27.0", 2700, "glue-2700.so"},
	{"0.27.1", 2700, "glue-2700.so"},
#endif
	{NULL, 0, NULL},
};

const struct idl_release *
idl_release_of(void *library)
{
	const char *(*get_version)(void);

	if (!idl_resolve(library, "sc_get_version", &get_version))
		return NULL;
	for (const struct idl_release *release = idl_releases; release->version != NULL; release++)
		if (strcmp(release->version, get_version()) == 0)
			return release;
	return NULL;
}
