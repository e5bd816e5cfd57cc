/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The releases of OpenSC whose structures this build knows. */

#ifndef IDL_DRIVERS_COMMON_RELEASES_H
#define IDL_DRIVERS_COMMON_RELEASES_H

struct idl_release {
	const char *version;
	unsigned int abi; /* of the first release with the same structures: 2601 for 0.26.1 */
	const char *glue; /* the file */
};

/* The oldest first, up to one without a version. */
extern const struct idl_release idl_releases[];

/* That of a loaded library. NULL if it is no libopensc, or an unknown one. */
const struct idl_release *idl_release_of(void *library);

#endif
