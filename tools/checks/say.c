/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdarg.h>
#include <stdio.h>

#include "base/text.h"
#include "tools/checks/checks.h"

void
doctor_say(struct doctor *doctor, enum severity severity, const char *topic, const char *remedy,
	const char *format, ...)
{
	static const char *const labels[] = {[FINE] = "ok", [ADVICE] = "advice", [FAULT] = "FAULT"};
	struct idl_buf printable = {0};
	va_list args;

	va_start(args, format);
	idl_add_message(&printable, format, args);
	va_end(args);
	printf("%-7s %-14s %s\n", labels[severity], topic, idl_buf_text(&printable));
	if (remedy != NULL)
		printf("%22s -> %s\n", "", remedy);
	if (severity == FAULT)
		doctor->faults++;
	idl_buf_free(&printable);
}
