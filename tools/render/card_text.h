/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Makes text from a card safe to show next to the program's own. All functions append UTF-8 without a line
 * end.
 */

#ifndef IDL_TOOLS_RENDER_CARD_TEXT_H
#define IDL_TOOLS_RENDER_CARD_TEXT_H

#include "verdict/report.h"

/*
 * Right-to-left text is put between these two characters (Unicode's FSI and PDI), so that it cannot reorder
 * the text around it. Where a card's text contains them, they are replaced.
 */
#define RENDER_ISOLATE_START 0x2068
#define RENDER_ISOLATE_END 0x2069

/* Appends up to most characters, and "..." if the text has more. */
void render_add_clipped(struct idl_buf *out, struct idl_span utf8, size_t most);
void render_add_card_text(struct idl_buf *out, struct idl_span utf8);
void render_add_date(struct idl_buf *out, idl_date date);
void render_add_holder(struct idl_buf *out, const struct idl_dg1 *dg1);
/*
 * A name that does not look like a category's is put in quotes, so that it cannot pass for the program's
 * words.
 */
void render_add_category(struct idl_buf *out, const struct idl_buf *name);
/* Appends the code, and its meaning if that is known. */
void render_add_restriction(struct idl_buf *out, const struct idl_restriction *restriction);

#endif
