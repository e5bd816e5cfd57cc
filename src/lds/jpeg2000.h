/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Checks the headers of a JPEG 2000 code stream (ISO/IEC 15444-1, annex A). A decoder allocates what they ask
 * for before it sees any data, and a few bytes can ask for millions of precincts.
 */

#ifndef IDL_LDS_JPEG2000_H
#define IDL_LDS_JPEG2000_H

#include "base/span.h"

#define IDL_JPEG2000_START 0xff, 0x4f, 0xff, 0x51

/* Takes the segment after a marker, whose first two bytes are its length. JPEG has the same form. */
bool idl_take_jpeg_segment(struct idl_span *in, struct idl_span *segment);

/* Gives the size, and tells whether a decoder would keep within the limits. */
bool idl_jpeg2000_probe(struct idl_span stream, uint32_t *width, uint32_t *height);

#endif
