/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* OpenSC's interface: its own headers if configure was given them, else our declarations. */

#ifndef IDL_DRIVERS_OPENSC_H
#define IDL_DRIVERS_OPENSC_H

#ifdef IDL_OPENSC_HEADERS
#define ENABLE_SM 1
#define ENABLE_OPENSSL 1
#include <libopensc/internal.h>
#include <libopensc/log.h>
#include <libopensc/opensc.h>
#include <libopensc/pkcs15.h>
#else
#include "drivers/abi/card.h"
#include "drivers/abi/pkcs15.h"
#include "drivers/abi/scconf.h"
#endif

#if IDL_OPENSC_ABI >= 2400
typedef unsigned long *idl_read_flags;
#else
typedef unsigned long idl_read_flags;
#endif

#endif
