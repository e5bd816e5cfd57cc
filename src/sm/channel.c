/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "sm/channel.h"

#include <stdio.h>
#include <string.h>

#include "base/limits.h"

#define HEADER_LEN 4

bool
idl_error_is_retryable(int error)
{
	return error == IDL_ERR_TRANSMIT || error == IDL_ERR_RESET || error == IDL_ERR_MAC ||
		error == IDL_ERR_UNPROTECTED || error == IDL_ERR_AGAIN;
}

void
idl_channel_try_keys(struct idl_channel *channel)
{
	channel->keys_proven = false;
	channel->on_trial = true;
}

void
idl_channel_drop(struct idl_channel *channel)
{
	channel->keys_proven = channel->on_trial = false;
	idl_sm_stop(&channel->sm);
}

bool
idl_channel_is_spent(const struct idl_channel *channel)
{
	return channel->budget != NULL && *channel->budget == 0;
}

size_t
idl_channel_short_command(const struct idl_channel *channel)
{
	return IDL_MIN(channel->transport->max_send, IDL_SHORT_DATA);
}

size_t
idl_channel_short_answer(const struct idl_channel *channel)
{
	size_t stated = channel->transport->max_receive;

	return stated < IDL_SHORT_LE ? stated - IDL_STATUS_LEN : IDL_SHORT_LE;
}

void
idl_channel_name_step(struct idl_channel *channel, const char *step)
{
	snprintf(channel->step, sizeof(channel->step), "%s", step);
}

static void
record_command(struct idl_channel *channel, const struct idl_apdu *apdu, const struct idl_buf *command)
{
	const struct idl_exchange *before = &channel->last;
	bool secure = idl_sm_active(&channel->sm);

	channel->last = (struct idl_exchange){
		.cla = apdu->cla,
		.ins = apdu->ins,
		.extended = command->len > HEADER_LEN + 1 && command->data[HEADER_LEN] == 0,
		.secure = secure,
		.after_refusal = secure && before->authenticated && !before->completed,
		.after_plain = !before->secure && before->sw != 0,
	};
	memcpy(channel->last.step, channel->step, sizeof(channel->step));
}

static bool
is_completed(uint8_t ins, const struct idl_answer *answer)
{
	if ((answer->sw & 0xff00) == IDL_SW_FIRST_WARNING)
		return answer->data.len > 0 || ins == IDL_INS_SELECT;
	return answer->sw == IDL_SW_OK;
}

static void
record_answer(struct idl_channel *channel, const struct idl_answer *answer)
{
	struct idl_exchange *last = &channel->last;

	last->sw = answer->sw;
	last->authenticated = last->secure;
	last->completed = is_completed(last->ins, answer);
	if (last->completed)
		channel->completed++;
	if (last->secure)
		channel->tally.intact++;
	channel->keys_proven = last->secure;
	channel->on_trial = false;
	channel->unanswered.error = IDL_OK;
}

static int
record_error(struct idl_channel *channel, int error)
{
	struct idl_exchange *last = &channel->last;

	last->error = error;
	channel->errors++;
	if (idl_sm_active(&channel->sm) && !channel->on_trial)
		channel->tally.damaged++;
	idl_channel_drop(channel);
	if (error != IDL_ERR_TRANSMIT && error != IDL_ERR_REMOVED)
		channel->unanswered.error = IDL_OK;
	else if (channel->unanswered.error == IDL_OK)
		channel->unanswered = *last;
	if (error == IDL_ERR_UNPROTECTED)
		return idl_fail(channel->why, error, "%s, with status %04X", idl_strerror(error), last->sw);
	last->sw = 0;
	if (error == IDL_ERR_LIMIT)
		return idl_fail(channel->why, error,
			"the chip's answer exceeds the limit of %d GET RESPONSE rounds or %d bytes",
			IDL_MAX_GET_RESPONSE, IDL_EXTENDED_LE);
	return idl_fail(channel->why, error, "%s", idl_strerror(error));
}

static int
encode(struct idl_channel *channel, bool protect, const struct idl_apdu *apdu, struct idl_buf *command)
{
	if (protect)
		return idl_sm_wrap_command(&channel->sm, apdu, command);
	return idl_apdu_encode(apdu, command);
}

int
idl_channel_encode(struct idl_channel *channel, const struct idl_apdu *apdu, struct idl_buf *command)
{
	int r = encode(channel, idl_sm_active(&channel->sm), apdu, command);

	record_command(channel, apdu, command);
	return r == IDL_OK ? r : record_error(channel, r);
}

static int
transmit(struct idl_channel *channel, const struct idl_buf *command, struct idl_answer *answer)
{
	idl_buf_free(&answer->data);
	answer->sw = 0;
	if (idl_channel_is_spent(channel))
		return IDL_ERR_TRANSMIT;
	if (channel->budget != NULL)
		--*channel->budget;
	channel->commands++;
	return channel->transport->transmit(channel->transport->reader, idl_buf_span(command), answer);
}

static bool
has_more(const struct idl_answer *answer)
{
	return idl_sw_count(answer->sw, IDL_SW_MORE) > 0;
}

