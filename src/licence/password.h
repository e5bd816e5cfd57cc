/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Decides whether the input may be sent again, after the step of BAP or PACE in which the chip checks it has
 * failed. A chip that rejects an input never gets it twice, unless it has accepted it before.
 */

#ifndef IDL_LICENCE_PASSWORD_H
#define IDL_LICENCE_PASSWORD_H

#include "licence/context.h"

struct idl_password_state {
	bool accepted;      /* the chip has accepted the input in this login */
	unsigned int tries; /* since it last did, or since the login began */
	uint16_t rejection; /* the status with which the chip rejected the input */
};

void idl_password_succeed(struct idl_password_state *password);
/*
 * Call this when the command that carried the password has failed in this form. IDL_ERR_AGAIN means to send
 * it again, and IDL_ERR_REFUSED to send it in another form. The other results are final: IDL_ERR_REJECTED,
 * IDL_ERR_INTERRUPTED (either the input or the link is at fault) and IDL_ERR_UNSUPPORTED (the chip lacks the
 * protocol).
 */
int idl_password_fail(
	struct idl_context *ctx, struct idl_password_state *password, const struct idl_form *form, int error);

bool idl_password_was_accepted(const struct idl_password_state *password);
bool idl_password_has_tries_left(const struct idl_password_state *password);
/* What the status of the chip's rejection was about. */
enum idl_subject idl_password_rejection(const struct idl_password_state *password);

#endif
