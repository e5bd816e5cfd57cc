/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Tells a chip that fails from a link that does. Some failures carry no MAC: silence under new keys, a wrong
 * proof at the end of PACE, or anything in the clear. Such a failure is called a miss, and noise can cause
 * it. So the chip is asked again, and between the tries we make exchanges whose right outcome is known. The
 * chip is blamed once the probability that the link's faults fell on just the misses is below one in a
 * billion (Fisher's exact test).
 */

#ifndef IDL_LICENCE_LINK_TEST_H
#define IDL_LICENCE_LINK_TEST_H

#include "sm/channel.h"

struct idl_context;

/* The misses of one request, and the exchanges since the first of them. */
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

enum idl_link_test_result idl_link_test_count_miss(struct idl_context *ctx, struct idl_link_test *link_test);
/* Makes the exchanges that are due after a miss. The application must be open. */
int idl_link_test_run(struct idl_context *ctx, struct idl_link_test *link_test);
/*
 * Makes one such exchange under secure messaging. Any answer with a valid MAC will do, whatever its status.
 */
int idl_send_probe(struct idl_context *ctx);

#endif
