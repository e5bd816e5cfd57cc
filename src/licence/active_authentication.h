/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Active Authentication: for the verdict, and as the signature that PKCS #11 asks for. */

#ifndef IDL_LICENCE_ACTIVE_AUTHENTICATION_H
#define IDL_LICENCE_ACTIVE_AUTHENTICATION_H

#include <stdbool.h>

struct idl_licence;

struct idl_active_auth_state {
	bool is_fresh; /* it ran, and still says something about the chip in the reader */
	bool refused;  /* the check has failed by a denial, and not by a wrong signature */
};

int idl_active_auth_run(struct idl_licence *licence);

#endif
