/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/text.h"

#include <iconv.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include <openssl/crypto.h>

#define REPLACEMENT 0xfffd
#define LAST_CHARACTER 0x10ffff
#define MAX_DIGITS 9 /* so that a number fits a size_t of 32 bits */

/* The forms of a character in UTF-8, by the number of its continuation bytes. */
static const struct {
	uint32_t first_character, lead_byte;
} utf8_forms[] = {{0, 0x00}, {0x80, 0xc0}, {0x800, 0xe0}, {0x10000, 0xf0}};

static bool
is_continuation_byte(uint32_t byte)
{
	return (byte & 0xc0) == 0x80;
}

static bool
is_surrogate(uint32_t character)
{
	return character >= 0xd800 && character < 0xe000;
}

bool
idl_take_utf8(struct idl_span *in, uint32_t *character)
{
	size_t more = IDL_COUNT(utf8_forms) - 1;
	struct idl_span rest = *in;
	uint32_t c, byte;

	if (!idl_take_uint(&rest, 1, &byte) || is_continuation_byte(byte))
		return false;
	while (byte < utf8_forms[more].lead_byte)
		more--;
	c = byte - utf8_forms[more].lead_byte;
	for (size_t i = 0; i < more; i++) {
		if (!idl_take_uint(&rest, 1, &byte) || !is_continuation_byte(byte))
			return false;
		c = c << 6 | (byte & 0x3f);
	}
	if (c < utf8_forms[more].first_character || c > LAST_CHARACTER || is_surrogate(c))
		return false;
	*in = rest;
	*character = c;
	return true;
}

void
idl_add_utf8(struct idl_buf *out, uint32_t character)
{
	size_t more = IDL_COUNT(utf8_forms) - 1;

	while (character < utf8_forms[more].first_character)
		more--;
	idl_buf_add_uint(out, utf8_forms[more].lead_byte | character >> 6 * more, 1);
	while (more-- > 0)
		idl_buf_add_uint(out, 0x80 | (character >> 6 * more & 0x3f), 1);
}

bool
idl_is_control(uint32_t character)
{
	bool reorders =
		(character >= 0x2028 && character <= 0x202e) || (character >= 0x2066 && character <= 0x2069);

	return character < 0x20 || (character >= 0x7f && character < 0xa0) || reorders;
}

bool
idl_is_ascii(struct idl_span text)
{
	for (size_t i = 0; i < text.len; i++)
		if (text.data[i] >= 0x80)
			return false;
	return true;
}

static bool
is_utf8(struct idl_span text)
{
	uint32_t c;

	while (idl_take_utf8(&text, &c))
		continue;
	return text.len == 0;
}

bool
idl_is_printable(struct idl_span text)
{
	uint32_t c;

	while (idl_take_utf8(&text, &c))
		if (idl_is_control(c))
			return false;
	return text.len == 0;
}

void
idl_add_card_text(struct idl_buf *out, struct idl_span text)
{
	if (is_utf8(text)) {
		idl_buf_add(out, text);
		return;
	}
	for (size_t i = 0; i < text.len; i++)
		idl_add_utf8(out, text.data[i]);
}

bool
idl_add_charset(struct idl_buf *out, const char *charset, struct idl_span text)
{
	iconv_t converter = iconv_open("UTF-8", charset);
	size_t in_left = text.len, out_left = 4 * text.len;
	struct idl_buf copy = {0};
	char *from, *to;
	bool ok = false;

	if ((intptr_t)converter == -1)
		return false;
	/* iconv() does not take a pointer to const. */
	if (idl_buf_set(&copy, text) != IDL_OK)
		out->failed = true;
	from = (char *)copy.data;
	if ((to = (char *)idl_buf_extend(out, out_left)) != NULL) {
		ok = iconv(converter, &from, &in_left, &to, &out_left) != (size_t)-1;
		idl_buf_truncate(out, out->len - out_left);
	}
	idl_buf_free(&copy);
	iconv_close(converter);
	return ok;
}

