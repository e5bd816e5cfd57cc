/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How long a read may be: what reader and chip state, and what their answers have shown since. */

#ifndef IDL_LICENCE_LENGTHS_H
#define IDL_LICENCE_LENGTHS_H

#include "licence/answer.h"
#include "licence/settings.h"

/* A read of this length gives a file's tag and length, and is too short for any chip to refuse as long. */
#define IDL_HEADER_READ 4

/* What is known of one card and its reader. */
struct idl_lengths {
	bool reader_extended;           /* the reader carries extended length, and the user allows it */
	size_t max_command, max_answer; /* with extended length; 0 unless the chip declared them */

	size_t max_read;               /* the length in use; SIZE_MAX for all that is stated */
	size_t longest_read;           /* the longest that was asked for in the application, and has worked */
	size_t longest_answer;         /* the most bytes that one read has given */
	size_t failed_read;            /* the shortest that is known to fail; SIZE_MAX for none */
	bool refusal_is_cheap;         /* a length was refused under a MAC, so no session was lost */
	bool exact_reads;              /* a read must not pass the end of a file */
	bool exact_reads_by_extended;  /* only an extended read has suggested that */
	bool past_end_works;           /* a read past the end of a file has given the rest of it */
	unsigned int loss_score;       /* rises with each lost read, and falls with each good one */
	unsigned int steps_for_losses; /* how often short reads were shortened because they were lost */
	size_t errors_seen;            /* the channel's count at the latest lost read */
};

/* Where a read stands in its file. */
struct idl_read_position {
	bool in_master_file;
	size_t offset;
	size_t needed;   /* the bytes that are sure to follow */
	size_t likely;   /* those that probably follow these */
	bool size_known; /* no bytes follow the needed ones */
};

/* What is known of the reads of one file. */
struct idl_read_length {
	size_t asked;     /* by the latest read */
	bool on_trial;    /* that was longer than the length in use */
	bool header_only; /* keep reads to IDL_HEADER_READ until one works */
	/* A failure before the file's size was known. Only the size tells whether the read was too long. */
	struct idl_length_failure {
		size_t asked;   /* 0 if no failure is pending */
		size_t offered; /* the shorter length that a status 6Cxx named, or 0 */
		bool extended, authenticated;
		bool lost;   /* the answer counts as lost */
		bool silent; /* there was not even a status */
	} pending;
};

void idl_lengths_init(
	struct idl_lengths *lengths, const struct idl_transport *transport, enum idl_extended_length setting);
bool idl_lengths_need_buffer_sizes(const struct idl_lengths *lengths);
/* Takes the chip's buffer sizes from an ATR or from EF.ATR/INFO, if they are there. */
void idl_lengths_take_buffer_sizes(
	struct idl_lengths *lengths, const struct idl_transport *transport, struct idl_span bytes);
/* Sets a limit that is known beforehand; 0 sets none. */
void idl_lengths_limit_reads(struct idl_lengths *lengths, size_t max_read);
/* Takes over what was learnt before, but not what this reader and this chip state. */
void idl_lengths_adopt(struct idl_lengths *lengths, const struct idl_lengths *learnt);

/* Sets read->asked. That includes overhead, the length of any TLV header around the data. */
void idl_length_plan(const struct idl_lengths *lengths, const struct idl_channel *channel,
	struct idl_read_position position, size_t overhead, struct idl_read_length *read);
/* Whether a read like the planned one has worked on this card. */
bool idl_length_has_worked(const struct idl_lengths *lengths, struct idl_read_position position,
	const struct idl_read_length *read);
/* Call this after a read has given len bytes, with the position behind them. */
void idl_length_succeed(struct idl_lengths *lengths, struct idl_read_position position,
	struct idl_read_length *read, size_t len);

enum idl_length_outcome {
	IDL_LENGTH_KEPT, /* the failure may be noise: send the same again */
	IDL_LENGTH_SHORTENED,
	IDL_LENGTH_EXHAUSTED, /* there is no shorter read to try */
};

/* Call this after the channel's latest exchange, which was a read, has failed in this way. */
enum idl_length_outcome idl_length_fail(struct idl_lengths *lengths, const struct idl_channel *channel,
	enum idl_answer_kind kind, struct idl_read_position position, struct idl_read_length *read);

#endif
