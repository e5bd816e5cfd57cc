/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Makes the functions of a loaded libopensc callable. */

#ifndef IDL_DRIVERS_COMMON_BINDING_H
#define IDL_DRIVERS_COMMON_BINDING_H

#include <stdbool.h>

#include "drivers/common/releases.h"

/*
 * False if the library is no libopensc. Of an unknown release, only the parser and the version may be used.
 */
bool idl_opensc_bind(void *library);
/* The release that is bound. NULL if it is an unknown one. */
const struct idl_release *idl_opensc_release(void);
/*
 * False for an OpenSC that was built with --disable-sm, whose sc_card ends before sm_ctx. Also false for an
 * unknown release.
 */
bool idl_opensc_has_sm(void);

#endif
