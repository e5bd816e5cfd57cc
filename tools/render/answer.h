/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The one line that a clerk acts on, in words that need no knowledge of the standards. */

#ifndef IDL_TOOLS_RENDER_ANSWER_H
#define IDL_TOOLS_RENDER_ANSWER_H

#include "verdict/report.h"

enum render_tone {
	RENDER_PLAIN,
	RENDER_GOOD,
	RENDER_WARNING,
	RENDER_BAD,
};

struct render_answer {
	enum render_tone tone;
	const char *title, *detail;
	const char *next_step; /* NULL where nothing needs doing */
};

struct render_answer render_answer_to(const struct idl_report *report);
/* The answer for an attempt that ended with an error, and so without a verdict. */
struct render_answer render_not_read(int error);

#endif
