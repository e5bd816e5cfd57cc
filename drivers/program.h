/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The program that has loaded the driver. */

#ifndef IDL_DRIVERS_PROGRAM_H
#define IDL_DRIVERS_PROGRAM_H

#include <stdbool.h>

#include "licence/settings.h"

/* The first word of the pattern is for its name, and each further one for one of its arguments. */
bool idl_program_is(const char *pattern);
/* By the settings disable_in and enable_in, or where neither is set, by the built-in lists. */
bool idl_program_is_excluded(const struct idl_programs *programs);

#endif
