/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A report as text for a terminal. */

#ifndef IDL_TOOLS_RENDER_TEXT_H
#define IDL_TOOLS_RENDER_TEXT_H

#include "verdict/report.h"

struct render_terminal {
	size_t width; /* 0 for no limit */
	bool colour;
};

int render_text(const struct idl_report *report, struct render_terminal terminal, struct idl_buf *out);
int render_failure_text(int error, const char *cause, struct render_terminal terminal, struct idl_buf *out);

#endif
