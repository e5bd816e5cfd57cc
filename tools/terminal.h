/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The terminal's width and colours, and what it shows while a card is read. */

#ifndef IDL_TOOLS_TERMINAL_H
#define IDL_TOOLS_TERMINAL_H

#include "tools/render/text.h"

/* The columns of the terminal behind a file descriptor; 0 if there is none, or it does not say. */
size_t terminal_width(int fd);
struct render_terminal terminal_of_output(void);

/*
 * The first two are callbacks for struct idl_observer. None of the three prints unless standard error is a
 * terminal.
 */
void terminal_progress(void *unused, const char *file, size_t done, size_t total);
void terminal_pending_holder(void *unused, const struct idl_dossier *dossier);
void terminal_clear_progress(void);

#endif
