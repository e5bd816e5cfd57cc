/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Files of certificates and keys as people keep them. */

#ifndef IDL_CRYPTO_PEM_H
#define IDL_CRYPTO_PEM_H

#include "base/list.h"

/*
 * Appends each DER object in a file: binary ones in a row, or PEM blocks amid any text in UTF-8 or
 * UTF-16. IDL_ERR_MALFORMED if there is none, or if a block is damaged; IDL_ERR_LIMIT if there are too many.
 */
int idl_der_objects(struct idl_span file, struct idl_list *objects);

void idl_add_base64(struct idl_buf *out, struct idl_span bytes);
void idl_add_pem(struct idl_buf *out, const char *label, struct idl_span der);

#endif
