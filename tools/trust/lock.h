/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Lets one process at a time change a folder. Those that only read it take no lock. */

#ifndef IDL_TOOLS_TRUST_LOCK_H
#define IDL_TOOLS_TRUST_LOCK_H

#include "base/buf.h"
#include "base/error.h"

/* All zeros are a lock that is not held. */
struct lock {
	struct idl_buf path;
	int fd;
};

/* Waits for the lock, and says so. A folder that this process cannot change needs none, and gives IDL_OK. */
int lock_take(struct lock *lock, const char *folder, struct idl_why *why);
void lock_release(struct lock *lock);

#endif
