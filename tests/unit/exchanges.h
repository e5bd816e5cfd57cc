/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The members of a struct idl_exchange for each way in which a status can come, for the rows of tables. */

#ifndef IDL_TESTS_UNIT_EXCHANGES_H
#define IDL_TESTS_UNIT_EXCHANGES_H

#include "sm/channel.h"

/* In a session, with and without a MAC. */
#define MAC(status) .sw = (status), .secure = true, .authenticated = true
#define BARE(status) .sw = (status), .secure = true, .error = IDL_ERR_UNPROTECTED
/* Outside a session, after another plain command. */
#define PLAIN(status) .sw = (status), .after_plain = true
#define SILENCE .error = IDL_ERR_TRANSMIT

#endif
