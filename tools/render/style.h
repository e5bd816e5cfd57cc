/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The style sheet of the page, as a list of parts that ends with NULL. It is split because C11 guarantees
 * string literals of only 4095 characters.
 */

#ifndef IDL_TOOLS_RENDER_STYLE_H
#define IDL_TOOLS_RENDER_STYLE_H

extern const char *const render_style[];

#endif
