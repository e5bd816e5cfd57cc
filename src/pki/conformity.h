/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Finds where EF.SOD and its signer's certificate depart from ICAO Doc 9303-10 and -12. Such departures give
 * findings, and do not change the verdict.
 */

#ifndef IDL_PKI_CONFORMITY_H
#define IDL_PKI_CONFORMITY_H

#include "lds/sod.h"
#include "pki/findings.h"

/* file holds the bytes from which sod was parsed. */
void idl_check_sod_conformity(const struct idl_sod *sod, struct idl_span file, struct idl_findings *findings);

#endif
