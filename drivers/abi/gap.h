/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * OpenSC installs no headers, so this folder declares the little of its x86-64 ABI that we use,
 * under OpenSC's names. IDL_OPENSC_ABI is the release as a number: 2601 for 0.26.1.
 * tests/e2e/test_abi.py holds every member and constant against measured tables.
 */

#ifndef IDL_DRIVERS_ABI_GAP_H
#define IDL_DRIVERS_ABI_GAP_H

#include <stddef.h>

/* The bytes between two offsets, in which lie members that we never touch. */
#define IDL_GAP(from, to) IDL_GAP_NAMED(__LINE__, (to) - (from))
#define IDL_GAP_NAMED(line, len) IDL_GAP_PASTED(line, len)
#define IDL_GAP_PASTED(line, len) unsigned char gap_##line[len]

typedef unsigned char u8;

#endif
