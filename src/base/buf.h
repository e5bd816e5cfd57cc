/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * A growing buffer, whose bytes are wiped before they are dropped or freed. The buffer remembers a failed
 * allocation, so a caller can append many times and check idl_buf_status() once. A zero byte always follows
 * the content.
 */

#ifndef IDL_BASE_BUF_H
#define IDL_BASE_BUF_H

#include "base/error.h"
#include "base/span.h"

struct idl_buf {
	uint8_t *data;
	size_t len;
	size_t capacity;
	bool failed;
};

static inline const char *
idl_buf_text(const struct idl_buf *buf)
{
	return buf->data != NULL ? (const char *)buf->data : "";
}

static inline struct idl_span
idl_buf_span(const struct idl_buf *buf)
{
	return idl_span(idl_buf_text(buf), buf->len);
}

static inline int
idl_buf_status(const struct idl_buf *buf)
{
	return buf->failed ? IDL_ERR_MEMORY : IDL_OK;
}

void idl_wipe(void *data, size_t len);

/* Makes room for so many more bytes, so that the content is not copied again while they are appended. */
int idl_buf_reserve(struct idl_buf *buf, size_t more);
/* Appends len zero bytes and returns the first of them, or NULL. */
uint8_t *idl_buf_extend(struct idl_buf *buf, size_t len);
/* The bytes must not lie in the buffer itself. */
void idl_buf_add(struct idl_buf *buf, struct idl_span bytes);
/* Appends another buffer, and inherits its failure. */
void idl_buf_add_buf(struct idl_buf *buf, const struct idl_buf *other);
/* Appends the low width bytes of the value, in big-endian order. */
void idl_buf_add_uint(struct idl_buf *buf, size_t value, size_t width);
void idl_buf_add_text(struct idl_buf *buf, const char *text);
void idl_buf_printf(struct idl_buf *buf, const char *format, ...) IDL_PRINTF(2, 3);
/* Replaces the len bytes at offset. */
void idl_buf_splice(struct idl_buf *buf, size_t offset, size_t len, struct idl_span bytes);

/* Replaces the content, and forgets an earlier failure. */
int idl_buf_set(struct idl_buf *buf, struct idl_span bytes);
void idl_buf_move(struct idl_buf *to, struct idl_buf *from);
void idl_buf_truncate(struct idl_buf *buf, size_t len);
/* Leaves an empty buffer that can be used again. */
void idl_buf_free(struct idl_buf *buf);

#endif
