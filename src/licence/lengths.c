/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/lengths.h"

#include "base/tlv.h"
#include "lds/tags.h"
#include "licence/forms.h"
#include "licence/retry.h"

#define EXTENDED_FRAMING 9 /* header, Lc and Le */
/* The buffer size that is assumed when the user turns extended length on and the chip declares none. */
#define ASSUMED_BUFFER 32767
/*
 * Some chips name a length far below their limit in 6Cxx. Below this one, the usual lengths are tried first.
 */
#define PLAUSIBLE_OFFER 64
/* Most chips with extended length allow a thousand bytes or more. */
#define USUAL_EXTENDED_READ 960
/* The commands that a refusal costs, where it ends the session and where it does not. */
#define COST_OF_SESSION 10
#define COST_OF_REFUSAL 2
/* A good read takes one point off the score, so it rises where more than a third of the reads are lost. */
#define POINTS_PER_LOSS 2

void
idl_lengths_init(
	struct idl_lengths *lengths, const struct idl_transport *transport, enum idl_extended_length setting)
{
	bool carried = transport->max_receive > IDL_SHORT_LE + IDL_STATUS_LEN &&
		transport->max_send > IDL_SHORT_DATA;

	*lengths = (struct idl_lengths){.max_read = SIZE_MAX, .failed_read = SIZE_MAX};
	lengths->reader_extended = setting == IDL_EXTENDED_ON || (setting == IDL_EXTENDED_AUTO && carried);
	if (setting == IDL_EXTENDED_ON)
		lengths->max_command = lengths->max_answer = ASSUMED_BUFFER;
	if (setting == IDL_EXTENDED_ON && carried) {
		lengths->max_command = IDL_MIN(transport->max_send, ASSUMED_BUFFER);
		lengths->max_answer = IDL_MIN(transport->max_receive - IDL_STATUS_LEN, ASSUMED_BUFFER);
	}
	idl_lengths_take_buffer_sizes(lengths, transport, transport->atr);
}

bool
idl_lengths_need_buffer_sizes(const struct idl_lengths *lengths)
{
	return lengths->reader_extended && lengths->max_answer == 0;
}

void
idl_lengths_take_buffer_sizes(
	struct idl_lengths *lengths, const struct idl_transport *transport, struct idl_span bytes)
{
	size_t carried = IDL_MIN(transport->max_receive, IDL_EXTENDED_LE);
	struct idl_span sizes;
	int command, answer;

	/* The object is searched for at every offset, since an ATR is no list of TLV objects. */
	for (; bytes.len > 0 && idl_lengths_need_buffer_sizes(lengths); idl_skip(&bytes, 1)) {
		struct idl_span in = bytes;

		if (!idl_tlv_take(&in, IDL_TAG_BUFFER_SIZES, &sizes) || !idl_tlv_take_int(&sizes, &command) ||
			!idl_tlv_take_int(&sizes, &answer))
			continue;
		if (command <= EXTENDED_FRAMING || answer <= IDL_SHORT_LE + IDL_STATUS_LEN)
			continue;
		lengths->max_command = IDL_MIN((size_t)command - EXTENDED_FRAMING, transport->max_send);
		lengths->max_answer = IDL_MIN((size_t)answer, carried) - IDL_STATUS_LEN;
	}
}

void
idl_lengths_limit_reads(struct idl_lengths *lengths, size_t max_read)
{
	if (max_read == 0)
		return;
	lengths->max_read = IDL_MIN(lengths->max_read, max_read);
	lengths->failed_read = IDL_MIN(lengths->failed_read, max_read + 1);
}

void
idl_lengths_adopt(struct idl_lengths *lengths, const struct idl_lengths *learnt)
{
	struct idl_lengths stated = *lengths;

	*lengths = *learnt;
	lengths->reader_extended = learnt->reader_extended && stated.reader_extended;
	lengths->max_command = stated.max_command;
	lengths->max_answer = stated.max_answer;
}

/* The longest read that a short APDU holds, or an extended one where reader and chip state that they can. */
static size_t
stated_length(const struct idl_lengths *lengths, const struct idl_channel *channel, bool in_master_file)
{
	/* The files of the master file are small, and some chips take extended length only after PACE. */
	bool extended = lengths->reader_extended && lengths->max_answer > 0 &&
		(idl_sm_active(&channel->sm) || !in_master_file);

	return idl_sm_capacity(
		&channel->sm, extended ? lengths->max_answer : idl_channel_short_answer(channel));
}

static size_t
longest_short_read(const struct idl_channel *channel)
{
	return idl_sm_capacity(&channel->sm, idl_channel_short_answer(channel));
}

static size_t
length_in_use(const struct idl_lengths *lengths, const struct idl_channel *channel, size_t stated)
{
	size_t len = IDL_MIN(stated, lengths->max_read);

	return lengths->max_read <= IDL_SHORT_LE ? IDL_MIN(len, longest_short_read(channel)) : len;
}

