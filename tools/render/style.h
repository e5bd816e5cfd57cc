/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The style sheet of the page, in parts that end with NULL. C11 promises no string of its whole length. */

#ifndef IDL_TOOLS_RENDER_STYLE_H
#define IDL_TOOLS_RENDER_STYLE_H

extern const char *const render_style[];

#endif
