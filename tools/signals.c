/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/signals.h"

#include <signal.h>
#include <stddef.h>

/* A signal that was blocked in the parent is still blocked here. */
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
