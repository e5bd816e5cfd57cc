/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * What chips do besides the standards, and what has been learnt of this one. All decisions on
 * lengths, file selection and the form of a command are made here. docs/chips.md lists the causes.
 */

#ifndef IDL_LICENCE_QUIRKS_H
#define IDL_LICENCE_QUIRKS_H

#include "base/tlv.h"
#include "licence/settings.h"
#include "sm/channel.h"

struct idl_quirks {
	bool reader_extended; /* the reader carries extended length, and the user allows it */
	bool extended_refused;
	size_t max_command, max_answer; /* with extended length; 0 unless the chip declared them */
	size_t max_read, longest_read;
	bool exact_reads; /* never ask past the end of a file */
	bool no_sfi_in_master, no_sfi_in_application;
	bool reset_for_master; /* nothing else leads back to the master file */
	bool short_signature;  /* a long signature comes by GET RESPONSE, not with extended length */
};

/* One file on its way from the chip. It outlasts a broken session. */
struct idl_read {
	bool in_master;
	bool hasty;       /* the first refusal is final */
	bool patient;     /* a status without a MAC has to come many times before it is final */
	size_t fixed_len; /* of a file that is no TLV object: what comes of one request is all of it */

	struct idl_extent extent;
	size_t offset;
	bool sfi_refused;

	/* The latest request. */
	size_t asked;
	bool by_sfi, selecting, extended;

	size_t offered_len;    /* by a status 6Cxx */
	size_t refused_len;    /* while the file's length was unknown */
	unsigned int failures; /* since anything was read or learnt */
	uint16_t last_sw;
	unsigned int repeats; /* of that status, in a row */
};

void idl_quirks_init(
	struct idl_quirks *quirks, const struct idl_transport *transport, enum idl_extended_length setting);
/* Takes the buffer sizes from an ATR or from EF.ATR/INFO, if they are there. */
void idl_quirks_take_buffer_sizes(
	struct idl_quirks *quirks, const struct idl_transport *transport, struct idl_span declaration);
bool idl_quirks_needs_buffer_sizes(const struct idl_quirks *quirks);
void idl_quirks_limit_reads(struct idl_quirks *quirks, size_t max_read);

/* Takes over what was learnt before, but not what this reader and this chip state. */
void idl_quirks_adopt(struct idl_quirks *quirks, const struct idl_quirks *learnt);
bool idl_quirks_use_sfi(const struct idl_quirks *quirks, const struct idl_read *read);
/* Sets read->asked and read->extended. overhead is what wraps the data in the answer. */
void idl_quirks_plan_read(const struct idl_quirks *quirks, const struct idl_channel *channel,
	struct idl_read *read, size_t overhead);
/* After len bytes came, and read->offset and read->extent were moved on. */
void idl_quirks_read_worked(struct idl_quirks *quirks, struct idl_read *read, size_t len);
/*
 * After a request gave no data. error is that of the exchange. Returns IDL_OK to ask again, a fault
 * to ask again in a new session, or the reason why the file cannot be had.
 */
int idl_quirks_read_failed(
	struct idl_quirks *quirks, struct idl_read *read, int error, uint16_t sw, bool protected);

/* IDL_ERR_REFUSED if the chip took no form of the command; it may be in the master file anyway. */
int idl_quirks_select_master(const struct idl_quirks *quirks, struct idl_channel *channel);
/* Whether a status says that the chip had a secure session, which it has now ended. */
bool idl_sw_ends_session(uint16_t sw);

/* Whether a status tells of a failure of chip or reader, and of no decision. */
bool idl_sw_is_breakdown(uint16_t sw);
/* Whether to chain a command that a short APDU does not hold. The attempts take turns, where they can. */
bool idl_quirks_chain(const struct idl_quirks *quirks, bool key_agreement, unsigned int attempt);
/* Whether to ask with extended length for a signature that a short answer does not hold. */
bool idl_quirks_extend_signature(const struct idl_quirks *quirks, unsigned int attempt);

#endif
