/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* READ BINARY (ISO/IEC 7816-4, 11.2.3), with the even and with the odd instruction. */

#ifndef IDL_PROTOCOLS_READ_BINARY_H
#define IDL_PROTOCOLS_READ_BINARY_H

#include "sm/channel.h"

/* The largest offsets that the even instruction holds, with a short EF identifier and without. */
#define IDL_MAX_SFI_OFFSET 0xff
#define IDL_MAX_EVEN_OFFSET 0x7fff

struct idl_read_binary {
	bool odd;      /* the offset and the data are in objects */
	uint16_t file; /* a short EF identifier or, if odd, a file identifier; 0 for the current file */
	size_t offset;
	size_t le;     /* if odd, it counts the header of the object around the data too */
	bool extended; /* extended length even though short would do */
};

/*
 * Gives at least one byte, and no more than were asked for. IDL_ERR_REFUSED if the chip does not complete
 * the command, and IDL_ERR_MALFORMED if it does but gives no data.
 */
int idl_read_binary(struct idl_channel *channel, const struct idl_read_binary *read, struct idl_buf *data);
/* With the odd instruction this is less than Le, which also counts the header around the data. */
size_t idl_bytes_asked_for(const struct idl_read_binary *read);

#endif
