/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Wraps text to the width of a terminal. A continuation line is indented further than the text's start, and a
 * run of blanks becomes one space. So no text from a card can appear in the column of the labels, and pose as
 * a row.
 */

#ifndef IDL_TOOLS_RENDER_FLOW_H
#define IDL_TOOLS_RENDER_FLOW_H

#include "base/buf.h"

struct render_flow {
	struct idl_buf *out;
	size_t width;       /* of the terminal; 0 for no limit */
	size_t column;      /* up to which the present line is written */
	const char *colour; /* the escape sequence that goes before each text; NULL for none */
};

/* The columns that text takes on a terminal. */
size_t render_width_of(struct idl_span utf8);
/*
 * Appends text at this column, or after what the line holds already. If little room is left, the text starts
 * on a new line.
 */
void render_flow_text(struct render_flow *flow, size_t column, struct idl_span utf8);
/* Appends text at the first column, and ends its last line. */
void render_flow_paragraph(struct render_flow *flow, struct idl_span utf8);
void render_flow_end_line(struct render_flow *flow);

#endif
