/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Recognises a licence by its application. This sees every card, so it is short and changes nothing. */

#ifndef IDL_LICENCE_DETECT_H
#define IDL_LICENCE_DETECT_H

#include "licence/session.h"

int idl_select_application(struct idl_licence *licence);

#endif
