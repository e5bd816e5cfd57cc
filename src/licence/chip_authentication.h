/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Has the chip prove its key by Chip Authentication. That passes on one answer which only the key can
 * give. It fails only when every form of it is denied under a MAC, or is met with a silence that the
 * link cannot explain.
 */

#ifndef IDL_LICENCE_CHIP_AUTHENTICATION_H
#define IDL_LICENCE_CHIP_AUTHENTICATION_H

#include "licence/link_test.h"
#include "licence/retry.h"
#include "protocols/chip_auth.h"

/* How far one form of the key agreement has got. */
struct idl_key_agreement {
	enum {
		IDL_AGREEMENT_OPEN,
		IDL_AGREEMENT_DENIED,      /* in a way that is evidence */
		IDL_AGREEMENT_UNDELIVERED, /* the chip never took the key, but that is no evidence */
		IDL_AGREEMENT_SILENT,      /* it took the key and gave no valid answer, on a good link */
		IDL_AGREEMENT_UNCLEAR,     /* the same, but the link may be to blame */
		IDL_AGREEMENT_STATES,
	} state;
	struct idl_search search; /* for the way to send the key */
	struct idl_link_test silence;
};

struct idl_chip_auth_state {
	struct idl_chip_auth choice;
	bool due;         /* every session runs Chip Authentication */
	bool unconfirmed; /* it ran in this one, and no answer has verified since */
	bool confirmed;   /* it has worked, in the present form */
	bool refused;     /* the check has failed by a denial or by silence */
	bool may_be_postponed, postponed;
	unsigned int failures, lost_sessions;
	enum idl_request request;
	struct idl_key_agreement agreements[IDL_KEY_AGREEMENT_FORMS]; /* for each form of that request */
	unsigned int usable, present;
	unsigned int waiting; /* the forms whose next try needs a new session */
	struct idl_buf terminal_id;
};

/* Finds the key in DG14, or puts into the check why there is none. */
int idl_chip_auth_choose_key(struct idl_licence *licence);
/* Decides whether every session runs Chip Authentication. The proof by PACE-CAM comes first. */
void idl_chip_auth_plan(struct idl_licence *licence);
/*
 * Without confirm, the next answer confirms the new keys. Where it keeps failing and Active Authentication
 * could prove the chip as well, it is postponed.
 */
int idl_chip_auth_run(struct idl_licence *licence, bool confirm);
/* Makes a postponed one due again, to be carried to its end. */
void idl_chip_auth_take_up(struct idl_licence *licence);

#endif
