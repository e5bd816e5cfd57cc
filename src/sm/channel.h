/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The terminal's link to a chip: plain, or under secure messaging once a protocol has started it. */

#ifndef IDL_SM_CHANNEL_H
#define IDL_SM_CHANNEL_H

#include "sm/sm.h"

/* Counts the exchanges whose right outcome is known, by whether the link carried them unchanged. */
struct idl_tally {
	size_t intact, damaged;
};

#define IDL_STEP_LEN 96

/* What happened to one command. licence/answer.h says what that means. */
struct idl_exchange {
	char step[IDL_STEP_LEN]; /* what the command was for; it names no secret and no personal data */
	uint8_t cla, ins;
	bool extended;      /* it was sent with extended length */
	bool secure;        /* it was sent under secure messaging */
	bool after_refusal; /* the chip had refused the command before it, in the same session */
	bool after_plain;   /* the chip had answered the command before it, which was plain */

	int error;          /* IDL_OK if an answer came, with a valid MAC where one was due */
	uint16_t sw;        /* 0 if there was no status */
	bool authenticated; /* the answer had a valid MAC */
	bool completed;     /* the chip ran the command: it said 9000, or gave the result with a warning */
};

struct idl_channel {
	const struct idl_transport *transport;
	const struct idl_crypto *crypto;
	struct idl_why *why;
	struct idl_sm sm;
	bool keys_proven; /* an answer has verified under the present keys */
	bool on_trial;    /* the chip may not have the present keys, so a failure need not be the link's */
	bool chain;       /* send long commands as a chain, not with extended length */
	size_t max_piece; /* of such a chain; 0 for as much as fits */
	char step[IDL_STEP_LEN];
	struct idl_exchange last;
	/* The first command that was lost since the latest answer. Its error is IDL_OK if there is none. */
	struct idl_exchange unanswered;
	struct idl_tally tally;
	size_t commands, completed, errors;
	size_t *budget; /* the commands that may still be sent, or NULL */
};

/* Call this before starting channel->sm with keys that the chip has not yet shown to have. */
void idl_channel_try_keys(struct idl_channel *channel);
/* Wipes the session keys. It sends nothing. */
void idl_channel_drop(struct idl_channel *channel);

/* Names the step that the next commands belong to. */
void idl_channel_name_step(struct idl_channel *channel, const char *step);

/*
 * Sends a command and returns the whole plain answer, whatever its status. A failure drops secure
 * messaging. With IDL_ERR_UNPROTECTED, answer->sw holds a status that anybody could have sent.
 */
int idl_channel_exchange(struct idl_channel *channel, const struct idl_apdu *apdu, struct idl_answer *answer);

/* The two halves of an exchange, for a caller that does the sending in between. */
int idl_channel_encode(struct idl_channel *channel, const struct idl_apdu *apdu, struct idl_buf *command);
int idl_channel_complete(struct idl_channel *channel, struct idl_answer *answer);

/*
 * Makes an exchange that the chip must complete, and else returns IDL_ERR_REFUSED. The cause of an error
 * names the step. data may be NULL.
 */
int idl_channel_call(
	struct idl_channel *channel, const char *step, const struct idl_apdu *apdu, struct idl_buf *data);

/* Does the same, with the content of a buffer as the data of the command. It empties that buffer. */
int idl_channel_send(struct idl_channel *channel, const char *step, struct idl_apdu header,
	struct idl_buf *content, struct idl_buf *data);

/* Once the budget is spent, every exchange gives IDL_ERR_TRANSMIT. */
bool idl_channel_is_spent(const struct idl_channel *channel);
/*
 * The data bytes that a short APDU can carry through this reader. If the reader states less than 256 bytes
 * for an answer, that may include the status.
 */
size_t idl_channel_short_command(const struct idl_channel *channel);
size_t idl_channel_short_answer(const struct idl_channel *channel);

/* Whether an error says that the link broke, so that opening it again may help. */
bool idl_error_is_retryable(int error);

#endif
