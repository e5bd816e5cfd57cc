/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Whether an input string holds a given licence number. */

#ifndef IDL_LDS_LICENCE_NUMBER_H
#define IDL_LDS_LICENCE_NUMBER_H

#include "base/span.h"

/* In rising order of agreement. */
enum idl_match {
	IDL_MATCH_NO,
	IDL_MATCH_UNDECIDED,
	IDL_MATCH_YES,
};

/*
 * The number is as DG1 stores it. The string is a number by itself, or the input string of an MRZ of one
 * or three lines. Case, spaces, punctuation and fillers do not count.
 */
enum idl_match idl_licence_number_match(struct idl_span number, struct idl_span string);

#endif
