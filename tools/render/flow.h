/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Sets words into the lines of a terminal. A text that does not fit goes on further right than it began, and
 * runs of blanks become one, so no part of it can stand where a row of ours starts.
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
/* Starts at that column, or behind what is there, or on a new line if little room is left. */
void render_flow_text(struct render_flow *flow, size_t column, struct idl_span utf8);
/* A text on lines of its own. */
void render_flow_paragraph(struct render_flow *flow, struct idl_span utf8);
void render_flow_end_line(struct render_flow *flow);

#endif
