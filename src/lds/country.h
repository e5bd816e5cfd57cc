/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The countries of ISO 3166-1, which certificates name by two letters and DG1 by three. */

#ifndef IDL_LDS_COUNTRY_H
#define IDL_LDS_COUNTRY_H

#include "base/span.h"

#define IDL_NO_COUNTRY 0

/*
 * Returns a number that is the same for both codes of a country, in upper or lower case, or IDL_NO_COUNTRY
 * for a code that is not assigned.
 */
size_t idl_country_index(struct idl_span code);

#endif
