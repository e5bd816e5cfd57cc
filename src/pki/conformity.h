/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Where EF.SOD and its signer's certificate depart from ICAO Doc 9303-10 and -12, in ways that prove nothing.
 */

#ifndef IDL_PKI_CONFORMITY_H
#define IDL_PKI_CONFORMITY_H

#include "lds/sod.h"
#include "pki/findings.h"

/* The file is what the sod was parsed from. */
void idl_check_sod_conformity(const struct idl_sod *sod, struct idl_span file, struct idl_findings *findings);

#endif
