/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool read */

#include "tools/outcome.h"
#include "tools/reading.h"

int
tool_read(const struct tool_options *options)
{
	struct reading reading;
	struct idl_why why = {0};
	int r, status;

	if (options->watch)
		return tool_watch(options);
	tool_clear_outputs(options);
	if ((r = reading_open(&reading, options, (struct tool_idle){0}, &why)) != IDL_OK ||
		(r = prompt_given_input(&reading.prompt, &reading.input, &why)) != IDL_OK ||
		(r = reading_run(&reading, &why)) != IDL_OK)
		status = tool_conclude_not_read(options, r, idl_explain(&why, r));
	else
		status = tool_conclude(
			options, &reading.config.own, idl_licence_dossier(reading.card.licence));
	return reading_close(&reading, status);
}
