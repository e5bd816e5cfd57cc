/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the status means that ends BAP or PACE, in the step where the chip judges the password. */

#ifndef IDL_PROTOCOLS_PASSWORD_H
#define IDL_PROTOCOLS_PASSWORD_H

#include "sm/channel.h"

/*
 * Takes the result of that step. A refusal becomes IDL_ERR_REJECTED, or IDL_ERR_UNSUPPORTED where
 * the status says that the chip does not run the protocol at all. Neither may be tried again.
 */
int idl_judge_password(const struct idl_channel *channel, const char *protocol, int error);

#endif