static int
get_response(struct idl_channel *channel, bool protect, struct idl_answer *answer)
{
	struct idl_apdu apdu = {.ins = IDL_INS_GET_RESPONSE,
		.le = IDL_MIN(idl_sw_count(answer->sw, IDL_SW_MORE), idl_channel_short_answer(channel))};
	struct idl_answer part = {0};
	struct idl_buf command = {0};
	int r;

	if ((r = encode(channel, protect, &apdu, &command)) == IDL_OK &&
		(r = transmit(channel, &command, &part)) == IDL_OK) {
		idl_buf_add_buf(&answer->data, &part.data);
		answer->sw = part.sw;
		r = idl_buf_status(&answer->data);
	}
	idl_buf_free(&command);
	idl_buf_free(&part.data);
	return r;
}

/*
 * Collects the plain data of an answer in whole. A chip splits a long answer in one of two ways. If it cuts
 * up the protected answer, the pieces are fetched in the clear, and the MAC is checked after the last. If it
 * protects each piece, GET RESPONSE is protected too.
 */
static int
collect_answer(struct idl_channel *channel, struct idl_answer *answer, struct idl_buf *whole)
{
	bool secure = idl_sm_active(&channel->sm);
	int r;

	for (int rounds = 0;; rounds++) {
		bool unwrap =
			secure && (!has_more(answer) || idl_sm_is_complete(idl_buf_span(&answer->data)));

		channel->last.sw = answer->sw;
		if (unwrap && (r = idl_sm_unwrap_answer(&channel->sm, answer)) != IDL_OK)
			return r;
		if (unwrap || !secure) {
			idl_buf_add_buf(whole, &answer->data);
			idl_buf_free(&answer->data);
			if ((r = idl_buf_status(whole)) != IDL_OK)
				return r;
			if (!has_more(answer))
				return IDL_OK;
		}
		if (rounds == IDL_MAX_GET_RESPONSE || whole->len + answer->data.len > IDL_EXTENDED_LE)
			return IDL_ERR_LIMIT;
		if ((r = get_response(channel, unwrap, answer)) != IDL_OK)
			return r;
	}
}

int
idl_channel_complete(struct idl_channel *channel, struct idl_answer *answer)
{
	struct idl_buf whole = {0};
	int r = collect_answer(channel, answer, &whole);

	idl_buf_move(&answer->data, &whole);
	if (r != IDL_OK) {
		idl_buf_free(&answer->data);
		return record_error(channel, r);
	}
	record_answer(channel, answer);
	return IDL_OK;
}

int
idl_channel_exchange(struct idl_channel *channel, const struct idl_apdu *apdu, struct idl_answer *answer)
{
	struct idl_buf command = {0};
	int r = idl_channel_encode(channel, apdu, &command);

	if (r == IDL_OK) {
		if ((r = transmit(channel, &command, answer)) == IDL_OK)
			r = idl_channel_complete(channel, answer);
		else
			record_error(channel, r);
	}
	idl_buf_free(&command);
	return r;
}

static size_t
piece_len(const struct idl_channel *channel)
{
	size_t len = idl_sm_capacity(&channel->sm, idl_channel_short_command(channel));

	return channel->max_piece > 0 ? IDL_MIN(len, channel->max_piece) : len;
}

/* If the chip answers that Le is wrong, this sends the command again with the Le that the chip names. */
static int
exchange_with_right_le(struct idl_channel *channel, struct idl_apdu apdu, struct idl_answer *answer)
{
	int r;

	if ((r = idl_channel_exchange(channel, &apdu, answer)) != IDL_OK)
		return r;
	apdu.le = idl_sw_count(answer->sw, IDL_SW_WRONG_LE);
	if (apdu.le == 0)
		return IDL_OK;
	r = idl_channel_exchange(channel, &apdu, answer);
	/*
	 * To the caller the two exchanges are one command, so the first does not count as an earlier refusal.
	 */
	channel->last.after_refusal = false;
	return r;
}

/* Sends a command, as a chain if the channel is set to that. It stops at a piece that the chip refuses. */
static int
exchange_in_pieces(struct idl_channel *channel, struct idl_apdu apdu, struct idl_answer *answer)
{
	int r;

	while (channel->chain && apdu.data.len > piece_len(channel)) {
		struct idl_apdu piece = {.cla = IDL_CLA_CHAIN, .ins = apdu.ins, .p1 = apdu.p1, .p2 = apdu.p2};

		idl_take(&apdu.data, piece_len(channel), &piece.data);
		if ((r = idl_channel_exchange(channel, &piece, answer)) != IDL_OK)
			return r;
		if (!channel->last.completed)
			return IDL_OK;
	}
	return exchange_with_right_le(channel, apdu, answer);
}

int
idl_channel_call(
	struct idl_channel *channel, const char *step, const struct idl_apdu *apdu, struct idl_buf *data)
{
	struct idl_answer answer = {0};
	int r;

	idl_channel_name_step(channel, step);
	r = exchange_in_pieces(channel, *apdu, &answer);
	if (r != IDL_OK)
		idl_fail(channel->why, r, "%s: %s", step, idl_explain(channel->why, r));
	else if (!channel->last.completed)
		r = idl_fail(channel->why, IDL_ERR_REFUSED, "%s: the chip refused with status %04X", step,
			answer.sw);
	else if (data != NULL)
		idl_buf_move(data, &answer.data);
	idl_buf_free(&answer.data);
	return r;
}

int
idl_channel_send(struct idl_channel *channel, const char *step, struct idl_apdu header,
	struct idl_buf *content, struct idl_buf *data)
{
	int r = idl_buf_status(content);

	header.data = idl_buf_span(content);
	if (r == IDL_OK)
		r = idl_channel_call(channel, step, &header, data);
	idl_buf_free(content);
	return r;
}
