/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdarg.h>
#include <stdio.h>

#include "base/text.h"
#include "tools/checks/checks.h"

void
doctor_say(struct doctor *doctor, enum finding finding, const char *topic, const char *mend,
	const char *format, ...)
{
	static const char *const labels[] = {[FINE] = "ok", [ADVICE] = "advice", [FAULT] = "FAULT"};
	struct idl_buf printable = {0};
	va_list args;

	va_start(args, format);
	idl_add_message(&printable, format, args);
	va_end(args);
	printf("%-7s %-14s %s\n", labels[finding], topic, idl_buf_text(&printable));
	if (mend != NULL)
		printf("%22s -> %s\n", "", mend);
	doctor->faults += finding == FAULT;
	idl_buf_free(&printable);
}
