/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The machine-readable zone: one line of a licence, or three as on an identity card. */

#ifndef IDL_LDS_MRZ_H
#define IDL_LDS_MRZ_H

#include "base/buf.h"

#define IDL_MRZ_LINE_LEN ((size_t)30)
/* A line that is up to this much too short or too long is taken for a mistyped line of an MRZ. */
#define IDL_MRZ_NEAR 5
#define IDL_COUNTRY_LEN 3
/* The length of the number's field in a three-line MRZ. A longer number continues in the optional data. */
#define IDL_MRZ_NUMBER_LEN 9

uint8_t idl_check_digit(struct idl_span characters);

/* Appends typed text in upper case, without spaces and dashes, and with << for a guillemet. */
void idl_mrz_compact(struct idl_span typed, struct idl_buf *compact);
/* Tells whether typed text is the first line of a three-line MRZ. */
bool idl_mrz_is_first_line(struct idl_span typed);
/*
 * Appends the input string of an MRZ, and gives its country and its form. Returns IDL_ERR_NOT_FOUND for text
 * that is no MRZ, and IDL_ERR_INPUT for a wrong check digit.
 */
int idl_mrz_parse(struct idl_span typed, struct idl_buf *string, char country[IDL_COUNTRY_LEN + 1],
	bool *three_lines, struct idl_why *why);
/* Makes the input string of a three-line MRZ from NUMBER,BIRTH,EXPIRY. */
int idl_mrz_from_fields(struct idl_span fields, struct idl_buf *string, struct idl_why *why);
/* Finds the number in the input string of a three-line MRZ, with its fillers and without its check digit. */
bool idl_mrz_number(struct idl_span string, struct idl_span *number);
/* Tells whether a string is the input string of a three-line MRZ whose number fits its field. */
bool idl_is_passport_style(struct idl_span string);
/* Whether a string could be characters 2 to 29 of a one-line MRZ. */
bool idl_mrz_is_one_line(struct idl_span string);

#endif
