/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tracks what the chip holds between commands: its current directory and its session keys. */

#ifndef IDL_LICENCE_SESSION_H
#define IDL_LICENCE_SESSION_H

#include <stdbool.h>

struct idl_context;

/* The chip's current directory. */
enum idl_place {
	IDL_SOMEWHERE,
	IDL_IN_MASTER,
	IDL_IN_APPLICATION,
};

typedef void idl_keys_confirmed(struct idl_context *ctx, void *arg);

struct idl_session {
	enum idl_place place;
	bool is_open;
	bool keys_on_chip;
	bool card_is_gone;
	bool may_reset_any_card;
	idl_keys_confirmed *on_confirmation; /* NULL unless new keys await their first answer */
	void *confirmation_arg;
};

enum idl_place idl_session_place(const struct idl_context *ctx);
void idl_session_set_place(struct idl_context *ctx, enum idl_place place);

/* A session is open from the end of access control until the next fault. It need not have keys. */
bool idl_session_is_open(const struct idl_context *ctx);
void idl_session_set_open(struct idl_context *ctx, bool is_open);

/* The chip may keep its session keys after we have dropped ours, so it is told apart whether it has any. */
bool idl_session_has_keys_on_chip(const struct idl_context *ctx);
void idl_session_set_keys_on_chip(struct idl_context *ctx, bool keys_on_chip);

/*
 * Chip Authentication ends with new keys that the chip has not used yet. The callback runs once, when an
 * answer has verified under them. It does not run if the session ends first.
 */
void idl_session_await_confirmation(struct idl_context *ctx, idl_keys_confirmed *callback, void *arg);
bool idl_session_awaits_confirmation(const struct idl_context *ctx);
/* Runs that callback if an answer has verified by now. */
void idl_session_check_confirmation(struct idl_context *ctx);

/* Ends the session on our side. It sends nothing. */
void idl_disconnect(struct idl_context *ctx);
/* Call this when others may have used the card, or have reset it. */
void idl_session_reacquired(struct idl_context *ctx, bool was_reset);
/* Forgets the session at a logout. Only the chip's current directory is remembered. */
void idl_session_forget(struct idl_context *ctx);

/*
 * Disconnects, and resets the card if it is known to be a licence: a reset could log another program out of
 * another kind of card. It fails only if the card is gone.
 */
int idl_reset_card(struct idl_context *ctx);
/* Lifts that condition, for a caller who expects the card to be a licence. */
void idl_session_allow_any_reset(struct idl_context *ctx, bool allowed);

/* No step runs once the card is gone, and licence.c wipes the login before it returns to its caller. */
bool idl_card_is_gone(const struct idl_context *ctx);
void idl_session_lose_card(struct idl_context *ctx);
void idl_session_take_card(struct idl_context *ctx);

#endif
