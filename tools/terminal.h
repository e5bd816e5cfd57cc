/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a person sees while a card is read. Nothing shows unless standard error is a terminal. */

#ifndef IDL_TOOLS_TERMINAL_H
#define IDL_TOOLS_TERMINAL_H

#include "verdict/dossier.h"

/* These two are in the form of struct idl_observer. */
void terminal_progress(void *unused, const char *file, size_t done, size_t total);
void terminal_pending_holder(void *unused, const struct idl_dossier *dossier);
void terminal_clear_progress(void);

#endif
