/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The program that has loaded the driver. */

#ifndef IDL_DRIVERS_PROGRAM_H
#define IDL_DRIVERS_PROGRAM_H

#include <stdbool.h>

#include "base/list.h"

/* The first word of the pattern is for its name, and each further one for one of its arguments. */
bool idl_program_is(const char *pattern);
/* By the setting disable_in, or if that is empty, by the list of browsers and mail programs. */
bool idl_program_is_spared(const struct idl_list *disable_in);

#endif
