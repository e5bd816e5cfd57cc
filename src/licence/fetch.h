/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Brings a file from the chip into the dossier. */

#ifndef IDL_LICENCE_FETCH_H
#define IDL_LICENCE_FETCH_H

#include "licence/session.h"

/* Puts a file, or the reason for its absence, into the dossier. */
int idl_fetch(struct idl_licence *licence, enum idl_file file);

#endif
