/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Opens a session with the protocol that is known for the chip: PACE, BAP or none. */

#ifndef IDL_LICENCE_ACCESS_H
#define IDL_LICENCE_ACCESS_H

#include "licence/retry.h"
#include "protocols/pace.h"
#include "verdict/dossier.h"

struct idl_licence;

struct idl_access_state {
	struct idl_search search;
	struct idl_pace_choice pace;
	struct idl_pace_result pace_result;
	bool accepted;               /* the chip has taken the input once */
	unsigned int password_tries; /* since then, or since the login began */
	uint16_t rejection;          /* the status with which it rejected the input */
	bool forms_exhausted;        /* every form has failed once with this suite */
	bool pace_unanswered;        /* PACE was given up in a form that the chip never refused */
};

/* Runs this protocol, and keeps to it from now on. PACE takes its suite from the login's state. */
int idl_open_with(struct idl_licence *licence, enum idl_access access, const char *suite);
/* Runs the protocol that was found once more. */
int idl_authenticate(struct idl_licence *licence, void *unused);
struct idl_pace_needs idl_pace_needs_of(const struct idl_licence *licence);
bool idl_uses_pace_cam(const struct idl_licence *licence);

#endif
