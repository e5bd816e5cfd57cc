/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/span.h"

#include <string.h>

#include <openssl/crypto.h>

struct idl_span
idl_span_text(const char *text)
{
	return idl_span(text, strlen(text));
}

struct idl_span
idl_span_first(struct idl_span span, size_t max)
{
	return idl_span(span.data, IDL_MIN(span.len, max));
}

struct idl_span
idl_span_minimal(struct idl_span span)
{
	while (span.len > 1 && span.data[0] == 0)
		idl_skip(&span, 1);
	return span;
}

bool
idl_span_equal(struct idl_span a, struct idl_span b)
{
	return a.len == b.len && (a.len == 0 || memcmp(a.data, b.data, a.len) == 0);
}

bool
idl_span_equal_secret(struct idl_span a, struct idl_span b)
{
	return a.len == b.len && CRYPTO_memcmp(a.data, b.data, a.len) == 0;
}

bool
idl_span_starts(struct idl_span span, struct idl_span prefix)
{
	return idl_span_equal(idl_span_first(span, prefix.len), prefix);
}

bool
idl_skip(struct idl_span *in, size_t len)
{
	if (len > in->len)
		return false;
	if (len > 0)
		*in = idl_span(in->data + len, in->len - len);
	return true;
}

bool
idl_take(struct idl_span *in, size_t len, struct idl_span *out)
{
	struct idl_span head = idl_span(in->data, len);

	if (!idl_skip(in, len))
		return false;
	*out = head;
	return true;
}

bool
idl_take_prefix(struct idl_span *in, struct idl_span prefix)
{
	return idl_span_starts(*in, prefix) && idl_skip(in, prefix.len);
}

bool
idl_take_uint(struct idl_span *in, size_t width, uint32_t *out)
{
	struct idl_span bytes;

	if (width > sizeof(*out) || !idl_take(in, width, &bytes))
		return false;
	*out = 0;
	for (size_t i = 0; i < width; i++)
		*out = *out << 8 | bytes.data[i];
	return true;
}

bool
idl_take_until(struct idl_span *in, uint8_t separator, struct idl_span *out)
{
	size_t len = 0;

	while (len < in->len && in->data[len] != separator)
		len++;
	idl_take(in, len, out);
	return idl_skip(in, 1);
}
