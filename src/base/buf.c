/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/buf.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FIRST_CAPACITY 64

void
idl_wipe(void *data, size_t len)
{
	if (len > 0)
		explicit_bzero(data, len);
}

/* This does not use realloc(), which would free the old content without wiping it. */
static bool
grow(struct idl_buf *buf, size_t more)
{
	size_t capacity;
	uint8_t *data;

	if (more >= SIZE_MAX / 4 - buf->len)
		return false;
	if (buf->data != NULL && buf->len + more < buf->capacity)
		return true;
	capacity = buf->len + more + buf->len / 2 + FIRST_CAPACITY;
	if ((data = calloc(1, capacity)) == NULL)
		return false;
	if (buf->data != NULL) {
		memcpy(data, buf->data, buf->len);
		idl_wipe(buf->data, buf->len);
		free(buf->data);
	}
	buf->data = data;
	buf->capacity = capacity;
	return true;
}

int
idl_buf_reserve(struct idl_buf *buf, size_t more)
{
	if (!buf->failed && !grow(buf, more))
		buf->failed = true;
	return idl_buf_status(buf);
}

uint8_t *
idl_buf_extend(struct idl_buf *buf, size_t len)
{
	if (idl_buf_reserve(buf, len) != IDL_OK)
		return NULL;
	buf->len += len;
	return buf->data + buf->len - len;
}

void
idl_buf_add(struct idl_buf *buf, struct idl_span bytes)
{
	idl_buf_splice(buf, buf->len, 0, bytes);
}

void
idl_buf_add_buf(struct idl_buf *buf, const struct idl_buf *other)
{
	if (other->failed)
		buf->failed = true;
	idl_buf_add(buf, idl_buf_span(other));
}

void
idl_buf_add_uint(struct idl_buf *buf, size_t value, size_t width)
{
	uint8_t *to = idl_buf_extend(buf, width);

	if (to == NULL)
		return;
	for (size_t i = width; i > 0; i--) {
		to[i - 1] = (uint8_t)value;
		value >>= 8;
	}
}

void
idl_buf_add_text(struct idl_buf *buf, const char *text)
{
	idl_buf_add(buf, idl_span_text(text));
}

void
idl_buf_printf(struct idl_buf *buf, const char *format, ...)
{
	va_list args;
	uint8_t *to;
	int len;

	va_start(args, format);
	len = vsnprintf(NULL, 0, format, args);
	va_end(args);
	if (len < 0) {
		buf->failed = true;
		return;
	}
	if ((to = idl_buf_extend(buf, (size_t)len)) == NULL)
		return;
	va_start(args, format);
	vsnprintf((char *)to, (size_t)len + 1, format, args);
	va_end(args);
}

void
idl_buf_splice(struct idl_buf *buf, size_t offset, size_t len, struct idl_span bytes)
{
	size_t old_len = buf->len;

	if (offset > old_len || len > old_len - offset)
		buf->failed = true;
	if (idl_buf_extend(buf, bytes.len) == NULL)
		return;
	memmove(buf->data + offset + bytes.len, buf->data + offset + len, old_len - offset - len);
	if (bytes.len > 0)
		memcpy(buf->data + offset, bytes.data, bytes.len);
	idl_buf_truncate(buf, buf->len - len);
}

int
idl_buf_set(struct idl_buf *buf, struct idl_span bytes)
{
	idl_buf_truncate(buf, 0);
	buf->failed = false;
	idl_buf_add(buf, bytes);
	return idl_buf_status(buf);
}

void
idl_buf_move(struct idl_buf *to, struct idl_buf *from)
{
	idl_buf_free(to);
	*to = *from;
	*from = (struct idl_buf){0};
}

void
idl_buf_truncate(struct idl_buf *buf, size_t len)
{
	if (len < buf->len) {
		idl_wipe(buf->data + len, buf->len - len);
		buf->len = len;
	}
}

void
idl_buf_free(struct idl_buf *buf)
{
	idl_buf_truncate(buf, 0);
	free(buf->data);
	*buf = (struct idl_buf){0};
}
