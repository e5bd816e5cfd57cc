/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/text.h"
#include "tools/render/render.h"

#define MAX_NAME 60

/* 0 for none. */
static idl_date
date_of(const json_object *object, const char *key)
{
	idl_date date = 0;

	idl_date_parse(idl_member_text(object, key), &date);
	return date;
}

enum render_validity
render_validity(const json_object *report, const json_object *dated)
{
	idl_date day = date_of(report, "date"), last = date_of(dated, "expiry_date");

	if (last != 0 && last < day)
		return RENDER_EXPIRED;
	if (date_of(dated, "issue_date") > day)
		return RENDER_EARLY;
	return last != 0 ? RENDER_VALID : RENDER_UNKNOWN;
}

json_object *
render_category(const json_object *report, size_t index)
{
	const json_object *licence = idl_member(report, "licence"),
			  *domestic = idl_member(licence, "domestic");
	const json_object *list = idl_member(licence, "categories");

	for (size_t i = 0; index >= idl_array_len(list) && i < idl_array_len(domestic); i++) {
		index -= idl_array_len(list);
		list = idl_member(idl_item(domestic, i), "categories");
	}
	return idl_item(list, index);
}

void
render_add_clipped(struct idl_buf *out, struct idl_span utf8, size_t most)
{
	struct idl_span rest = utf8;
	uint32_t c;

	while (most-- > 0 && idl_take_utf8(&rest, &c))
		continue;
	idl_add_printable(out, idl_span_first(utf8, utf8.len - rest.len));
	idl_buf_add_text(out, rest.len > 0 ? "..." : "");
}

void
render_add_holder(struct idl_buf *out, const json_object *report)
{
	const json_object *licence = idl_member(report, "licence");
	struct idl_span family = idl_value_text(idl_member(licence, "family_name")),
			given = idl_value_text(idl_member(licence, "given_names"));

	render_add_clipped(out, family, MAX_NAME);
	idl_buf_add_text(out,
		family.len > 0 && given.len > 0       ? ", "
			: family.len + given.len == 0 ? "no name is shown"
						      : "");
	render_add_clipped(out, given, MAX_NAME);
}

void
render_add_restrictions(struct idl_buf *out, const json_object *period)
{
	const json_object *restrictions = idl_member(period, "restrictions");

	for (size_t i = 0; i < idl_array_len(restrictions); i++) {
		struct idl_span meaning = idl_value_text(idl_item(idl_member(period, "meanings"), i));

		idl_buf_add_text(out, i > 0 ? "; " : "");
		idl_add_printable(out, idl_value_text(idl_item(restrictions, i)));
		idl_buf_add_text(out, meaning.len > 0 ? " " : "");
		idl_add_printable(out, meaning);
	}
}
