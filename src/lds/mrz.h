/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The machine-readable zone: one line of a licence, or three as on an identity card. */

#ifndef IDL_LDS_MRZ_H
#define IDL_LDS_MRZ_H

#include "base/buf.h"

#define IDL_MRZ_LINE_LEN ((size_t)30)
/* A line this much shorter or longer was still meant as one of an MRZ. */
#define IDL_MRZ_NEAR 5
#define IDL_COUNTRY_LEN 3
/* The field for the number in a three-line MRZ. A longer number goes on in the optional data. */
#define IDL_MRZ_NUMBER_LEN 9

uint8_t idl_check_digit(struct idl_span characters);

/* Appends typed text in upper case, without spaces and dashes, and with << for a guillemet. */
void idl_mrz_compact(struct idl_span typed, struct idl_buf *compact);
/* Whether typed text is one line that two more must follow. */
bool idl_mrz_goes_on(struct idl_span typed);
/*
 * IDL_ERR_NOT_FOUND for text that is no MRZ, and IDL_ERR_INPUT for a wrong check digit. *three tells the
 * form.
 */
int idl_mrz_parse(struct idl_span typed, struct idl_buf *string, char country[IDL_COUNTRY_LEN + 1],
	bool *three, struct idl_why *why);
/* The string of a three-line MRZ, from NUMBER,BIRTH,EXPIRY. */
int idl_mrz_from_fields(struct idl_span fields, struct idl_buf *string, struct idl_why *why);
/* The number in a string of that form, with its fillers and without its check digit. */
bool idl_mrz_number(struct idl_span string, struct idl_span *number);
/* Whether a string has that form, with a number that fits its field. */
bool idl_is_passport_style(struct idl_span string);
/* Whether a string could be characters 2 to 29 of a one-line MRZ. */
bool idl_mrz_is_one_line(struct idl_span string);

#endif
