/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What all libFuzzer targets use. test_fuzz.py knows the layout of each target's input. */

#ifndef IDL_TESTS_FUZZ_FUZZ_H
#define IDL_TESTS_FUZZ_FUZZ_H

#include <stdio.h>
#include <stdlib.h>

#include "sim/card.h"
#include "verdict/dossier.h"

#define REQUIRE(condition) \
	((condition) ? (void)0 : (fprintf(stderr, "does not hold: %s\n", #condition), abort()))

#define FUZZ_CARDS 8

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
/* Each target defines this. */
void fuzz(struct idl_span input);

const struct idl_crypto *fuzz_crypto(void);
/*
 * These take a number or a part from the input, and give zero or nothing once it has run out. A part has two
 * bytes of length before it.
 */
uint32_t fuzz_number(struct idl_span *input, size_t width);
struct idl_span fuzz_part(struct idl_span *input);
/* Whether the text is UTF-8 with no control character but the line feed. */
bool fuzz_is_printable(struct idl_span text);

/*
 * Aborts if an authentic licence has not shown all that it must. The rules are written here a second time, so
 * that a mistake in src/verdict cannot hide itself.
 */
void fuzz_require_obligations(const struct idl_dossier *dossier);

/*
 * Returns one of FUZZ_CARDS licences that between them have every protocol. Each is issued once, into
 * fuzz_folder()/NUMBER.
 */
const struct sim_card *fuzz_card(uint32_t number);
/* A folder that is removed at exit. */
const char *fuzz_folder(void);

#endif
