/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The few lines that a clerk needs, for the text and the page alike. */

#ifndef IDL_TOOLS_RENDER_SUMMARY_H
#define IDL_TOOLS_RENDER_SUMMARY_H

#include "tools/render/answer.h"

enum render_topic {
	RENDER_VERDICT,
	RENDER_CHIP,
	RENDER_HOLDER,
	RENDER_VALIDITY,
	RENDER_CATEGORIES,
	RENDER_CAVEAT,
	RENDER_NEXT_STEP,
};

struct render_line {
	enum render_topic topic;
	const char *label; /* empty for a line that continues the topic of the line before */
	enum render_tone tone;
	struct idl_buf categories; /* the categories to which the text applies */
	struct idl_buf text;
};

#define RENDER_MAX_CATEGORY_LINES 16
/* Every other kind of line appears at most once, and there are fewer kinds than this. */
#define RENDER_MAX_OTHER_LINES 12

struct render_summary {
	struct render_answer answer;
	struct render_line lines[RENDER_MAX_CATEGORY_LINES + RENDER_MAX_OTHER_LINES];
	size_t count;
};

/* Call render_summary_free() after a failure too. */
int render_summary(const struct idl_report *report, struct render_summary *summary);
int render_summary_of_failure(int error, const char *cause, struct render_summary *summary);
void render_summary_free(struct render_summary *summary);
/*
 * One sentence on the chip. It is NULL if the licence failed for another reason, since "genuine" would then
 * mislead.
 */
const char *render_chip(const struct idl_report *report);

#endif
