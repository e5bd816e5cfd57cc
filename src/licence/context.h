/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * What all parts of the inspection procedure share while they talk to one card. The state that belongs to a
 * single part is declared in that part's header, and only that part's source file touches its members.
 */

#ifndef IDL_LICENCE_CONTEXT_H
#define IDL_LICENCE_CONTEXT_H

#include "lds/input.h"
#include "licence/budget.h"
#include "licence/observer.h"
#include "licence/resume.h"
#include "licence/select.h"
#include "licence/session.h"
#include "licence/settings.h"
#include "verdict/dossier.h"

struct idl_context {
	/* These last as long as the licence object. */
	const struct idl_settings *settings;
	const struct idl_profiles *profiles;
	struct idl_observer observer;
	struct idl_crypto crypto;
	struct idl_why why;

	/* These last as long as the card. */
	struct idl_transport transport;
	struct idl_channel channel;
	struct idl_habits habits;
	struct idl_buf aid; /* empty until the card is known to be a licence */
	struct idl_resume
		*resume; /* NULL unless the caller keeps what it has read of a card that slips off */
	char last_suite[IDL_SUITE_LEN]; /* the latest that was tried, for the description of a failed login */
	size_t progress; /* rises with each byte of a file, and with each try that brings a step nearer its
			    end */

	/* These last as long as the login. */
	struct idl_input input;
	struct idl_dossier dossier;

	/* Every command needs these three parts, so they are passed along with the context. */
	struct idl_session session;
	struct idl_command_budget budget;
	struct idl_select_state select;
};

void idl_context_init(struct idl_context *ctx, const struct idl_settings *settings,
	const struct idl_profiles *profiles, const struct idl_observer *observer);
/* Each of these wipes what lasts no longer than the login, or than the card. */
void idl_context_forget_login(struct idl_context *ctx);
void idl_context_forget_card(struct idl_context *ctx);

void idl_log(const struct idl_context *ctx, const char *format, ...) IDL_PRINTF(2, 3);

#endif
