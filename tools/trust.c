/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool trust */

#include <stdio.h>
#include <stdlib.h>

#include "tools/trust/commands.h"

static int
with_store(int (*command)(struct store *, const struct tool_options *, struct idl_why *),
	const struct tool_options *options)
{
	struct store store = {0};
	struct idl_why why = {0};
	int r = store_open(options, &store, &why);

	if (r == IDL_OK)
		r = command(&store, options, &why);
	store_close(&store);
	if (r == IDL_OK)
		return EXIT_SUCCESS;
	fflush(stdout);
	tool_warn("%s", idl_explain(&why, r));
	return r == IDL_ERR_TRANSMIT ? TOOL_FAILED : TOOL_USAGE;
}

int
tool_trust_list(const struct tool_options *options)
{
	return with_store(trust_list, options);
}

int
tool_trust_add(const struct tool_options *options)
{
	return with_store(trust_add, options);
}

int
tool_trust_remove(const struct tool_options *options)
{
	return with_store(trust_remove, options);
}

int
tool_trust_update(const struct tool_options *options)
{
	return with_store(trust_update, options);
}
