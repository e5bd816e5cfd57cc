/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Proves the terminal's rights to the chip. Whatever goes wrong here, the unprotected groups still read. */

#ifndef IDL_LICENCE_TERMINAL_AUTHENTICATION_H
#define IDL_LICENCE_TERMINAL_AUTHENTICATION_H

#include "licence/transfer.h"
#include "protocols/cv_chain.h"

struct idl_licence;

struct idl_terminal_auth_state {
	bool due; /* every session runs Terminal Authentication */
	struct idl_search id_picc, long_command;
	unsigned int denied_links; /* of the chain, as the first to be presented */
	struct idl_transfer cvca;
	struct idl_cv_chain chain; /* empty until the trust points were looked for */
};

int idl_load_credentials(struct idl_licence *licence);
void idl_terminal_auth_plan(struct idl_licence *licence);
int idl_terminal_auth_run(struct idl_licence *licence);
/* Whether the chip may have Terminal Authentication although DG14 does not say so. */
bool idl_terminal_auth_may_be_unannounced(const struct idl_licence *licence);
/* From EF.CVCA. */
int idl_read_trust_points(struct idl_licence *licence);
/* DG7 and DG8, as a mask, unless Terminal Authentication has opened them. */
unsigned int idl_groups_without_right(const struct idl_licence *licence);
void idl_explain_lock(struct idl_licence *licence, enum idl_file group);

#endif
