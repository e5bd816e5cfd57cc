/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * OpenSC's interface. It comes from OpenSC's own headers if configure was given them, and otherwise from our
 * declarations for IDL_OPENSC_ABI. If that macro is not set, only what all known releases share is declared.
 */

#ifndef IDL_DRIVERS_OPENSC_H
#define IDL_DRIVERS_OPENSC_H

#ifndef IDL_OPENSC_ABI
#define IDL_OPENSC_ABI 0
#endif

#include <stddef.h>

#if IDL_OPENSC_ABI >= 2500
typedef size_t idl_key_length;
#else
typedef unsigned int idl_key_length;
#endif

#ifdef IDL_OPENSC_HEADERS
#define ENABLE_SM 1
#define ENABLE_OPENSSL 1
#include <libopensc/internal.h>
#include <libopensc/log.h>
#include <libopensc/opensc.h>
#include <libopensc/pkcs15.h>
#else
#include "drivers/abi/functions.h"
#include "drivers/abi/pkcs15.h"
#endif

#if IDL_OPENSC_ABI >= 2400
typedef unsigned long *idl_read_flags;
#else
typedef unsigned long idl_read_flags;
#endif

#endif
