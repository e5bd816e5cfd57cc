/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads one file from the chip, and can go on where a broken session left off. */

#ifndef IDL_LICENCE_TRANSFER_H
#define IDL_LICENCE_TRANSFER_H

#include "base/tlv.h"
#include "lds/files.h"
#include "licence/lengths.h"
#include "licence/observer.h"
#include "licence/retry.h"

/* How the end of a file is found. */
enum idl_layout {
	IDL_LAYOUT_OBJECT, /* it is one TLV object */
	IDL_LAYOUT_LIST,   /* TLV objects, for as long as the chip gives any */
	IDL_LAYOUT_FIXED,  /* it has a known size, or only so much of it is wanted */
};

/*
 * What a refusal of the file would mean, and so how hard to try before believing it. The first tries hardest.
 */
enum idl_need {
	IDL_NEED_REQUIRED,   /* the file must be there: every form is tried, in two sessions */
	IDL_NEED_LOCKABLE,   /* the same, but a chip may lock it */
	IDL_NEED_PROTECTED,  /* the same, and a chip is expected to lock it */
	IDL_NEED_ANY_FORM,   /* it may be there: every form is tried once */
	IDL_NEED_OPTIONAL,   /* many chips have no such file: a SELECT that is denied settles it */
	IDL_NEED_FIRST_LOOK, /* the same, and so does any other form that is denied */
	IDL_NEED_PROBE,      /* the same, and it is enough to learn that the file is locked */
};

/* All that has been learnt of how to talk to one card. */
struct idl_habits {
	struct idl_forms forms;
	struct idl_lengths lengths;
};

struct idl_transfer {
	struct idl_file_info file;
	bool in_master_file;
	enum idl_layout layout;
	uint32_t last_tag; /* the object after which a list need not be read on; 0 for none */
	enum idl_need need;

	struct idl_buf bytes;
	struct idl_extent extent;
	bool unconfirmed; /* some of the bytes came without a MAC, or with a warning */
	bool withheld;    /* the chip gave no byte, and denied the file in a way that is evidence */
	bool found_by_sfi;
	size_t requests, failures;
	size_t progress; /* rises with each byte, and with each form or length that is ruled out */

	bool no_lookahead; /* a read of a list must not pass the present object */
	bool is_current;   /* the file is the chip's current one */
	bool refused_since_select;
	struct idl_search select; /* for the way to make it the current one */
	struct idl_search far;    /* for the way to read past offset 7FFF */
	struct idl_read_length length;
	struct idl_lengths lengths_before; /* the card's lengths at the time when the latest bytes came */
};

/* Prepares to read a file that is one TLV object. */
void idl_transfer_init(struct idl_transfer *transfer, const struct idl_file_info *file, bool in_master_file,
	enum idl_need need);
void idl_transfer_fix_size(struct idl_transfer *transfer, size_t size);
/*
 * After an error that is retryable, call it again in a new session. IDL_ERR_LOCKED, IDL_ERR_NOT_FOUND and
 * IDL_ERR_REFUSED say why the chip gives no more, and IDL_ERR_MALFORMED that the file ends early.
 */
int idl_transfer_run(struct idl_transfer *transfer, struct idl_channel *channel, struct idl_habits *habits,
	const struct idl_observer *observer);
void idl_transfer_free(struct idl_transfer *transfer);

#endif
