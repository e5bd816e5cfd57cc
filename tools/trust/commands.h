/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The commands of idl-tool trust. */

#ifndef IDL_TOOLS_TRUST_COMMANDS_H
#define IDL_TOOLS_TRUST_COMMANDS_H

#include "lds/value.h"
#include "tools/trust/store.h"

int trust_list(struct store *store, const struct tool_options *options, struct idl_why *why);
int trust_add(struct store *store, const struct tool_options *options, struct idl_why *why);
int trust_remove(struct store *store, const struct tool_options *options, struct idl_why *why);
/* IDL_ERR_TRANSMIT if some CSCA's CRL could not be renewed. */
int trust_update(struct store *store, const struct tool_options *options, struct idl_why *why);

/* list.c: prints a certificate as "trust list" does, but without its file and its CRL. */
int trust_show(const struct store *store, struct idl_span der, struct idl_why *why);

#endif
