/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads and writes files of certificates and keys, in DER or PEM. */

#ifndef IDL_CRYPTO_PEM_H
#define IDL_CRYPTO_PEM_H

#include "base/list.h"

/*
 * Appends each DER object in a file to the list. The file holds either binary objects in a row, or PEM blocks
 * amid any text in UTF-8 or UTF-16. Returns IDL_ERR_MALFORMED if there is no object or a block is damaged,
 * and IDL_ERR_LIMIT if there are too many.
 */
int idl_der_objects(struct idl_span file, struct idl_list *objects);

void idl_add_base64(struct idl_buf *out, struct idl_span bytes);
void idl_add_pem(struct idl_buf *out, const char *label, struct idl_span der);

#endif
