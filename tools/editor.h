/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Line editing with libedit. The library copies the line into buffers that it frees without wiping them,
 * so each line is edited in a process of its own, whose memory ends with it.
 */

#ifndef IDL_TOOLS_EDITOR_H
#define IDL_TOOLS_EDITOR_H

/*
 * Shows the label and lets a person edit one line, on the terminal of standard input and standard error.
 * Returns a descriptor that gives the line, or nothing after Ctrl-D; -1 if no editor could be started.
 */
int editor_start(const char *label);
/*
 * Ends the editor, if one runs, and leaves the terminal's modes to the caller. A signal handler may call it.
 */
void editor_stop(void);

#endif
