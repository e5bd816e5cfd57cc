/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What all unit tests use: cmocka, bytes in hex, the public vectors, and a chip that follows a script. */

#ifndef IDL_TESTS_UNIT_SUPPORT_H
#define IDL_TESTS_UNIT_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/list.h"
#include "sm/channel.h"

#define assert_ok(call) assert_int_equal((call), IDL_OK)
#define assert_span_equal(a, b) check_spans((a), (b), __FILE__, __LINE__)
#define assert_buf_equal(buf, span) assert_span_equal(idl_buf_span(buf), span)
#define assert_contains(text, part) check_contains((text), (part), __FILE__, __LINE__)

void check_spans(struct idl_span a, struct idl_span b, const char *file, int line);
void check_contains(const char *text, const char *part, const char *file, int line);

/* One context for all tests of a program, with OpenSSL's randomness. */
struct idl_crypto *test_crypto(void);

/* The bytes that these return last until the test ends. */
struct idl_span keep(struct idl_buf *bytes);
struct idl_span hex(const char *digits);
const char *format(const char *pattern, ...) IDL_PRINTF(1, 2);
const char *scratch_folder(void);
const char *scratch_file(const char *name, struct idl_span content);

/* Both skip the test if IDL_SHARED does not name the public test files, except in CI. */
const char *shared_path(const char *name);
struct idl_span shared_file(const char *name);
/* A value from vectors/FILE.txt; the second gives nothing, and does not fail, if there is none. */
struct idl_span vector(const char *file, const char *name);
struct idl_span optional_vector(const char *file, const char *name);
/* The same as the second, in the text of such a file. */
struct idl_span find_vector(struct idl_span text, const char *name);

/* A seeded generator for property tests. */
uint32_t next_random(uint64_t *state);
struct idl_span random_bytes(uint64_t *state, size_t len);

/* Gives out the queued bytes as randomness, and checks each command against the queued ones. */
struct script {
	struct idl_crypto crypto;
	struct idl_transport transport;
	struct idl_channel channel;
	struct idl_why why;
	struct idl_span randoms[8], commands[24], answers[24];
	size_t random_count, randoms_used, exchange_count, exchanges_done;
};

void script_init(struct script *script);
void script_random(struct script *script, struct idl_span bytes);
void script_exchange(struct script *script, struct idl_span command, struct idl_span answer);
/* Queues PREFIXcmdN and PREFIXrspN of a vector. */
void script_vector(struct script *script, const char *file, const char *prefix, int number);
void script_check_done(const struct script *script);
/* Puts a channel under the keys and counter PREFIXks_enc, PREFIXks_mac and PREFIXssc of a vector. */
void script_resume(struct script *script, const char *file, const char *prefix, enum idl_cipher cipher);
/* Sends all sm_plain_cmdN of a vector, and compares both directions. There must be some. */
void script_replay_messages(struct script *script, const char *file);

/* A test program lists its tests, and then runs them. A case is a test whose state is the given row. */
void add_case(CMUnitTestFunction function, const char *name, const void *row);
#define add_test(function) add_case(function, #function, NULL)
/* For a table whose rows start with a name. */
#define add_cases(function, table) add_rows(function, #function, table, IDL_COUNT(table), sizeof((table)[0]))
void add_rows(CMUnitTestFunction function, const char *name, const void *table, size_t count, size_t size);
/* The function runs while test_crypto() is still open. */
void at_end_of_tests(void (*function)(void));
int run_added_tests(void);

#endif
