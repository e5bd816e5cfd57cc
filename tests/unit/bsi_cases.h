/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * A row builds its case from words with spaces between. A "|" and a scene of mint.h may follow, which signs
 * the licence.
 *   NAME=VALUE              sets a switch of idl-sim
 *   FILE:CHANGE             makes a change of edit.h before the signing, or to EF.SOD after it
 *   FILE:copies:N           repeats the biometric template
 *   @INS[P1][+PATH]:CHANGE  changes each answer to that command that has that object. Besides those of
 *                           edit.h, status:SW refuses, and echo sends the terminal's data back.
 *   {a,b}                   runs the case once with each
 *   after-signing           makes all changes to files after the signing
 *   again                   reads the licence twice, and expects a new ephemeral key
 *   chip-trusts-link, -dv   makes that certificate the chip's trust point
 *   feature-points          adds a feature point to the face record
 *   long-reader             gives the reader extended length
 *   no-credentials          takes the terminal's certificates and key away
 *   wrong-mac               changes the MAC of each protected answer
 */

#ifndef IDL_TESTS_UNIT_BSI_CASES_H
#define IDL_TESTS_UNIT_BSI_CASES_H

#include <stddef.h>

/* A check is named as in the JSON report. */
enum bsi_outcome {
	/*
	 * The licence is authentic, and each step that it has passed. The subject is optional: a check,
	 * "suite" for that of PACE, or "commands" for the chip's exchanges, each as [INS SW] or [INS SW
	 * extended].
	 */
	PASSES,
	/*
	 * The inspection fails, as the plan expects. The subject is the check or the file that objects, or
	 * "error" if the inspection ends without a verdict.
	 */
	STOPS,
	/*
	 * The plan expects a failure, but the flaw proves nothing: the verdict stands, and each step passed.
	 * The subject is the finding's code.
	 */
	FINDING,
	/* The case is not run, and the subject says why. */
	NOT_APPLICABLE,
};

struct bsi_case {
	const char *id;
	enum bsi_outcome outcome;
	const char *words;
	const char *subject;
	const char *message; /* a part of what the subject must say */
};

extern const struct bsi_case bsi_cases[];
extern const size_t bsi_case_count;

#endif
