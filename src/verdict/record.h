/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The record of a reading in a saved folder (docs/json.md). A clone's files are the issuer's own, so only the
 * record tells what its chip did. The record is not signed, and so can only lower a verdict. The reader's
 * verdict is not read back, because each verifier chooses its own roots.
 */

#ifndef IDL_VERDICT_RECORD_H
#define IDL_VERDICT_RECORD_H

#include "verdict/dossier.h"

#define IDL_RECORD_FILE "reading.json"

int idl_record_write(const struct idl_dossier *dossier, struct idl_buf *out);
/* A record that cannot be understood gets an outcome without evidence, so its folder is never authentic. */
void idl_record_parse(struct idl_span text, struct idl_record *record);

#endif
