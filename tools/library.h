/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The libopensc that is installed. */

#ifndef IDL_TOOLS_LIBRARY_H
#define IDL_TOOLS_LIBRARY_H

#include "base/buf.h"
#include "base/error.h"
#include "drivers/opensc.h"

#define LIBRARY_MEND "upgrade opensc-idl, or build it with --with-opensc-src"

/* Loads and binds it, for the rest of the program. That suffices for reading settings. */
int library_load(struct idl_why *why);
/* An error unless it is a release whose readers can be used. */
int library_check_release(struct idl_why *why);
/* The file that it reads without OPENSC_CONF. */
const char *library_config_path(void);
void library_force_driver(struct sc_context *ctx, struct sc_card_driver *driver);

#endif
