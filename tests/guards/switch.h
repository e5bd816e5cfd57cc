/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The switch that remove.py puts around each guard, in its own copy of the sources. IDL_GUARD_REMOVED is the
 * number of the guard to turn off. With IDL_GUARD_LOG, each guard that refuses is logged, together with the
 * size of the test program's output in IDL_GUARD_OUTPUT, which tells which test was running.
 */

#ifndef IDL_TESTS_GUARDS_SWITCH_H
#define IDL_TESTS_GUARDS_SWITCH_H

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static inline void
guard_log(unsigned int number, off_t *logged_at)
{
	const char *log = getenv("IDL_GUARD_LOG"), *output = getenv("IDL_GUARD_OUTPUT");
	struct stat status;
	int fd;

	if (log == NULL || output == NULL || stat(output, &status) != 0 || status.st_size == *logged_at)
		return;
	*logged_at = status.st_size;
	if ((fd = open(log, O_WRONLY | O_APPEND | O_CLOEXEC)) < 0)
		return;
	dprintf(fd, "%lld %u\n", (long long)status.st_size, number);
	close(fd);
}

static inline bool
guard_switch(unsigned int number, off_t *logged_at, bool refuses_if, bool condition)
{
	const char *removed;
	int saved_errno = errno;

	if (condition != refuses_if)
		return condition;
	guard_log(number, logged_at);
	if ((removed = getenv("IDL_GUARD_REMOVED")) != NULL && strtoul(removed, NULL, 10) == number)
		condition = !condition;
	errno = saved_errno;
	return condition;
}

#endif
