/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The only code that uses the network. libcurl is loaded on first use, so that no other command needs it. */

#ifndef IDL_TOOLS_TRUST_HTTP_H
#define IDL_TOOLS_TRUST_HTTP_H

#include "base/buf.h"
#include "base/error.h"

/*
 * Downloads by HTTP or HTTPS, through the proxy that the environment names. The limits on seconds and bytes
 * are for the whole transfer.
 */
int http_get(const char *address, size_t seconds, size_t most, struct idl_buf *body, struct idl_why *why);

#endif
