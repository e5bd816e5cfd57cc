/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/unit/edit.h"

#include <stdlib.h>
#include <string.h>

#include "base/tlv.h"

struct change {
	const char *verb, *argument;
};

static bool
is(const struct change *change, const char *verb)
{
	return strcmp(change->verb, verb) == 0;
}

static void
change_value(struct idl_buf *value, const struct change *change)
{
	char *rest;

	if (is(change, "set") || is(change, "cut"))
		idl_buf_free(value);
	if (is(change, "set") || is(change, "add"))
		idl_buf_add(value, hex(change->argument));
	if (is(change, "flip") && value->len > 0)
		value->data[value->len - 1] ^= 1;
	if (is(change, "shorten"))
		idl_buf_truncate(value, value->len - 1);
	if (is(change, "poke")) {
		size_t offset = strtoul(change->argument, &rest, 10);

		idl_buf_splice(value, offset, hex(rest + 1).len, hex(rest + 1));
	}
}

/* Puts the object's header back before its value. */
static void
wrap(struct idl_buf *value, uint32_t tag, const struct change *change)
{
	struct idl_buf header = {0};
	size_t len = value->len;

	if (is(change, "cut") || is(change, "unwrap"))
		return;
	if (is(change, "tag"))
		tag = (uint32_t)strtoul(change->argument, NULL, 16);
	if (is(change, "length"))
		len = (size_t)((long)len + strtol(change->argument, NULL, 10));
	/* The header for a wrong length is that of a dummy value, which is then cut off. */
	idl_buf_extend(&header, len);
	idl_tlv_wrap(&header, 0, tag);
	idl_buf_truncate(&header, header.len - len);
	idl_buf_splice(value, 0, 0, idl_buf_span(&header));
	idl_buf_free(&header);
}

/* NOLINTBEGIN(misc-no-recursion): as deep as the path */
static bool
descend(struct idl_buf *bytes, const char *path, const struct change *change)
{
	struct idl_span rest = idl_buf_span(bytes);
	struct idl_buf value = {0};
	struct idl_tlv tlv = {0};
	char *next;
	uint32_t tag = (uint32_t)strtoul(path, &next, 16);
	long nth = *next == '.' ? strtol(next + 1, &next, 10) : 1;
	bool found = true;

	while (nth > 0) {
		if (!idl_tlv_next(&rest, &tlv))
			return false;
		if (tlv.tag == tag)
			nth--;
	}
	idl_buf_add(&value, tlv.value);
	if (*next == '/') {
		found = descend(&value, next + 1, change);
		idl_tlv_wrap(&value, 0, tag);
	} else {
		change_value(&value, change);
		wrap(&value, tag, change);
	}
	if (found)
		idl_buf_splice(
			bytes, (size_t)(tlv.whole.data - bytes->data), tlv.whole.len, idl_buf_span(&value));
	idl_buf_free(&value);
	return found;
}
/* NOLINTEND(misc-no-recursion) */

static const char *
next_field(const char **text)
{
	int len = (int)strcspn(*text, ":");
	const char *field = format("%.*s", len, *text);

	*text += len;
	if (**text == ':')
		(*text)++;
	return field;
}

bool
edit(struct idl_buf *bytes, const char *text)
{
	struct change change = {.verb = next_field(&text)};
	const char *path = next_field(&text);

	change.argument = text;
	if (path[0] != '\0')
		return descend(bytes, path, &change);
	change_value(bytes, &change);
	return true;
}
