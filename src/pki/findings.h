/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Findings: remarks on what departs from a standard, or limits a check. They do not change the verdict. */

#ifndef IDL_PKI_FINDINGS_H
#define IDL_PKI_FINDINGS_H

#include "base/list.h"

/* Like a buffer, this remembers a failed allocation. */
struct idl_findings {
	struct idl_list codes, texts;
	bool failed;
};

/* The code must be listed in docs/json.md. A finding whose text is already there is dropped. */
void idl_findings_add(struct idl_findings *findings, const char *code, const char *format, ...)
	IDL_PRINTF(3, 4);
void idl_findings_append(struct idl_findings *findings, const struct idl_findings *more);
void idl_findings_free(struct idl_findings *findings);

#endif
