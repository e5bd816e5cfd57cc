/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The releases of OpenSC whose structures this build knows. */

#ifndef IDL_DRIVERS_COMMON_RELEASES_H
#define IDL_DRIVERS_COMMON_RELEASES_H

struct idl_release {
	const char *version;
	unsigned int abi; /* the first release with the same structures: 2601 for 0.26.1 */
	const char *glue; /* the name of the glue's file */
};

/* The table starts with the oldest release, and ends with a NULL version. */
extern const struct idl_release idl_releases[];

/* Returns the release of a loaded library, or NULL if it is unknown or not a libopensc. */
const struct idl_release *idl_release_of(void *library);

#endif
