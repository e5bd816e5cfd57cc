/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The parts of idl-tool doctor. */

#ifndef IDL_TOOLS_CHECKS_CHECKS_H
#define IDL_TOOLS_CHECKS_CHECKS_H

#include "tools/tool.h"

enum severity {
	FINE,
	ADVICE,
	FAULT,
};

struct doctor {
	const struct tool_options *options;
	struct tool_config config;
	bool release_is_known;
	struct idl_crypto crypto;
	unsigned int faults;
};

/* Prints one result. The remedy tells the user what to do, and is NULL for FINE. */
void doctor_say(struct doctor *doctor, enum severity severity, const char *topic, const char *remedy,
	const char *format, ...) IDL_PRINTF(5, 6);

/* doctor_check_configuration() fills doctor->config, and so must run before the checks that use it. */
void doctor_check_configuration(struct doctor *doctor);
void doctor_check_readers(struct doctor *doctor);

#endif
