/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Borrowed bytes, and the bounded reader through which all card data is taken apart. */

#ifndef IDL_BASE_SPAN_H
#define IDL_BASE_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct idl_span {
	const uint8_t *data;
	size_t len;
};

#define IDL_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define IDL_MIN(a, b) ((a) < (b) ? (a) : (b))

#define IDL_EMPTY ((struct idl_span){NULL, 0})
#define IDL_SPAN(array) ((struct idl_span){(array), sizeof(array)})
/* The bytes live to the end of the enclosing block. */
#define IDL_BYTES(...) IDL_SPAN(((const uint8_t[]){__VA_ARGS__}))

static inline struct idl_span
idl_span(const void *data, size_t len)
{
	return (struct idl_span){data, len};
}

struct idl_span idl_span_text(const char *text);
struct idl_span idl_span_first(struct idl_span span, size_t max);
/* Drops the leading zero bytes of an unsigned integer, but keeps the last byte. */
struct idl_span idl_span_minimal(struct idl_span span);

bool idl_span_equal(struct idl_span a, struct idl_span b);
/* Compares in constant time. */
bool idl_span_equal_secret(struct idl_span a, struct idl_span b);
bool idl_span_starts(struct idl_span span, struct idl_span prefix);

/* Each of these consumes from the front of in, and leaves it untouched on failure. */
bool idl_take(struct idl_span *in, size_t len, struct idl_span *out);
bool idl_skip(struct idl_span *in, size_t len);
bool idl_take_prefix(struct idl_span *in, struct idl_span prefix);
bool idl_take_uint(struct idl_span *in, size_t width, uint32_t *out);
/* Takes the bytes before the separator, and skips it. If there is none, takes all bytes and returns false. */
bool idl_take_until(struct idl_span *in, uint8_t separator, struct idl_span *out);

#endif
