/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tells a pcscd that refuses this user from one that does not run, or has no reader. */

#ifndef IDL_TOOLS_PCSC_REFUSAL_H
#define IDL_TOOLS_PCSC_REFUSAL_H

#include "tools/pcsc/service.h"

#define PCSC_REFUSAL "pcscd refuses this user, as polkit does over SSH and for services"

/* Whether pcscd refuses this user. No command is sent to any card. */
bool pcsc_refuses(struct pcsc *pcsc);
/* Where pcsc-lite's library looks for pcscd. */
const char *pcsc_socket_path(void);

#endif
