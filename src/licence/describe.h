/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Describes a chip for a bug report, which may be public: the text holds no personal data and no input. */

#ifndef IDL_LICENCE_DESCRIBE_H
#define IDL_LICENCE_DESCRIBE_H

#include "licence/card_access.h"

void idl_describe_chip(
	const struct idl_context *ctx, const struct idl_card_access *card_access, struct idl_buf *out);

#endif
