/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Recognizes the program that has loaded the driver. */

#ifndef IDL_DRIVERS_PROGRAM_H
#define IDL_DRIVERS_PROGRAM_H

#include <stdbool.h>

#include "licence/settings.h"

/* The pattern's first word must match the program's name, and each further word one of its arguments. */
bool idl_program_is(const char *pattern);
/*
 * Whether the program must not see licences. The settings disable_in and enable_in decide that, or the
 * built-in lists if neither is set.
 */
bool idl_program_is_excluded(const struct idl_programs *programs);

#endif
