/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What transfer.c, transfer_end.c and transfer_recovery.c share. */

#ifndef IDL_LICENCE_TRANSFER_PARTS_H
#define IDL_LICENCE_TRANSFER_PARTS_H

#include "licence/transfer.h"
#include "protocols/read_binary.h"

#define IDL_SHORTEST_OBJECT 2

struct idl_transfer_context {
	struct idl_transfer *transfer;
	struct idl_channel *channel;
	struct idl_forms *forms;
	struct idl_lengths *lengths;
};

static inline bool
idl_transfer_is_optional(const struct idl_transfer *transfer)
{
	return transfer->need >= IDL_NEED_OPTIONAL;
}

/* The search whose form the next READ BINARY takes. */
static inline struct idl_search *
idl_transfer_reading_search(struct idl_transfer *transfer)
{
	bool odd = (idl_search_form(&transfer->select)->traits & IDL_FORM_ODD) != 0;

	return transfer->bytes.len > IDL_MAX_EVEN_OFFSET && !odd ? &transfer->far : &transfer->select;
}

/* transfer_end.c: where the file ends. */
struct idl_read_position idl_transfer_position(const struct idl_transfer *transfer);
/* Adds the data of the channel's latest exchange, and sees what they tell of the file's size. */
int idl_transfer_append(const struct idl_transfer_context *context, const struct idl_read_binary *read,
	const struct idl_buf *data);
/*
 * Returns true if a failed read is explained by the end of a file that states no size. It then ends the file
 * there, or keeps further reads from looking ahead.
 */
bool idl_transfer_meets_end(struct idl_transfer *transfer, const struct idl_exchange *exchange);

/* transfer_recovery.c: what to change after a failure. Both return IDL_OK to go on in this session. */
int idl_transfer_recover_from_select(const struct idl_transfer_context *context, int error);
int idl_transfer_recover_from_read(
	const struct idl_transfer_context *context, const struct idl_read_binary *read, int error);

#endif