/* The next length of the table below len; 0 if there is none. */
static size_t
length_below(size_t len)
{
	const struct idl_request_forms *table = &idl_requests[IDL_READ_LENGTH];

	for (unsigned int i = 0; i < table->count; i++)
		if (table->forms[i].len < len)
			return table->forms[i].len;
	return 0;
}

/* The next length of the table above len, or the longest short one if that comes first. */
static size_t
length_above(const struct idl_channel *channel, size_t len)
{
	size_t longest_short = longest_short_read(channel);
	size_t above = SIZE_MAX;

	while (length_below(above) > len)
		above = length_below(above);
	return len < longest_short ? IDL_MIN(above, longest_short) : above;
}

/*
 * A step down may have gone too far, or have been caused by noise. A longer read is tried where the commands
 * that it could save on the rest of the file outweigh those that its refusal would cost.
 */
static size_t
length_worth_trying(
	const struct idl_lengths *lengths, const struct idl_channel *channel, size_t stated, size_t rest)
{
	size_t len = length_in_use(lengths, channel, stated);
	size_t longer = IDL_MIN(stated, length_above(channel, len));
	size_t best = IDL_MIN(stated, lengths->failed_read - 1);
	size_t cost = lengths->refusal_is_cheap ? COST_OF_REFUSAL : COST_OF_SESSION;

	if (len == 0 || longer > best)
		return len;
	return rest / len - rest / best >= cost ? longer : len;
}

static size_t
length_for_unknown_size(const struct idl_lengths *lengths, struct idl_read_position position,
	const struct idl_read_length *read)
{
	if (read->pending.offered >= IDL_HEADER_READ && position.offset == 0)
		return read->pending.offered;
	if (!lengths->exact_reads && read->pending.asked == 0)
		return SIZE_MAX;
	return position.offset == 0 ? IDL_HEADER_READ : position.needed + position.likely;
}

void
idl_length_plan(const struct idl_lengths *lengths, const struct idl_channel *channel,
	struct idl_read_position position, size_t overhead, struct idl_read_length *read)
{
	size_t stated = stated_length(lengths, channel, position.in_master_file);
	size_t in_use = length_in_use(lengths, channel, stated);
	size_t len;

	if (position.size_known)
		len = IDL_MIN(length_worth_trying(lengths, channel, stated, position.needed),
			position.needed + overhead);
	else
		len = IDL_MIN(in_use, length_for_unknown_size(lengths, position, read));
	if (read->header_only)
		len = IDL_MIN(len, IDL_HEADER_READ);
	read->on_trial = len > in_use;
	read->asked = len > overhead ? len : overhead + 1;
}

bool
idl_length_has_worked(const struct idl_lengths *lengths, struct idl_read_position position,
	const struct idl_read_length *read)
{
	if (read->asked <= IDL_HEADER_READ)
		return true;
	return read->asked <= lengths->longest_read && (position.size_known || lengths->past_end_works);
}

static bool
extended_has_worked(const struct idl_lengths *lengths)
{
	return lengths->longest_answer > IDL_SHORT_LE;
}

/* The length to try after a failure; 0 if there is nothing shorter. */
static size_t
length_after(const struct idl_lengths *lengths, struct idl_length_failure failure)
{
	size_t shorter;

	if (failure.offered >= PLAUSIBLE_OFFER)
		return failure.offered;
	/* Most chips that refuse the first extended read take none. */
	if (failure.extended && !extended_has_worked(lengths))
		return IDL_SHORT_LE;
	/* If each failure costs a session, the step down is larger. */
	if (failure.lost || (failure.extended && !failure.authenticated))
		shorter = length_below(failure.asked * 2 / 3);
	else
		shorter = length_below(failure.asked);
	if (failure.extended && shorter < IDL_SHORT_LE)
		return IDL_SHORT_LE;
	return shorter > failure.offered ? shorter : failure.offered;
}

static bool
step_down(struct idl_lengths *lengths, struct idl_length_failure failure)
{
	size_t shorter = length_after(lengths, failure);

	if (shorter == 0)
		return false;
	/* An earlier refusal was blamed on the end of a file, but is better explained by extended length. */
	if (failure.extended && !extended_has_worked(lengths) && lengths->exact_reads_by_extended)
		lengths->exact_reads = false;
	lengths->max_read = IDL_MIN(lengths->max_read, shorter);
	lengths->refusal_is_cheap = failure.authenticated;
	if (failure.authenticated)
		lengths->failed_read = IDL_MIN(lengths->failed_read, failure.asked);
	/* Noise may cause one step down. After a second, the reader is known to lose long answers. */
	if (failure.lost && !failure.extended) {
		lengths->steps_for_losses++;
		if (lengths->steps_for_losses > 1)
			idl_lengths_limit_reads(lengths, shorter);
	}
	return true;
}

/*
 * Chips use the same statuses for "longer than this file" and "longer than I can send". Now that the size of
 * the file is known, it tells which was meant.
 */
