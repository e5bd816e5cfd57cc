/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * This does not use OpenSSL's PEM reader, which stops at an indented block, or at a byte-order mark within a
 * bundle.
 */

#include "crypto/pem.h"

#include <string.h>

#include <openssl/evp.h>

#include "base/limits.h"
#include "base/text.h"
#include "base/tlv.h"

#define BYTES_PER_LINE 48
#define BEGIN "-----BEGIN "

/* Takes the bytes before the mark, and skips the mark. */
static bool
take_before(struct idl_span *in, const char *mark, struct idl_span *before)
{
	const uint8_t *found = in->len > 0 ? memmem(in->data, in->len, mark, strlen(mark)) : NULL;

	return found != NULL && idl_take(in, (size_t)(found - in->data), before) &&
		idl_skip(in, strlen(mark));
}

/* One file may hold the largest number of certificates and the largest number of CRLs. */
static int
add_object(struct idl_list *objects, struct idl_span der)
{
	if (objects->count >= (size_t)2 * IDL_MAX_TRUSTED)
		return IDL_ERR_LIMIT;
	return idl_list_add(objects, der);
}

static int
add_block(struct idl_span body, struct idl_list *objects)
{
	struct idl_buf digits = {0}, der = {0};
	int r = IDL_ERR_MEMORY, len;
	struct idl_span decoded;
	struct idl_tlv object;
	size_t count = 0;

	if (idl_buf_extend(&digits, body.len) == NULL || idl_buf_extend(&der, body.len) == NULL)
		goto out;
	for (size_t i = 0; i < body.len; i++)
		if (body.data[i] > ' ')
			digits.data[count++] = body.data[i];
	len = EVP_DecodeBlock(der.data, digits.data, (int)count);
	decoded = idl_span(der.data, len > 0 ? (size_t)len : 0);
	/*
	 * EVP_DecodeBlock() turns the padding into zero bytes, so the object's own length says where it ends.
	 */
	if (idl_tlv_next(&decoded, &object))
		r = add_object(objects, object.whole);
	else
		r = IDL_ERR_MALFORMED;
out:
	idl_buf_free(&digits);
	idl_buf_free(&der);
	return r;
}

static int
add_blocks(struct idl_span saved, struct idl_list *objects)
{
	struct idl_span in = saved, skipped, body;
	struct idl_buf text = {0};
	size_t before = objects->count;
	int r;

	/* A bundle may be large, so it is copied only if it shows no block as it is, as in UTF-16. */
	if (!take_before(&in, BEGIN, &skipped))
		idl_add_saved_text(&text, saved);
	in = text.len > 0 ? idl_buf_span(&text) : saved;
	r = idl_buf_status(&text);
	while (r == IDL_OK && take_before(&in, BEGIN, &skipped)) {
		if (take_before(&in, "-----", &skipped) && take_before(&in, "-----END ", &body))
			r = add_block(body, objects);
		else
			r = IDL_ERR_MALFORMED;
	}
	idl_buf_free(&text);
	if (r == IDL_OK && objects->count == before)
		return IDL_ERR_MALFORMED;
	return r;
}

/* Whether the file is one or more SEQUENCEs, with nothing but white space after them. */
static bool
is_binary(struct idl_span file)
{
	struct idl_span value;

	if (!idl_tlv_take(&file, IDL_TAG_SEQUENCE, &value))
		return false;
	while (idl_tlv_take(&file, IDL_TAG_SEQUENCE, &value))
		continue;
	return idl_trim(file).len == 0;
}

int
idl_der_objects(struct idl_span file, struct idl_list *objects)
{
	struct idl_tlv object;
	int r = IDL_OK;

	if (!is_binary(file))
		return add_blocks(file, objects);
	while (r == IDL_OK && idl_tlv_next(&file, &object) && object.tag == IDL_TAG_SEQUENCE)
		r = add_object(objects, object.whole);
	return r;
}

void
idl_add_base64(struct idl_buf *out, struct idl_span bytes)
{
	/* OpenSSL also writes a zero byte at the end, which falls on the one that the buffer keeps there. */
	uint8_t *to = idl_buf_extend(out, (bytes.len + 2) / 3 * 4);

	if (to != NULL)
		EVP_EncodeBlock(to, bytes.data, (int)bytes.len);
}

void
idl_add_pem(struct idl_buf *out, const char *label, struct idl_span der)
{
	struct idl_span line;

	idl_buf_printf(out, BEGIN "%s-----\n", label);
	while (der.len > 0 && idl_take(&der, IDL_MIN(der.len, BYTES_PER_LINE), &line)) {
		idl_add_base64(out, line);
		idl_buf_add_text(out, "\n");
	}
	idl_buf_printf(out, "-----END %s-----\n", label);
}
