/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/drops.h"

#include <string.h>

#define SHORTEST_READ 32
#define TIME_OUT_ADVICE "if the reader is a phone, raise its app's time-out, which is 500 ms by default"

/* Returns false unless the command is one in which a chip computes with a key. */
static bool
find_slow_protocol(const struct idl_exchange *command, enum idl_slow_protocol *protocol)
{
	switch (command->ins) {
	case IDL_INS_INTERNAL_AUTHENTICATE:
		*protocol = IDL_SLOW_ACTIVE_AUTHENTICATION;
		return true;
	case IDL_INS_MSE:
	case IDL_INS_GENERAL_AUTHENTICATE:
		*protocol = strncmp(command->step, "PACE", strlen("PACE")) == 0
			? IDL_SLOW_ACCESS
			: IDL_SLOW_CHIP_AUTHENTICATION;
		return true;
	case IDL_INS_PSO:
	case IDL_INS_EXTERNAL_AUTHENTICATE:
		*protocol = command->secure ? IDL_SLOW_TERMINAL_AUTHENTICATION : IDL_SLOW_ACCESS;
		return true;
	default:
		return false;
	}
}

struct idl_why
idl_explain_slowness(const struct idl_exchange *command)
{
	struct idl_why why;

	idl_fail(&why, IDL_ERR_REMOVED, "the card is lost each time at the same step (%s); " TIME_OUT_ADVICE,
		command->step);
	return why;
}

/* Returns false if there is no shorter command to try. */
static bool
step_down(const struct idl_exchange *command, bool repeated, struct idl_lengths *lengths)
{
	bool is_read = command->ins == IDL_INS_READ_BINARY || command->ins == IDL_INS_READ_BINARY_ODD;
	size_t len = IDL_MIN(lengths->max_read, IDL_SHORT_LE);
	/* A phone fails the command first, and reports the card as gone only afterwards. */
	bool is_first_extended =
		lengths->longest_answer <= IDL_SHORT_LE && command->error == IDL_ERR_TRANSMIT;

	if (command->extended && (repeated || is_first_extended)) {
		lengths->reader_extended = false;
		return true;
	}
	if (!is_read || !repeated || len <= SHORTEST_READ)
		return false;
	idl_lengths_limit_reads(lengths, len / 2);
	return true;
}

void
idl_drops_note(struct idl_drops *drops, const struct idl_channel *channel, size_t bytes_read,
	struct idl_lengths *lengths, int error)
{
	const struct idl_exchange *command = &channel->unanswered;
	bool repeated = strcmp(command->step, drops->latest.step) == 0 && bytes_read == drops->bytes_read;
	enum idl_slow_protocol protocol;

	drops->stepped_down = false;
	if (command->error == IDL_OK)
		return;
	drops->latest = *command;
	drops->bytes_read = bytes_read;
	drops->stepped_down = step_down(command, repeated, lengths);
	if (drops->stepped_down || !find_slow_protocol(command, &protocol))
		return;
	if (repeated) {
		drops->too_slow[protocol] = *command;
		idl_fail(channel->why, error, "%s", idl_explain_slowness(command).text);
	} else {
		idl_fail(channel->why, error, "%s: %s; " TIME_OUT_ADVICE, command->step, idl_strerror(error));
	}
}
