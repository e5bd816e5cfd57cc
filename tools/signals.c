/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/signals.h"

#include <signal.h>
#include <stddef.h>

/* The signal is also unblocked, since a process inherits the mask of its parent. */
void
signals_catch(int number, void (*handler)(int), int flags)
{
	struct sigaction action = {.sa_handler = handler, .sa_flags = flags};
	sigset_t set;

	sigaction(number, &action, NULL);
	sigemptyset(&set);
	sigaddset(&set, number);
	sigprocmask(SIG_UNBLOCK, &set, NULL);
}

/*
 * Only an ignored SIGHUP is respected. A shell ignores SIGINT for every job that a script starts in the
 * background, and the script may still end that job with "kill -INT".
 */
void
signals_catch_ending(int number, void (*handler)(int), int flags)
{
	struct sigaction inherited = {0};

	sigaction(number, NULL, &inherited);
	if (number == SIGHUP && inherited.sa_handler == SIG_IGN)
		return;
	signals_catch(number, handler, flags);
}
