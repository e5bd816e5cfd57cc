/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * --trace: a record of a reading that its owner can post in public. Without a file, the functions do nothing.
 */

#ifndef IDL_TOOLS_TRACE_H
#define IDL_TOOLS_TRACE_H

#include <stdio.h>

#include "licence/licence.h"

struct trace {
	FILE *file;
	struct idl_transport reader;
};

int trace_open(struct trace *trace, const char *path, struct idl_why *why);
/* Notes the reader and the ATR, and returns the transport to use. */
struct idl_transport trace_card(struct trace *trace, const char *reader, struct idl_transport transport);
void trace_outcome(const struct trace *trace, const struct idl_licence *licence, int error);
/* False if a part of the trace could not be written. */
bool trace_close(struct trace *trace);

#endif
