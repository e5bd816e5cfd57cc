/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The record of a reading in a saved folder (docs/json.md). A clone's files are the issuer's own, so
 * only this tells what its chip did. It is not signed, and so can only lower a verdict. Whom to
 * trust is for the verifier to say, so the verdict that the reader came to is not read back.
 */

#ifndef IDL_VERDICT_RECORD_H
#define IDL_VERDICT_RECORD_H

#include "verdict/dossier.h"

#define IDL_RECORD_FILE "reading.json"

int idl_record_write(const struct idl_dossier *dossier, struct idl_buf *out);
/* One that cannot be understood leaves the outcome without evidence. */
void idl_record_parse(struct idl_span text, struct idl_record *record);

#endif
