/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The libopensc that is installed. idl-tool needs only its parser of settings, which is the same in every
 * release.
 */

#ifndef IDL_TOOLS_LIBRARY_H
#define IDL_TOOLS_LIBRARY_H

#include "base/buf.h"
#include "base/error.h"
#include "drivers/opensc.h"

#define LIBRARY_REMEDY "upgrade opensc-idl, or build it with --with-opensc-src"
#define LIBRARY_CONSEQUENCE "OpenSC's programs will see no licence, but idl-tool reads them all the same"

#ifdef IDL_NO_DRIVER
#define LIBRARY_HAS_DRIVER false
#else
#define LIBRARY_HAS_DRIVER true
#endif

/* Loads and binds libopensc, which stays loaded until the program ends. */
int library_load(struct idl_why *why);
/* Fails unless the driver supports the installed release. */
int library_check_release(struct idl_why *why);
/* Returns the file that libopensc reads if OPENSC_CONF is not set. */
const char *library_config_path(void);

#endif
