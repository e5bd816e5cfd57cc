/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Changes TLV objects by a text of the form VERB:PATH:ARGUMENT, and corrects the enclosing lengths.
 * PATH is tags in hex with slashes between; 7F60.2 is the second of that tag. An empty path is all bytes.
 *   cut          takes the object out
 *   unwrap       takes its tag and length out, and leaves its value
 *   set:HEX      replaces its value; add:HEX appends to it
 *   tag:HEX      replaces its tag
 *   length:N     makes its length field wrong by N
 *   poke:N=HEX   overwrites its value from offset N
 *   flip         changes the last bit of its value; shorten drops the last byte
 */

#ifndef IDL_TESTS_UNIT_EDIT_H
#define IDL_TESTS_UNIT_EDIT_H

#include "tests/unit/support.h"

/* Returns false, and changes nothing, if there is no such object. */
bool edit(struct idl_buf *bytes, const char *change);

#endif
