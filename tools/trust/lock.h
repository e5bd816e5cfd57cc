/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Lets one process at a time change a folder. Those that only read it take no lock. */

#ifndef IDL_TOOLS_TRUST_LOCK_H
#define IDL_TOOLS_TRUST_LOCK_H

#include "base/buf.h"
#include "base/error.h"

/* A zeroed lock is not held. */
struct lock {
	struct idl_buf path;
	int fd;
};

/*
 * Takes the lock, with a message if it has to wait. If this process may not write to the folder, it can
 * change nothing there, and gets IDL_OK without a lock.
 */
int lock_take(struct lock *lock, const char *folder, struct idl_why *why);
void lock_release(struct lock *lock);

#endif
