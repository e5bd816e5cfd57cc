/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The terminal's link to a chip: plain, or under secure messaging once a protocol has started it. */

#ifndef IDL_SM_CHANNEL_H
#define IDL_SM_CHANNEL_H

#include "sm/sm.h"

/* Exchanges of which it can be told whether the link carried them. */
struct idl_tally {
	size_t intact, damaged;
};

struct idl_channel {
	const struct idl_transport *transport;
	const struct idl_crypto *crypto;
	struct idl_why *why;
	struct idl_sm sm;
	bool keys_proven;   /* an answer has verified under the present keys */
	bool on_trial;      /* the chip may not have the present keys, so a failure need not be the link's */
	bool chain;         /* send long commands as a chain, not with extended length */
	size_t max_piece;   /* of such a chain; 0 for as much as fits */
	uint16_t sw;        /* of the latest answer; 0 if there was none */
	bool authenticated; /* that answer had a valid MAC */
	struct idl_tally tally;
	size_t commands;
	size_t *budget; /* the commands that may still be sent, or NULL */
};

/* Call it before starting channel->sm with keys that the chip has yet to show that it has. */
void idl_channel_try_keys(struct idl_channel *channel);
void idl_channel_drop(struct idl_channel *channel);

/*
 * Sends a command and returns the whole plain answer, whatever its status. A failure drops secure
 * messaging. With IDL_ERR_UNPROTECTED, answer->sw holds a status that anybody could have sent.
 */
int idl_channel_exchange(struct idl_channel *channel, const struct idl_apdu *apdu, struct idl_answer *answer);

/* The two halves of an exchange, for a caller that does the sending in between. */
int idl_channel_encode(struct idl_channel *channel, const struct idl_apdu *apdu, struct idl_buf *command);
int idl_channel_complete(struct idl_channel *channel, struct idl_answer *answer);

/*
 * An exchange that must end in 9000, else IDL_ERR_REFUSED. The step is named in the error.
 * data may be NULL.
 */
int idl_channel_call(
	struct idl_channel *channel, const char *step, const struct idl_apdu *apdu, struct idl_buf *data);

/* The same, with what was written to a buffer as the command's data. It empties that buffer. */
int idl_channel_send(struct idl_channel *channel, const char *step, struct idl_apdu header,
	struct idl_buf *content, struct idl_buf *data);

/* Once the budget is spent, every exchange gives IDL_ERR_TRANSMIT. */
bool idl_channel_is_spent(const struct idl_channel *channel);
/* The data bytes in a short APDU, within the reader's sizes. A small size may count the status too. */
size_t idl_channel_short_command(const struct idl_channel *channel);
size_t idl_channel_short_answer(const struct idl_channel *channel);

/* Whether an error says that the link broke, so that opening it again may help. */
bool idl_error_is_retryable(int error);

#endif
