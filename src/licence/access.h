/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Runs the access control that was chosen for the chip (PACE, BAP or none), in whichever form the chip takes.
 */

#ifndef IDL_LICENCE_ACCESS_H
#define IDL_LICENCE_ACCESS_H

#include "licence/context.h"
#include "licence/password.h"
#include "protocols/pace.h"

struct idl_access_method {
	enum idl_access protocol;
	struct idl_pace_choice pace; /* only for IDL_ACCESS_PACE */
};

struct idl_access_state {
	struct idl_access_method method;
	struct idl_search search;
	struct idl_password_state password;
	struct idl_pace_result pace_result;
	struct idl_transfer card_security;
	bool forms_exhausted; /* every form has failed once with this method */
	bool pace_unanswered; /* PACE was given up in a form that the chip never refused */
};

/* Opens the chip with this method, with retries, and keeps to the method from now on. */
int idl_access_open(
	struct idl_context *ctx, struct idl_access_state *access, struct idl_access_method method);
/* Makes one try to open a new session with that method. */
int idl_access_reopen(struct idl_context *ctx, struct idl_access_state *access);
void idl_access_free(struct idl_access_state *access);

/* Whether the chip starts PACE with this kind of password. It sends no password. */
bool idl_access_starts_pace(
	struct idl_context *ctx, struct idl_pace_choice choice, enum idl_password reference);
struct idl_pace_needs idl_pace_needs_of(const struct idl_context *ctx);

struct idl_access_method idl_access_method_of(const struct idl_access_state *access);
bool idl_access_uses_pace_cam(const struct idl_access_state *access);
const struct idl_password_state *idl_access_password(const struct idl_access_state *access);
/* What the latest run of PACE has left for the protocols that follow it. */
const struct idl_pace_result *idl_access_pace_result(const struct idl_access_state *access);
/* Whether PACE was given up for lack of an answer, and not because the chip refused it. */
bool idl_access_pace_was_unanswered(const struct idl_access_state *access);

#endif
