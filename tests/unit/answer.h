/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A verdict and its cause as one text, for the tables of tests. */

#ifndef IDL_TESTS_UNIT_ANSWER_H
#define IDL_TESTS_UNIT_ANSWER_H

#include "tests/unit/support.h"
#include "verdict/verdict.h"

/* The test says what the input is. The answer is what answer_of() must return. */
struct row {
	const char *input, *answer;
};

/* Returns a text such as "failed cloned", with "-" in the place of a cause if there is none. */
static inline const char *
answer_of(const struct idl_dossier *dossier)
{
	const char *cause = idl_cause_name(dossier->cause);

	return format("%s %s", idl_verdict_name(dossier->verdict), cause != NULL ? cause : "-");
}

#endif
