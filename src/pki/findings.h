/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What departs from a standard, or limits a check, and leaves the verdict alone. */

#ifndef IDL_PKI_FINDINGS_H
#define IDL_PKI_FINDINGS_H

#include "base/list.h"

/* As with a buffer, a failed allocation sticks. */
struct idl_findings {
	struct idl_list codes, texts;
	bool failed;
};

/* The code is one of docs/json.md. The same text is kept once. */
void idl_findings_add(struct idl_findings *findings, const char *code, const char *format, ...)
	IDL_PRINTF(3, 4);
void idl_findings_append(struct idl_findings *findings, const struct idl_findings *more);
void idl_findings_free(struct idl_findings *findings);

#endif
