/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Text from a card, made safe to stand among ours. All functions append UTF-8 without a line end. */

#ifndef IDL_TOOLS_RENDER_CARD_TEXT_H
#define IDL_TOOLS_RENDER_CARD_TEXT_H

#include "verdict/report.h"

/* Right-to-left text stands between these two (Unicode's FSI and PDI). A card's own are replaced. */
#define RENDER_ISOLATE_START 0x2068
#define RENDER_ISOLATE_END 0x2069

/* At most so many characters, and then "...". */
void render_add_clipped(struct idl_buf *out, struct idl_span utf8, size_t most);
void render_add_card_text(struct idl_buf *out, struct idl_span utf8);
void render_add_date(struct idl_buf *out, idl_date date);
void render_add_holder(struct idl_buf *out, const struct idl_dg1 *dg1);
/* A name that no category has, and that could pass for a word of ours, is put in quotes. */
void render_add_category(struct idl_buf *out, const struct idl_buf *name);
/* The code, and its meaning. */
void render_add_restriction(struct idl_buf *out, const struct idl_restriction *restriction);

#endif
