/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Signal handlers that work whatever the parent process has left behind. */

#ifndef IDL_TOOLS_SIGNALS_H
#define IDL_TOOLS_SIGNALS_H

/* The flags are those of sigaction(). */
void signals_catch(int number, void (*handler)(int), int flags);

#endif
