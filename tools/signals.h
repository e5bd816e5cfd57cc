/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Installs signal handlers, with regard to the state that the parent process has left. The flags are those of
 * sigaction().
 */

#ifndef IDL_TOOLS_SIGNALS_H
#define IDL_TOOLS_SIGNALS_H

void signals_catch(int number, void (*handler)(int), int flags);
/* Catches a signal that ends the program, but leaves SIGHUP ignored under nohup. */
void signals_catch_ending(int number, void (*handler)(int), int flags);

#endif
