/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/render/card_text.h"

#include <string.h>

#include "base/text.h"

#define MAX_NAME 60
#define MAX_CATEGORY 24
#define CAPITALS_AND_DIGITS "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+"
#define LONGEST_USUAL_CATEGORY 5
#define LONGEST_IN_SMALL_LETTERS 3

/* The blocks that Unicode sets aside for right-to-left scripts, and the right-to-left mark. */
static bool
is_right_to_left(uint32_t c)
{
	return (c >= 0x590 && c <= 0x8ff) || c == 0x200f || (c >= 0xfb1d && c <= 0xfdff) ||
		(c >= 0xfe70 && c <= 0xfefc) || (c >= 0x10800 && c <= 0x10fff) ||
		(c >= 0x1e800 && c <= 0x1efff);
}

void
render_add_clipped(struct idl_buf *out, struct idl_span utf8, size_t most)
{
	struct idl_span rest = utf8;
	bool isolate = false;
	uint32_t c;

	for (; most > 0 && rest.len > 0; most--) {
		if (!idl_take_utf8(&rest, &c))
			idl_skip(&rest, 1);
		else if (is_right_to_left(c))
			isolate = true;
	}
	if (isolate)
		idl_add_utf8(out, RENDER_ISOLATE_START);
	idl_add_printable(out, idl_span_first(utf8, utf8.len - rest.len));
	if (isolate)
		idl_add_utf8(out, RENDER_ISOLATE_END);
	if (rest.len > 0)
		idl_buf_add_text(out, "...");
}

void
render_add_card_text(struct idl_buf *out, struct idl_span utf8)
{
	render_add_clipped(out, utf8, SIZE_MAX);
}

void
render_add_date(struct idl_buf *out, idl_date date)
{
	char text[IDL_DATE_LEN];

	if (date != 0)
		idl_buf_add_text(out, idl_date_format(date, text));
}

void
render_add_holder(struct idl_buf *out, const struct idl_dg1 *dg1)
{
	struct idl_span family = idl_dg1_text(dg1, IDL_FAMILY_NAME),
			given = idl_dg1_text(dg1, IDL_GIVEN_NAMES);

	if (family.len + given.len == 0)
		idl_buf_add_text(out, "no name is shown");
	render_add_clipped(out, family, MAX_NAME);
	if (family.len > 0 && given.len > 0)
		idl_buf_add_text(out, ", ");
	render_add_clipped(out, given, MAX_NAME);
}

static bool
is_usual_category(const struct idl_buf *name)
{
	const char *text = idl_buf_text(name);

	if (strspn(text, CAPITALS_AND_DIGITS) == name->len)
		return name->len <= LONGEST_USUAL_CATEGORY;
	return name->len <= LONGEST_IN_SMALL_LETTERS &&
		strspn(text, CAPITALS_AND_DIGITS "abcdefghijklmnopqrstuvwxyz") == name->len;
}

void
render_add_category(struct idl_buf *out, const struct idl_buf *name)
{
	const char *quote = is_usual_category(name) ? "" : "\"";

	idl_buf_add_text(out, quote);
	render_add_clipped(out, idl_buf_span(name), MAX_CATEGORY);
	idl_buf_add_text(out, quote);
}

void
render_add_restriction(struct idl_buf *out, const struct idl_restriction *restriction)
{
	render_add_card_text(out, idl_buf_span(&restriction->code));
	if (restriction->meaning.len == 0)
		return;
	idl_buf_add_text(out, " ");
	render_add_card_text(out, idl_buf_span(&restriction->meaning));
}
