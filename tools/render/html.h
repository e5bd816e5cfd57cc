/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A report as one page that needs no other file. Its policy lets it load nothing and run nothing. */

#ifndef IDL_TOOLS_RENDER_HTML_H
#define IDL_TOOLS_RENDER_HTML_H

#include "tools/render/pictures.h"
#include "verdict/report.h"

/* With reloads, the browser loads the page again every second, and so shows the next result by itself. */
int render_html(const struct idl_report *report, const struct render_pictures *pictures, bool reloads,
	struct idl_buf *out);
int render_failure_page(int error, const char *cause, bool reloads, struct idl_buf *out);
/* A page that reloads, and shows only a note. The note is not escaped, so it must not come from a card. */
int render_blank_page(const char *note, struct idl_buf *out);

#endif
