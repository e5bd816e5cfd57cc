/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * A case is words with spaces between, then perhaps "|" and a scene of mint.h that signs the licence.
 *   NAME=VALUE             a switch of idl-sim
 *   FILE:CHANGE            a change of edit.h before the signing, or to EF.SOD after it; copies:N repeats a
 * template
 *   @INS[P1][+PATH]:CHANGE a change to each answer to that command that has that object; or status:SW
 *   {a,b}                  runs the case once with each
 * A few words of their own are in test_bsi.c.
 */

#ifndef IDL_TESTS_UNIT_BSI_CASES_H
#define IDL_TESTS_UNIT_BSI_CASES_H

#include <stddef.h>

enum bsi_outcome {
	PASSES,  /* as the plan expects */
	STOPS,   /* as it expects: the chip stays closed, the verdict is not authentic, or Terminal
		    Authentication fails */
	FINDING, /* it expects a failure, but the flaw proves nothing; the verdict stands */
	NOT_APPLICABLE,
};

struct bsi_case {
	const char *id;
	enum bsi_outcome outcome;
	const char *words;
	const char *sign; /* a part of the reason, or the finding's code */
};

extern const struct bsi_case bsi_cases[];
extern const size_t bsi_case_count;

#endif
