/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Has the chip prove its key by Chip Authentication. The check passes on one answer under the new keys. It
 * fails only if the chip denies every form under a MAC, or stays silent in a way that the link cannot
 * explain.
 */

#ifndef IDL_LICENCE_CHIP_AUTHENTICATION_H
#define IDL_LICENCE_CHIP_AUTHENTICATION_H

#include "licence/context.h"
#include "licence/link_test.h"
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
	bool due;       /* every session runs Chip Authentication */
	bool confirmed; /* it has worked, in the present form */
	bool refused;   /* the check has failed by a denial or by silence */
	bool may_be_postponed, postponed;
	unsigned int failures, lost_sessions;
	enum idl_request request;
	struct idl_key_agreement agreements[IDL_KEY_AGREEMENT_FORMS]; /* for each form of that request */
	unsigned int usable;                                          /* the forms that suit the key */
	unsigned int present;                                         /* the index of the form to try next */
	unsigned int waiting; /* the forms whose next try needs a new session */
	struct idl_buf terminal_id;
};

/* The flags of idl_chip_auth_run(). */
enum {
	/* Send a command to confirm the new keys. Otherwise the caller's next answer does that. */
	IDL_CHIP_AUTH_CONFIRM = 1 << 0,
	/*
	 * Terminal Authentication needs the new keys, so another proof of the chip cannot replace this one.
	 */
	IDL_CHIP_AUTH_REQUIRED = 1 << 1,
};

/* Finds the key in DG14, or puts into the check why there is none. */
int idl_chip_auth_choose_key(struct idl_context *ctx, struct idl_chip_auth_state *chip);
/* Decides whether every session runs Chip Authentication. Call it after the proof by PACE-CAM. */
void idl_chip_auth_plan(struct idl_context *ctx, struct idl_chip_auth_state *chip);
/* Does nothing unless it is due. If it keeps failing, it is postponed in favour of Active Authentication. */
int idl_chip_auth_run(struct idl_context *ctx, struct idl_chip_auth_state *chip, unsigned int flags);
/* Makes a postponed Chip Authentication due again. It is not postponed a second time. */
void idl_chip_auth_resume(struct idl_context *ctx, struct idl_chip_auth_state *chip);
void idl_chip_auth_free(struct idl_chip_auth_state *chip);

bool idl_chip_auth_is_due(const struct idl_chip_auth_state *chip);
bool idl_chip_auth_is_postponed(const struct idl_chip_auth_state *chip);
/* Whether the check has failed by a denial or by silence. */
bool idl_chip_auth_was_refused(const struct idl_chip_auth_state *chip);
/* Whether DG14 names the protocol besides the key. A key alone may be meant only for PACE-CAM. */
bool idl_chip_auth_is_announced(const struct idl_chip_auth_state *chip);
bool idl_chip_auth_is_eap(const struct idl_chip_auth_state *chip);
/* The terminal's compressed ephemeral key from the latest run, which Terminal Authentication signs. */
struct idl_span idl_chip_auth_terminal_id(const struct idl_chip_auth_state *chip);

#endif
