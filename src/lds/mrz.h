/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The machine-readable zone: one line of a licence, or three as on an identity card. */

#ifndef IDL_LDS_MRZ_H
#define IDL_LDS_MRZ_H

#include "base/buf.h"

#define IDL_MRZ_LINE_LEN ((size_t)30)
/* A line this much shorter or longer was still meant as one of an MRZ. */
#define IDL_MRZ_NEAR 5
#define IDL_COUNTRY_LEN 3

uint8_t idl_check_digit(struct idl_span characters);

/* Appends typed text in upper case, without spaces and dashes, and with << for a guillemet. */
void idl_mrz_compact(struct idl_span typed, struct idl_buf *compact);
/* Whether typed text is one line that two more must follow. */
bool idl_mrz_goes_on(struct idl_span typed);
/* IDL_ERR_NOT_FOUND for text that is no MRZ, and IDL_ERR_INPUT for a wrong check digit. *three tells the
 * form. */
int idl_mrz_parse(struct idl_span typed, struct idl_buf *string, char country[IDL_COUNTRY_LEN + 1],
	bool *three, struct idl_why *why);
/* The string of a three-line MRZ, from NUMBER,BIRTH,EXPIRY. */
int idl_mrz_from_fields(struct idl_span fields, struct idl_buf *string, struct idl_why *why);
/* Whether a string has that form. */
bool idl_is_passport_style(struct idl_span string);

#endif
