/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Tells a chip that fails from a link that does. Some failures carry no MAC: silence under new keys, a
 * wrong proof at the end of PACE, anything in the clear. Noise can cause each of these misses. So the
 * chip is asked again, with exchanges in between whose outcome can be told, until the odds that the
 * faults of one link fell on just those places are below one in a billion (Fisher's exact test).
 */

#ifndef IDL_LICENCE_LINK_TEST_H
#define IDL_LICENCE_LINK_TEST_H

#include "sm/channel.h"

struct idl_licence;

/* A failure that noise could explain, and what has happened since. */
struct idl_link_test {
	unsigned int misses;
	struct idl_tally start;
	bool test_due;
};

enum idl_link_test_result {
	IDL_UNDECIDED,
	IDL_SIGNIFICANT,  /* noise cannot explain the misses */
	IDL_LINK_TOO_BAD, /* the link is too bad ever to tell */
};

enum idl_link_test_result idl_link_test_count_miss(
	struct idl_licence *licence, struct idl_link_test *link_test);
/* Makes the exchanges that are due after a miss. The application must be open. */
int idl_link_test_run(struct idl_licence *licence, struct idl_link_test *link_test);
/* One such exchange under secure messaging. Any answer with a MAC will do, whatever its status. */
int idl_send_probe(struct idl_licence *licence);

#endif