void
idl_add_printable(struct idl_buf *out, struct idl_span utf8)
{
	uint32_t c;

	while (utf8.len > 0) {
		if (!idl_take_utf8(&utf8, &c)) {
			idl_skip(&utf8, 1);
			c = REPLACEMENT;
		}
		idl_add_utf8(out, idl_is_control(c) ? REPLACEMENT : c);
	}
}

void
idl_add_message(struct idl_buf *out, const char *format, va_list args)
{
	char text[2 * IDL_WHY_LEN];

	vsnprintf(text, sizeof(text), format, args);
	idl_add_printable(out, idl_span_text(text));
}

/*
 * Returns the kind of UTF-16, or NULL. Without a byte-order mark, it is known by the zero half of each of the
 * first two characters.
 */
static const char *
take_utf16_mark(struct idl_span *text)
{
	const uint8_t *b = text->data;

	if (idl_take_prefix(text, IDL_BYTES(0xff, 0xfe)))
		return "UTF-16LE";
	if (idl_take_prefix(text, IDL_BYTES(0xfe, 0xff)))
		return "UTF-16BE";
	if (text->len >= 4 && b[0] != 0 && b[1] == 0 && b[2] != 0 && b[3] == 0)
		return "UTF-16LE";
	if (text->len >= 4 && b[0] == 0 && b[1] != 0 && b[2] == 0 && b[3] != 0)
		return "UTF-16BE";
	return NULL;
}

void
idl_add_saved_text(struct idl_buf *out, struct idl_span saved)
{
	struct idl_span text = saved;
	const char *charset = take_utf16_mark(&text);
	size_t start = out->len;

	if (charset != NULL && idl_add_charset(out, charset, text))
		return;
	idl_buf_truncate(out, start);
	idl_take_prefix(&saved, IDL_BYTES(0xef, 0xbb, 0xbf));
	idl_buf_add(out, saved);
}

void
idl_add_hex(struct idl_buf *out, struct idl_span bytes)
{
	static const uint8_t digits[] = "0123456789ABCDEF";

	for (size_t i = 0; i < bytes.len; i++)
		idl_buf_add(out, IDL_BYTES(digits[bytes.data[i] >> 4], digits[bytes.data[i] & 0x0f]));
}

static bool
is_space(uint8_t c)
{
	return c == ' ' || (c >= '\t' && c <= '\r');
}

bool
idl_add_unhex(struct idl_buf *out, struct idl_span hex)
{
	int high = -1;

	for (size_t i = 0; i < hex.len; i++) {
		int digit = OPENSSL_hexchar2int(hex.data[i]);

		if (is_space(hex.data[i]) || hex.data[i] == ':')
			continue;
		if (digit < 0)
			return false;
		if (high < 0) {
			high = digit;
			continue;
		}
		idl_buf_add_uint(out, (size_t)(high << 4 | digit), 1);
		high = -1;
	}
	return high < 0;
}

struct idl_span
idl_trim(struct idl_span text)
{
	while (text.len > 0 && is_space(text.data[0]))
		idl_skip(&text, 1);
	while (text.len > 0 && is_space(text.data[text.len - 1]))
		text.len--;
	return text;
}

bool
idl_parse_number(const char *text, size_t max, size_t *number)
{
	size_t len = strlen(text), value = 0;

	if (len == 0 || len > MAX_DIGITS || strspn(text, "0123456789") != len)
		return false;
	for (size_t i = 0; i < len; i++)
		value = value * 10 + (size_t)(text[i] - '0');
	if (value > max)
		return false;
	*number = value;
	return true;
}

int
idl_find_word(const char *const *words, const char *word)
{
	for (int i = 0; words[i] != NULL; i++)
		if (strcasecmp(words[i], word) == 0)
			return i;
	return -1;
}
