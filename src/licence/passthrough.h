/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Carries the user's own commands, as from opensc-tool -s, through the session. */

#ifndef IDL_LICENCE_PASSTHROUGH_H
#define IDL_LICENCE_PASSTHROUGH_H

#include "licence/connection.h"

struct idl_passthrough {
	bool used_without_login;
	/*
	 * The user's commands that selected a directory and a file, to be sent again after commands of ours.
	 */
	struct idl_buf directory, file;
	size_t selected_at; /* the channel's count of commands when the chip last had that selection */
};

/* Whether the command can return or reveal a file's content. */
bool idl_passthrough_reads_data(const struct idl_apdu *apdu);

/* Without a login, a command is sent as it is. The first one finds the application selected. */
void idl_passthrough_prepare_plain(struct idl_context *ctx, struct idl_passthrough *passthrough);
/* Call this in place of the above for a command that is not let through. */
void idl_passthrough_skip(struct idl_context *ctx, struct idl_passthrough *passthrough);

/* After a login: these do the work of idl_licence_wrap() and idl_licence_unwrap(). */
int idl_passthrough_wrap(struct idl_context *ctx, struct idl_connection *connection,
	struct idl_passthrough *passthrough, const struct idl_apdu *apdu, struct idl_buf *command);
int idl_passthrough_unwrap(struct idl_context *ctx, struct idl_answer *answer);
void idl_passthrough_forget_selection(struct idl_passthrough *passthrough);

#endif
