/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/render/flow.h"

#include <locale.h>
#include <wchar.h>

#include "base/text.h"
#include "tools/render/card_text.h"

#define WIDE_CHARACTER 2 /* columns */
#define GUTTER 2
#define HANGING_INDENT 2
/* Labels start to the left of this column, and continuation lines never do. */
#define MIN_HANGING_COLUMN 4
/* With less room than this, a long text moves to a line of its own. */
#define MIN_ROOM 20
#define OWN_LINE_INDENT 6

struct paragraph {
	struct render_flow *flow;
	size_t indent;
	bool isolated; /* right-to-left text has started, and not yet ended */
};

/*
 * The output is UTF-8 whatever the user's locale is. A character of unknown width counts as wide, so that a
 * line never runs over.
 */
static size_t
width_of_character(uint32_t c)
{
	static locale_t utf8;
	locale_t before;
	int width;

	if (c < 0x80)
		return 1;
	if (utf8 == NULL)
		utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
	if (utf8 == NULL)
		return WIDE_CHARACTER;
	before = uselocale(utf8);
	width = wcwidth((wchar_t)c);
	uselocale(before);
	return width < 0 ? WIDE_CHARACTER : (size_t)width;
}

/* Unicode's space separators, and the empty Braille pattern, which looks like one. */
static bool
is_blank(uint32_t c)
{
	return c == ' ' || c == 0xa0 || c == 0x1680 || (c >= 0x2000 && c <= 0x200a) || c == 0x202f ||
		c == 0x205f || c == 0x2800 || c == 0x3000;
}

/* Skips blanks, and takes the text up to the next blank. False if no word is left. */
static bool
take_word(struct idl_span *text, struct idl_span *word)
{
	struct idl_span rest = *text;
	uint32_t c;

	while (idl_take_utf8(&rest, &c) && is_blank(c))
		*text = rest;
	*word = rest = *text;
	while (idl_take_utf8(&rest, &c) && !is_blank(c))
		*text = rest;
	word->len -= text->len;
	return word->len > 0;
}

size_t
render_width_of(struct idl_span utf8)
{
	size_t width = 0;
	uint32_t c;

	while (idl_take_utf8(&utf8, &c))
		width += width_of_character(c);
	return width;
}

void
render_flow_end_line(struct render_flow *flow)
{
	idl_buf_add_text(flow->out, "\n");
	flow->column = 0;
}

static void
pad_to(struct render_flow *flow, size_t column)
{
	idl_buf_printf(flow->out, "%*s", (int)(column - flow->column), "");
	flow->column = column;
}

static bool
fits(const struct render_flow *flow, size_t end)
{
	return flow->width == 0 || end <= flow->width;
}

/* A terminal orders each line by itself, so an isolate is closed at the break and opened again after it. */
static void
break_line(const struct paragraph *paragraph)
{
	if (paragraph->isolated)
		idl_add_utf8(paragraph->flow->out, RENDER_ISOLATE_END);
	render_flow_end_line(paragraph->flow);
	pad_to(paragraph->flow, paragraph->indent);
	if (paragraph->isolated)
		idl_add_utf8(paragraph->flow->out, RENDER_ISOLATE_START);
}

/* A word that is longer than a line is broken where the line ends. */
static void
add_word(struct paragraph *paragraph, struct idl_span word)
{
	struct render_flow *flow = paragraph->flow;
	uint32_t c;

	while (idl_take_utf8(&word, &c)) {
		size_t width = width_of_character(c);

		if (!fits(flow, flow->column + width) && flow->column > paragraph->indent)
			break_line(paragraph);
		if (c == RENDER_ISOLATE_START || c == RENDER_ISOLATE_END)
			paragraph->isolated = c == RENDER_ISOLATE_START;
		idl_add_utf8(flow->out, c);
		flow->column += width;
	}
}

void
render_flow_text(struct render_flow *flow, size_t column, struct idl_span utf8)
{
	struct paragraph paragraph = {flow};
	struct idl_span word;
	size_t room_needed;

	if (!take_word(&utf8, &word))
		return;
	room_needed = IDL_MIN(MIN_ROOM, render_width_of(word) + render_width_of(utf8));
	if (flow->column > 0 && column < flow->column + GUTTER)
		column = flow->column + GUTTER;
	if (column > OWN_LINE_INDENT && !fits(flow, column + room_needed)) {
		if (flow->column > 0)
			render_flow_end_line(flow);
		column = OWN_LINE_INDENT;
	}
	pad_to(flow, column);
	if (flow->colour != NULL)
		idl_buf_add_text(flow->out, flow->colour);
	paragraph.indent = column + HANGING_INDENT;
	if (paragraph.indent < MIN_HANGING_COLUMN)
		paragraph.indent = MIN_HANGING_COLUMN;
	add_word(&paragraph, word);
	while (take_word(&utf8, &word)) {
		if (fits(flow, flow->column + 1 + render_width_of(word)))
			pad_to(flow, flow->column + 1);
		else
			break_line(&paragraph);
		add_word(&paragraph, word);
	}
}

void
render_flow_paragraph(struct render_flow *flow, struct idl_span utf8)
{
	render_flow_text(flow, 0, utf8);
	render_flow_end_line(flow);
}
