/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Makes the functions of a loaded libopensc callable. */

#ifndef IDL_DRIVERS_COMMON_BINDING_H
#define IDL_DRIVERS_COMMON_BINDING_H

#include <stdbool.h>

#include "drivers/common/releases.h"

/*
 * Returns false if the library is not a libopensc. If its release is unknown, only the functions in
 * IDL_STABLE_FUNCTIONS may be called.
 */
bool idl_opensc_bind(void *library);
/* Returns the release that is bound, or NULL if it is unknown. */
const struct idl_release *idl_opensc_release(void);
/*
 * False for an OpenSC that was built with --disable-sm, whose sc_card ends before sm_ctx. Also false for an
 * unknown release.
 */
bool idl_opensc_has_sm(void);

#endif
