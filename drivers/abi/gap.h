/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * OpenSC installs no headers, so this folder declares the part of its ABI that we use, under OpenSC's names.
 * IDL_OPENSC_ABI is the release as a number: 2601 for 0.26.1. The declarations are true for the hosts that
 * have a table in tests/abi/, and tests/e2e/test_abi.py compares them with those tables.
 */

#ifndef IDL_DRIVERS_ABI_GAP_H
#define IDL_DRIVERS_ABI_GAP_H

#include <stddef.h>

#if __SIZEOF_POINTER__ == 8
#define IDL_BY_WIDTH(on_64_bits, on_32_bits) (on_64_bits)
#else
#define IDL_BY_WIDTH(on_64_bits, on_32_bits) (on_32_bits)
#endif

/*
 * A gap stands for members that we never touch. It takes their start and end offsets: the first pair for
 * 64-bit hosts, and the second for 32-bit hosts.
 */
#define IDL_GAP(from_64, to_64, from_32, to_32) \
	IDL_GAP_NAMED(__LINE__, IDL_BY_WIDTH((to_64) - (from_64), (to_32) - (from_32)))
#define IDL_GAP_NAMED(line, len) IDL_GAP_PASTED(line, len)
#define IDL_GAP_PASTED(line, len) unsigned char gap_##line[len]

typedef unsigned char u8;

#endif
