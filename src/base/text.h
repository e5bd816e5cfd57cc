/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Conversions between UTF-8 and the other forms that text arrives in. Each idl_add_*() appends to out. */

#ifndef IDL_BASE_TEXT_H
#define IDL_BASE_TEXT_H

#include <stdarg.h>

#include "base/buf.h"

bool idl_take_utf8(struct idl_span *in, uint32_t *character);
void idl_add_utf8(struct idl_buf *out, uint32_t character);
/* Besides C0, DEL and C1, this covers the Unicode characters that break a line or reorder text. */
bool idl_is_control(uint32_t character);

bool idl_is_ascii(struct idl_span text);
/* Whether the text is valid UTF-8 and has no control character. */
bool idl_is_printable(struct idl_span text);

/*
 * Converts text from a card. The standards prescribe ISO 8859-1, but some issuers write UTF-8. Real ISO
 * 8859-1 text outside ASCII is hardly ever valid UTF-8, so text that is valid UTF-8 is taken as such.
 */
void idl_add_card_text(struct idl_buf *out, struct idl_span text);
/* Converts from any character set that iconv knows. */
bool idl_add_charset(struct idl_buf *out, const char *charset, struct idl_span text);
/* Copies UTF-8, and replaces each control character and invalid byte with U+FFFD. */
void idl_add_printable(struct idl_buf *out, struct idl_span utf8);
/* As idl_add_printable(), for a formatted message. A very long message is cut. */
void idl_add_message(struct idl_buf *out, const char *format, va_list args) IDL_PRINTF(2, 0);
/* Converts a text file as an editor saved it: a byte-order mark is dropped, and UTF-16 becomes UTF-8. */
void idl_add_saved_text(struct idl_buf *out, struct idl_span saved);

void idl_add_hex(struct idl_buf *out, struct idl_span bytes);
/* Spaces and colons may stand between the digits. */
bool idl_add_unhex(struct idl_buf *out, struct idl_span hex);

struct idl_span idl_trim(struct idl_span text);
bool idl_parse_number(const char *text, size_t max, size_t *number);
#define IDL_WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
/* The words at odd indices mean true. */
#define IDL_FLAG_WORDS IDL_WORDS("false", "true", "no", "yes")
/* Returns the index of a word in a list that ends with NULL, or -1. Case is ignored. */
int idl_find_word(const char *const *words, const char *word);

#endif
