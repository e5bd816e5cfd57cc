/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Brings a file from the application into the dossier. */

#ifndef IDL_LICENCE_FETCH_H
#define IDL_LICENCE_FETCH_H

#include "licence/connection.h"

/* Puts the file, or the reason for its absence, into the dossier. A file is tried only once in a login. */
int idl_fetch(struct idl_context *ctx, struct idl_connection *connection, enum idl_file id);

#endif
