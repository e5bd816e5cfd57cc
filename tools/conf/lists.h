/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Where a list of card drivers may stand. OpenSC reads the block for a program's path, then that for its
 * name, then the default one, and the last list wins. So a list of ours must never follow one of the user's.
 */

#ifndef IDL_TOOLS_CONF_LISTS_H
#define IDL_TOOLS_CONF_LISTS_H

#include "tools/conf/syntax.h"

#define CONF_MARK "# idl-tool setup"
#define CONF_OWN_LIST "card_drivers = idl, internal;"
/* The name under which OpenSC's PKCS #11 module looks for its block "app". */
#define CONF_PKCS11_APP "opensc-pkcs11"

/* The names under which OpenSC's programs that can use a licence look for their block, up to a NULL. */
extern const char *const conf_programs[];

/* Returns the setting card_drivers of a block "app", or CONF_NONE. */
int conf_list_of(const struct conf_tree *tree, int app);
bool conf_list_is_ours(const struct conf_tree *tree, int list);
/* Whether a list in the block of this name would cancel one of the user's. */
bool conf_list_would_cancel(const struct conf_tree *tree, struct idl_span name);
/* Returns a list of ours that cancels one of the user's, or CONF_NONE. */
int conf_cancelling_list(const struct conf_tree *tree);
bool conf_has_users_list(const struct conf_tree *tree);

#endif