static void
settle_pending_failure(
	struct idl_lengths *lengths, struct idl_read_position position, struct idl_length_failure failure)
{
	size_t size = position.offset + position.needed;

	/* The reader has lost the answer, which cannot have been longer than the file. */
	if (failure.lost && lengths->past_end_works) {
		failure.asked = IDL_MIN(failure.asked, size);
		if (failure.asked > lengths->longest_answer || !failure.extended)
			step_down(lengths, failure);
	} else if (failure.asked <= size || (failure.offered > 0 && failure.offered < size)) {
		step_down(lengths, failure);
	} else if (failure.offered == 0 || !position.in_master_file) {
		lengths->exact_reads = true;
		lengths->exact_reads_by_extended = failure.extended;
	}
}

void
idl_length_succeed(struct idl_lengths *lengths, struct idl_read_position position,
	struct idl_read_length *read, size_t len)
{
	if (read->on_trial)
		lengths->max_read = read->asked;
	if (len > lengths->longest_answer)
		lengths->longest_answer = len;
	if (!position.in_master_file && read->asked > lengths->longest_read)
		lengths->longest_read = read->asked;
	if (lengths->loss_score > 0)
		lengths->loss_score--;
	read->header_only = false;
	if (!position.size_known)
		return;
	if (position.needed == 0 && len < read->asked)
		lengths->past_end_works = true;
	if (read->pending.asked > 0)
		settle_pending_failure(lengths, position, read->pending);
	read->pending = (struct idl_length_failure){0};
}

/*
 * Counts a lost read. Returns true if reads of this length are lost too often for a coincidence, while the
 * commands between them come through.
 */
static bool
count_loss(struct idl_lengths *lengths, const struct idl_channel *channel, const struct idl_read_length *read)
{
	bool others_failed = channel->errors > lengths->errors_seen + 1;

	lengths->errors_seen = channel->errors;
	/*
	 * The chip had ended the session with its previous refusal, so this loss says nothing of the length.
	 */
	if (channel->last.after_refusal && !channel->last.authenticated)
		return false;
	if (read->on_trial || (channel->last.extended && read->asked > lengths->longest_answer))
		return true;
	if (others_failed)
		lengths->loss_score = 0;
	lengths->loss_score += POINTS_PER_LOSS;
	if (lengths->loss_score < POINTS_PER_LOSS * IDL_TRIES_OF_NEW_FORM)
		return false;
	/*
	 * One loss stays on the score, so that the shorter length is given up too if its first read is lost.
	 */
	lengths->loss_score = POINTS_PER_LOSS;
	return true;
}

/*
 * Defers the decision on a read that may only have passed the end of its file, until the file's size is
 * known. Returns false if it is already clear that the read was too long.
 */
static bool
wait_for_size(struct idl_lengths *lengths, struct idl_read_position position, struct idl_read_length *read,
	struct idl_length_failure failure)
{
	/* The length that the chip named has failed too, so the next read asks for the header alone. */
	if (read->pending.offered > 0 && position.offset == 0) {
		read->pending.offered = 0;
		return true;
	}
	/* The read was planned not to pass the end of the file, so it failed for its length. */
	if (read->pending.asked > 0 || lengths->exact_reads)
		return false;
	/* Silence at the first extended read is blamed on extended length, and not on the file. */
	if (failure.extended && !extended_has_worked(lengths) && failure.silent)
		return false;
	/* The chip takes reads past the end of a file, so this one was over its limit. */
	if (failure.asked > USUAL_EXTENDED_READ && lengths->past_end_works && !extended_has_worked(lengths)) {
		lengths->max_read = USUAL_EXTENDED_READ;
		lengths->refusal_is_cheap = failure.authenticated;
		return true;
	}
	read->pending = failure;
	return true;
}

enum idl_length_outcome
idl_length_fail(struct idl_lengths *lengths, const struct idl_channel *channel, enum idl_answer_kind kind,
	struct idl_read_position position, struct idl_read_length *read)
{
	const struct idl_exchange *last = &channel->last;
	size_t offered = idl_sw_count(last->sw, IDL_SW_WRONG_LE);
	struct idl_length_failure failure = {
		.asked = read->asked,
		.offered = offered < read->asked ? offered : 0,
		.extended = last->extended,
		.lost = kind == IDL_ANSWER_LOST || kind == IDL_ANSWER_EXECUTION_ERROR,
		.silent = last->sw == 0,
		.authenticated = last->authenticated,
	};

	if (failure.lost && !count_loss(lengths, channel, read))
		return IDL_LENGTH_KEPT;
	if (read->on_trial) {
		lengths->failed_read = read->asked;
		return IDL_LENGTH_SHORTENED;
	}
	if (!position.size_known && wait_for_size(lengths, position, read, failure))
		return IDL_LENGTH_SHORTENED;
	return step_down(lengths, failure) ? IDL_LENGTH_SHORTENED : IDL_LENGTH_EXHAUSTED;
}
