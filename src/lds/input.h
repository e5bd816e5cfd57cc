/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a user types to open a licence: an MRZ, a CAN or the input string itself. */

#ifndef IDL_LDS_INPUT_H
#define IDL_LDS_INPUT_H

#include "base/buf.h"
#include "crypto/cipher.h"
#include "lds/mrz.h"

#define IDL_HINT_LEN 64

struct idl_input {
	struct idl_buf string;
	bool can, seed;                    /* the string is a CAN, or BAP's key seed */
	enum idl_cipher bap;               /* the BAP configuration that the string asks for */
	char country[IDL_COUNTRY_LEN + 1]; /* empty unless an MRZ gave it */
	char hint[IDL_HINT_LEN];           /* what may be wrong, should the chip reject it */
};

/* The text of IDL_ERR_INPUT may contain a character of the input, so it may be shown but not logged. */
int idl_input_parse(struct idl_span typed, struct idl_input *input, struct idl_why *why);
int idl_input_copy(struct idl_input *to, const struct idl_input *from);
bool idl_input_equal(const struct idl_input *a, const struct idl_input *b);
void idl_input_free(struct idl_input *input);

#endif
